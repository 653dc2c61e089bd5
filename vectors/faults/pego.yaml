# yaml-language-server: $schema=../schema/faults.schema.json
schema: 1
only_for: pego-plusr-dl3
faults:
  pego-unsigned-alarm:
    title: An alarm limit is compared without its sign.
    caught_by: [holding.low_alarm_2.values]
    change: {holding: {low_alarm_2: {signed: false, min: 0, initial: 10}}}
  pego-alarms-may-meet:
    title: A low alarm may equal its high alarm.
    caught_by: [holding.low_alarm_3.values, holding.low_alarm_3.dependent]
    change: {holding: {low_alarm_3: {max: high_alarm_3}}}
  pego-wrong-channel:
    title: An alarm is bounded by another channel's.
    caught_by: [holding.high_alarm_2.dependent]
    change: {holding: {high_alarm_2: {min: low_alarm_1 + 1}}}
  pego-mask-ignored:
    title: The stand-by register ignores its enable bits.
    caught_by: [holding.stand_by.masked]
    change: {holding: {stand_by: {masked_bits: 0}}}
  pego-obeys-broadcast:
    title: Broadcast writes are carried out.
    caught_by: [write-register.broadcast]
    change: {functions: {write-register: {broadcast: acts}}}
  pego-read-only-code:
    title: A write to a read-only block gets exception 03.
    caught_by: [holding.temperatures.read-only]
    change: {answers: {read_only: {pass: [3]}}}
  pego-malformed-exception:
    title: A malformed request gets exception 03, not silence.
    caught_by: [read-holding.short-request]
    change: {answers: {short_request: {pass: [3]}}}
  pego-conformity-81:
    title: The conformity level is 81.
    caught_by: [identification.support]
    change: {identification: {conformity: 0x81}}
  pego-reading-out-of-range:
    title: An input's setting reads 3.
    caught_by: [read-holding.map]
    verdict: warn
    change: {holding: {input_settings: {initial: 3}}}
  pego-serves-any-quantity:
    title: A read of more than ten registers is served.
    verdict: warn
    caught_by: [read-holding.above-limit]
    change: {functions: {read-holding: {limit: 11}}}
