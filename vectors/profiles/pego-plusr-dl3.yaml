# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: pego-plusr-dl3
title: Pego PLUSR Expert DL3 temperature recorder
document: Pego MODBUS-RTU protocol specifications for PLUSR Expert DL3 (MODBUS-RTU_PLUSRDL3_02-16_ENG)

line: {baud: 9600, parity: none, stop_bits: 1, ascii: false, source: Section 1.2}

supports: {functions: [0x03, 0x06, 0x2B], source: Sections 1.3 and 1.5}

deviations:
  broadcast: {rule: The recorder ignores broadcasts., source: Sections 1.1 and 1.3}
  malformed: {rule: "A malformed request gets no reply, not exception 03.", source: Section 1.5}
  stop_bits: {rule: "Without parity there is one stop bit, not two.", source: Section 1.2}
  limit: {rule: One read reaches at most 10 registers., source: Section 2.1}
  range: {rule: A value outside a parameter's range gets exception 03., source: Section 1.5}

answers:
  short_request: &malformed
    pass: [silence]
    rule: A request with an error in its format is dropped, with no reply.
    source: Section 1.5
  long_request: *malformed
  zero_quantity: &quantity
    pass: [3, 2, silence]
    warn: [served]
    rule: The master must ask for 1 to 10 registers. The manual names no answer for other quantities, but none should be served.
    source: Section 2.1
  above_limit: *quantity
  above_standard_limit: {<<: *quantity, warn: []}
  bad_start: &address
    pass: [2]
    rule: A register that is not implemented, or a read that runs past the end of its block, gets exception 02.
    source: Section 1.5
  bad_end: *address
  read_only:
    pass: [2]
    rule: A write to a read-only block gets exception 02.
    source: Section 1.5
  out_of_range:
    pass: [3]
    rule: A value outside a parameter's range gets exception 03, and is not stored.
    source: Sections 1.5 and 3.2
  unlisted_value:
    pass: [served, 3]
    rule: A write with unused bits set is served or gets exception 03.
    source: Section 3.4
  id_code:
    pass: [3]
    rule: An identification access code other than 01 gets exception 03.
    source: Sections 1.5 and 2.3
  mei_type: &unstated
    pass: [1, 2, 3, silence, served]
    rule: The manual gives no answer for another MEI type, or for an object above 02.
    source: Section 2.3
  id_stream_object: {<<: *unstated, pass: [served, 1, 2, 3, silence]}
  split_frame:
    pass: [served, silence]
    rule: Only a silence of 3.5 characters is said to end a frame.
    source: Section 1.4

functions:
  read-holding: {limit: 10, source: Section 2.1}
  write-register: {broadcast: ignored, source: Sections 1.1 and 2.2}
  identification:
    rule: >-
      Function 2Bh/0Eh returns the objects from the one asked for to 02, with conformity level 01 and nothing more to
      follow.
    source: Section 2.3

identification:
  stated: true
  conformity: 0x01
  last_code: 1
  objects:
    - {id: 0, text: PEGO}
    - {id: 1, text: PLUSRDL3}
    - {id: 2, example: "000"}
  source: Section 2.3

templates:
  # Each limit is bounded by the other one of its own channel.
  alarm: &alarm {access: read-write, level: disruptive, signed: true, scale: 0.1, unit: °C}
  low: &low {<<: *alarm, min: -450, initial: -200}
  high: &high {<<: *alarm, max: 990, initial: 80}
  parameter: &parameter {access: read-write, level: write, min: 0}
  fixed_at_panel: &fixed_at_panel {level: write, source: Section 3.2a}

tables:
  holding: {source: Section 3.2}

holding:
  temperatures: {at: 256-258, signed: true, holds: live, level: disruptive, source: Section 3.1,
                 scale: 0.1, unit: °C, should_read: [-450, 32767]}  # Above 99 degrees, the probe is broken.
  channel_enables: {<<: *fixed_at_panel, at: 512-514, reads: [0, 1], level: disruptive}
  input_settings: {<<: *fixed_at_panel, at: 515-517, signed: true, should_read: [-2, 2]}  # Not marked as signed.
  relay_polarity: {<<: *fixed_at_panel, at: 518, reads: [0, 1], level: disruptive}
  backup_schedule: {<<: *fixed_at_panel, at: 519, reads: [0, 2]}
  recording_interval: {<<: *fixed_at_panel, at: 520, reads: [0, 60], level: disruptive}
  asynchronous_recording: {<<: *fixed_at_panel, at: 521, reads: [0, 1]}
  battery: {<<: *fixed_at_panel, at: 522, reads: [0, 100], holds: live}
  low_alarm_1: {<<: *low, at: 768, max: high_alarm_1 - 1}
  high_alarm_1: {<<: *high, at: 769, min: low_alarm_1 + 1}
  low_alarm_2: {<<: *low, at: 770, max: high_alarm_2 - 1}
  high_alarm_2: {<<: *high, at: 771, min: low_alarm_2 + 1}
  low_alarm_3: {<<: *low, at: 772, max: high_alarm_3 - 1}
  high_alarm_3: {<<: *high, at: 773, min: low_alarm_3 + 1}
  alarm_delay: {<<: *parameter, at: 774, max: 240, level: disruptive}  # 0 could trip the alarm relay.
  buzzer_delay: {<<: *parameter, at: 775, max: 240}
  input_delay: {<<: *parameter, at: 776, max: 60}
  buzzer_enable: {<<: *parameter, at: 777, max: 1}
  status: {at: 1280-1283, holds: live, level: disruptive, source: Section 3.3}
  stand_by:
    {at: 1536, access: read-write, level: disruptive, accepts: any, masked_bits: 0x07, initial: 0, source: Section 3.4}
