# yaml-language-server: $schema=../schema/faults.schema.json
schema: 1
only_for: din-controller
faults:
  din-eleven-words:
    title: Eleven words are served.
    caught_by: [read-holding.above-limit]
    change: {functions: {read-holding: {limit: 11}}}
  din-two-words-written:
    title: Function 16 (0x10) writes two words.
    caught_by: [write-registers.above-limit]
    change: {functions: {write-registers: {limit: 2}}}
  din-byte-count-exception:
    title: A wrong byte count gets exception 03, not silence.
    caught_by: [write-registers.byte-count]
    change: {answers: {byte_count: {pass: [3]}}}
  din-power-writable-in-auto:
    title: The output power can be written in automatic control.
    caught_by: [access.manual_control]
    change: {holding: {output_power: {write_needs: [writes_enabled]}}}
  din-tuning-not-locked:
    title: The proportional band can be written while self-tuning.
    caught_by: [access.not_self_tuning]
    change: {holding: {proportional_band_1: {write_needs: [writes_enabled]}}}
  din-process-variable-writable:
    title: The process variable takes writes.
    caught_by: [holding.process_variable.read-only]
    change: {holding: {process_variable: {access: read-write}}}
  din-reports-slave-id:
    title: Function 17 (0x11), which the controller lacks, is served.
    caught_by: [report-id.support]
    change: {supports: {functions: [0x01-0x06, 0x08, 0x10, 0x11]}}
  din-no-identification:
    title: Words 121 and 122 are missing.
    caught_by: [read-holding.edges]
    change: {holding: {identification: null}}
  paired-function-differs:
    title: Function 04 shows other data than function 03.
    caught_by: [read-input.same-data]
