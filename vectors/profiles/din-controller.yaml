# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: din-controller
title: 1/4, 1/8 and 1/16-DIN temperature controllers
document: MODBUS Communications on the 1/4-DIN, 1/8-DIN and 1/16-DIN Temperature Controllers (application note 59047-2)

line: {baud: 9600, parity: even, stop_bits: 1, ascii: false, last_unit: 255, frame_gap: 3, source: Sections 1 and 3}

supports: {functions: [0x01-0x06, 0x08, 0x10], diagnostics: [0x00], source: Sections 2 and 3E}

deviations:
  malformed: {rule: "A wrong byte count or word count gets no reply, not exception 03.", source: Section 3G}
  limits: {rule: "One request reads at most 10 parameters, or writes one.", source: Section 1}
  units: {rule: Unit addresses run to 255., source: Section 3}
  gap: {rule: "A silence of 3 characters ends a frame, not 3.5.", source: Section 3}

answers:
  short_request: &flawed
    pass: [silence]
    rule: A request that is syntactically flawed, as by a wrong byte count or word count, gets no reply.
    source: Section 3G
  long_request: *flawed
  byte_count: *flawed
  loopback_length: *flawed
  zero_quantity: &quantity
    pass: [3, 2, silence]
    rule: One request reads 1 to 10 parameters; any other quantity gets an exception or nothing.
    source: Sections 1 and 3G
  above_limit: *quantity
  above_standard_limit: *quantity
  bad_start: &address
    pass: [2]
    rule: A parameter number that is out of range or not supported gets exception 02.
    source: Section 3G
  bad_end: *address
  unsupported_sub_function:
    pass: [1, 2, 3]
    rule: The only diagnostic is 00; any other gets an exception.
    source: Sections 3E and 3G
  read_only: &refused
    pass: [3, 2, 1]
    rule: A write to a read-only parameter gets an exception, and changes nothing.
    source: Sections 3G and 4
  access_denied: *refused
  coil_value:
    pass: [3, silence]
    rule: Function 05 takes only FF00 and 0000.
    source: Sections 3C and 3G
  unlisted_value: &value
    pass: [served, 3]
    rule: The note gives no ranges, so a value is stored or gets exception 03.
    source: Section 3G
  out_of_range: {<<: *value, pass: [3], rule: A value that a parameter cannot take gets exception 03.}
  split_frame:
    pass: [served]
    rule: Nothing but a silence of more than three characters ends a frame.
    source: Section 3

functions:
  read-coils: &bits
    limit: 10
    answers:
      above_limit:
        pass: [served, 3, 2, silence]
        rule: The note does not say whether its limit of 10 parameters covers bits.
        source: Section 1
    source: Section 3A
  read-discrete: *bits
  read-holding: &words {limit: 10, source: Sections 1 and 3B}
  read-input: *words
  write-coil: {source: Section 3C}
  write-register: {source: Section 3D}
  write-registers:
    limit: 1
    answers: {zero_quantity: *flawed, above_limit: *flawed, above_standard_limit: *flawed}
    source: Section 3F
  diagnostics:
    broadcast: ignored
    sub_functions:
      loopback: {source: Section 3E}

gates:
  writes_enabled:
    open: [{write_status: 1}]
    rule: While bit 1 shows that writes are disabled, every write gets an exception.
    source: Section 4A
  manual_control:
    open: [{manual: 1}]
    rule: The output power is read-only unless the controller is in manual control.
    source: Section 4B
  not_self_tuning:
    open: [{self_tune: 0}]
    rule: The proportional bands, reset and rate are read-only while the controller tunes itself.
    source: Section 4B

templates:
  # The controller is always at work, so nearly every parameter acts on the plant.
  setting: &setting {access: read-write, accepts: unstated, write_needs: [writes_enabled], level: disruptive}
  word: &word {<<: *setting, signed: true, initial: 100}
  # One that does not apply to the configuration may take a write or refuse it, and reads anything.
  may_not_apply: &may_not_apply {<<: *word, access: maybe-writable, holds: live}
  tuning: &tuning {write_needs: [writes_enabled, not_self_tuning]}
  reading: &reading {holds: live, level: disruptive}

# The note gives parameter numbers, and not whether they count from 0 or 1 on the wire.
address_base: unstated
tables:
  coils: {source: Section 4A}
  discrete: {same_as: coils, source: Sections 2 and 3A}
  holding: {source: Section 4B}
  input: {same_as: holding, source: Sections 2 and 3B}

coils:
  write_status: {at: 1, initial: 1, level: disruptive}
  manual: {<<: *setting, at: 2, initial: 0}
  # Tuning overwrites the control constants, so it cannot be undone.
  self_tune: {<<: *setting, at: 3, initial: 0, level: irreversible}
  pre_tune: {<<: *setting, at: 4, initial: 0, level: irreversible, holds: live}
  alarm_status: {<<: *reading, at: 5-6}
  ramp_enable: {<<: *setting, at: 7}
  loop_alarm_enable: {<<: *setting, at: 10}
  reserved: {at: "8-9, 11-16", presence: optional, access: maybe-writable, holds: live, level: irreversible}

holding:
  process_variable: {<<: *reading, at: 1}
  setpoint: {<<: *word, at: 2}
  output_power: {<<: *word, at: 3, initial: 50, holds: live, write_needs: [writes_enabled, manual_control]}
  deviation: {<<: *reading, at: 4}
  proportional_band_2: {<<: [*tuning, *may_not_apply], at: 5}
  proportional_band_1: {<<: [*tuning, *word], at: 6}
  control_action: {<<: *word, at: 7, initial: 1}
  reset_and_rate: {<<: [*tuning, *may_not_apply], at: 8-9}
  cycle_times: {<<: *may_not_apply, at: "10, 19"}
  # Read-only unless the input is linear, which no parameter shows. Rescaling may move every other value.
  input_scale: {<<: *word, at: "11-12, 18", access: maybe-writable, level: irreversible}
  alarm_values: {<<: *may_not_apply, at: 13-14}
  output_shaping: {<<: *may_not_apply, at: "15-17, 20"}
  internal_setpoint: {<<: *reading, at: 21}
  setpoint_high_limit: {<<: *word, at: 22, initial: 400}
  setpoint_low_limit: {<<: *word, at: 23, initial: 0}
  ramp_rate: {<<: *may_not_apply, at: 24}
  filter_time: {<<: *word, at: 25, initial: 20, level: write}
  process_offset: {<<: *word, at: 26, initial: 0}
  recorder_scale: {<<: *may_not_apply, at: 27-28}
  identification: {at: 121-122, item_size: 2, level: irreversible, source: Section 2}

reference:
  start_states:
    - {write_status: 0}
    - {write_status: 0, manual: 1}
    - {manual: 1}
    - {self_tune: 1}
