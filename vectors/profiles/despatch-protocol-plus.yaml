# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: despatch-protocol-plus
title: Despatch Protocol Plus oven controller
document: Despatch Modbus User's Programming Manual for Protocol Plus (E-102)

# Section 6.2.2 has one stop bit with parity and 7.2 insists on two. A receiver that wants one takes two as well.
line:
  baud: 9600
  parity: none
  stop_bits: 2
  ascii: false
  reply_limit_ms: 1000
  may_miss_after_change: true
  source: Sections 2.1, 2.2 and 4.12

supports:
  functions: [0x01-0x04, 0x06, 0x08, 0x10, 0x11]
  diagnostics: [0x00-0x02, 0x04, 0x0A, 0x0C-0x0F, 0x12]
  source: Section 5.1, Tables 8 and 9

deviations:
  limit: {rule: One request reaches at most 50 registers., source: Section 3.2}
  range: {rule: A value outside a register's range gets exception 03., source: Section 5.4.3}
  report_id: {rule: The reply to function 11h has no run indicator., source: Section 5.3.2}
  clear: {rule: Diagnostic 0A leaves the diagnostic register alone., source: "Section 5.1, Table 9"}

answers:
  unsupported_sub_function:
    pass: [1, 3, 2]
    rule: A diagnostic that the controller lacks gets an exception.
    source: Sections 5.1 and 5.4
  sub_function_data:
    pass: [served, 3]
    rule: A diagnostic's unused data is ignored, or refused with exception 03.
    source: Section 5.3.1
  loopback_length:
    pass: [served, 3, silence]
    rule: The manual describes a loopback of two data bytes only.
    source: Section 5.3.1
  above_limit: &limit
    pass: [3, 2]
    rule: One request reaches at most 50 registers; more get an exception.
    source: Section 3.2
  bad_start: &illegal
    pass: [2]
    rule: A request that touches an illegal or undefined address gets exception 02, and nothing is written.
    source: Sections 3.1 and 5.4.2
  bad_end: *illegal
  access_denied:
    pass: [2]
    rule: A request that the security code or the run state forbids gets exception 02, and nothing is written.
    source: Sections 4.1 and 4.4
  out_of_range:
    pass: [3]
    rule: A value outside a register's range gets exception 03, and no register of the request is written.
    source: Sections 4.2 and 5.4.3
  unlisted_value:
    pass: [served, 3]
    rule: Where the manual gives no range, a value is stored or gets exception 03.
    source: Section 5.4.3
  split_frame:
    pass: [silence]
    rule: After a silence of more than 1.5 characters the controller drops the unfinished frame.
    source: Section 6.2.4

functions:
  read-coils: {source: Section 5.2.1}
  read-discrete: {source: Section 5.2.2}
  read-holding: {limit: 50, answers: &limits {above_standard_limit: *limit}, source: Sections 3.2 and 5.2.3}
  read-input: {limit: 50, answers: *limits, source: Sections 3.2 and 5.2.4}
  write-register: {source: Section 5.2.5}
  write-registers: {limit: 50, answers: *limits, source: Sections 3.2 and 5.2.6}
  report-id:
    rule: Function 11h returns six bytes, which are the ID 01 and the version as "Vnn.n".
    source: Section 5.3.2
  diagnostics:
    broadcast: ignored
    source: Section 5.3.1
    sub_functions:
      loopback: {source: Section 5.3.1.1}
      # A reset clears these two; the manual does not say whether this one is a whole reset.
      restart:
        effects: [{set: security_code, to: unknown}, {set: keypad_lockout, to: unknown}, {set: running, to: unknown}]
        source: Section 5.3.1.2
      register: {source: Section 5.3.1.3}
      listen-only: {source: Section 5.3.1.4}
      clear:
        effects: []
        keeps: [diagnostic_register]
        rule: The request is echoed, and clears every counter but not the diagnostic register.
        source: Section 5.3.1.5; Table 9

server_id:
  layouts: [{length: 6, bytes: ["01", "56", 30-39, 30-39, 2E, 30-39]}]
  example: "01 56 30 35 2E 30"
  source: Section 5.3.2

variables:
  running: {source: Section 4.3}
  bus_errors: {traffic: {runt: unstated, line-error: unstated}, source: Section 5.3.1.6}
  exceptions: {traffic: {refused-broadcast: should-ignore}, source: Section 5.3.1.7}
  slave_messages: {traffic: {refused: should-ignore}, source: Sections 4.11 and 5.3.1.8}
  no_responses:
    traffic: {broadcast: unstated, bad-checksum: ignores}
    rule: The no-response count rises only for sound requests to this unit that get no reply.
    source: Section 5.3.1.9
  overruns:
    traffic: {line-error: counts, overlong: unstated}
    rule: The overrun count rises only for requests lost to an overrun, a framing error or a parity error.
    source: Section 5.3.1.10

unit_address: controller_address
port_switch: communications_enable
idle: {run_key: 0, mode: 1-3}

# The manual does not say whether level 2 includes level 1, or what setup mode locks besides the passwords.
gates:
  stopped:
    open: [{running: 0, mode: 1-4}]
    unsure: [{running: 0}]
    rule: Most registers can be written only while the controller is stopped; otherwise they get exception 02.
    source: Section 4.4
  stopped_for_reserved:
    open: [{running: 0, mode: 1-4}]
    unsure: [{}]
    rule: A stopped controller takes a write to a reserved register, and ignores it.
    source: Sections 3.1 and 4.4
  outside_setup:
    open: [{mode: 1-4}]
    rule: The passwords cannot be written in setup mode.
    source: Section 4.1
  level2:
    open: [{security_code: password2}]
    rule: A level 2 register gets exception 02 unless register 0 holds the level 2 password.
    source: Section 4.1
  profile_access:
    open: [{profile_page: 1, security_code: password1}, {profile_page: 0, security_code: password2}]
    unsure: &level2 [{security_code: password2}]
    <<: &page
      rule: >-
        A page's registers get exception 02 unless register 0 holds the right password, which is that of level 1 if
        the page is enabled and that of level 2 if not.
      source: Sections 3.6 and 4.1
  auto_start_access:
    {<<: *page, unsure: *level2,
     open: [{auto_start_page: 1, security_code: password1}, {auto_start_page: 0, security_code: password2}]}
  pid_access:
    {<<: *page, unsure: *level2,
     open: [{pid_page: 1, security_code: password1}, {pid_page: 0, security_code: password2}]}
  control_access:
    {<<: *page, unsure: *level2,
     open: [{control_page: 1, security_code: password1}, {control_page: 0, security_code: password2}]}
  communication_access:
    {<<: *page, unsure: *level2,
     open: [{communication_page: 1, security_code: password1}, {communication_page: 0, security_code: password2}]}
  clock_access:
    {<<: *page, unsure: *level2,
     open: [{clock_page: 1, security_code: password1}, {clock_page: 0, security_code: password2}]}
  relay_access:
    {<<: *page, unsure: *level2,
     open: [{relay_page: 1, security_code: password1}, {relay_page: 0, security_code: password2}]}

templates:
  setting: &setting {access: read-write, write_needs: [stopped], level: write}
  acts: &acts {level: disruptive}
  switch: &switch {min: 0, max: 1}
  events: &events {accepts: [0, 15]}
  run_mode: &run_mode {min: 0, max: 10}
  degrees: &degrees {signed: true, initial: 300, unit: °F}
  duration: &duration {time: true, initial: 0x0105}
  time_of_day: &time_of_day {time: true, min: 0, max: 0x173B}
  pid: &pid {<<: *setting, needs: [pid_access]}
  control: &control {<<: *setting, needs: [control_access]}
  enable: &enable {<<: *setting, needs: [level2]}
  segment: &segment {<<: *setting, needs: [profile_access], repeat: [{times: 8, every: 5}, {times: 8, every: 46}]}
  profile: &profile {<<: *setting, needs: [profile_access], repeat: [{times: 8, every: 46}]}
  auto_start: &auto_start {<<: [*acts, *setting], needs: [auto_start_access]}
  relay: &relay {<<: [*acts, *setting], needs: [relay_access], repeat: [{times: 4, every: 8}]}
  # A wrong value in these cuts the line, and only the front panel brings it back.
  port: &port {<<: *setting, needs: [communication_access], level: never}
  # Writing the old time back would set the clock wrong.
  clock: &clock {<<: *setting, needs: [clock_access], level: irreversible, holds: live}
  key: &key {access: read-write, key: true, holds: live, initial: 0}
  live: &live {holds: live}
  # The manual does not say what these do.
  factory: &factory {presence: optional, holds: live}

tables:
  coils: {source: "Section 3.4, Table 4"}
  discrete: {source: "Section 3.3, Table 3"}
  input: {source: "Section 3.5, Table 5"}
  holding: {source: "Section 3.6, Table 6"}

coils:
  relay_outputs: {<<: [*live, *acts], at: 0-3}

discrete:
  event_inputs: {<<: *live, at: 0-3}

input:
  temperatures: {<<: *live, at: "0-2, 5, 9, 11, 12, 144"}
  sensor_status: {<<: *live, at: "3, 6", signed: true, reads: [-1, 1]}
  output_command: {<<: *live, at: 7, reads: [0, 1000]}
  flags: {<<: *live, at: "8, 131, 150, 151", reads: [0, 1]}
  segment_number: {<<: *live, at: 128, reads: [0, 99]}  # 1-99 in the table, which gives none for "no profile".
  time_remaining: {<<: *live, at: 129, time: true, reads: [0, 0x633B]}
  loops_remaining: {<<: *live, at: 130, reads: [0, 99]}
  reset_counts: {<<: *live, at: 146-147}
  alarms_and_events: {<<: *live, at: 148-149, reads: [0, 15]}
  reserved_inputs: {at: "4, 10, 145, 152-155, 158-159", holds: fixed, initial: 0, source: "Section 3.1; Table 5"}
  factory_inputs: {<<: *factory, at: "13-15, 156-157, 160-165"}

holding:
  security_code: {at: 0, access: read-write, level: write, min: 0, max: 999, initial: 0, secret: true,
                  resets_to: 0, source: "Section 4.1; Table 6"}
  display_unit: {<<: [*pid, *switch], at: 1}
  keypad_lockout: {<<: [*acts, *switch], at: 5, access: read-write, needs: [level2], initial: 0, resets_to: 0,
                   source: "Section 4.7; Table 6"}
  mode: {<<: [*acts, *setting], at: 6, min: 1, max: 4, reads: [1, 5], initial: 1}
  alarm_acknowledge: {<<: *key, at: 7, accepts: any, level: irreversible}
  password1:
    <<: &password {access: read-write, needs: [level2], write_needs: [outside_setup], level: irreversible, min: 0,
                   max: 999, secret: true}
    at: 8
    setting: password1
    initial: 111
  password2: {<<: *password, at: 9, setting: password2, initial: 222}
  beeps: {<<: [*control, *switch], at: 10-12}
  setpoint_change_enable: {<<: [*enable, *switch], at: 13}
  analog_output_type: {<<: [*acts, *enable, *switch], at: 14}
  manual_setpoint: {<<: [*acts, *degrees], at: 16, access: read-write}
  manual_high_limit:
    {<<: [*acts, *setting], at: 17, signed: true, initial: 350, min: manual_setpoint, source: "Section 4.2; Table 6"}
  manual_events: {<<: [*acts, *setting], at: 18, min: 0, max: 15}
  heat_tuning: {<<: *pid, at: 20-22, initial: 20}
  hysteresis: {<<: *control, at: 23, initial: 3}
  high_limit_band: {<<: [*acts, *control], at: 24, initial: 10}
  cycle_time: {<<: *control, at: 25, initial: 5}
  # Only Heat/Cool models have these, and the manual does not say what the others do with the addresses.
  cool_tuning: {at: 26-31, presence: optional, access: maybe-writable, holds: live, level: disruptive}
  auto_tune: {<<: [*acts, *pid, *switch], at: 35, initial: 0}
  power_up_start: {<<: [*acts, *control, *switch], at: 36}
  power_up_mode: {<<: [*acts, *control, *run_mode], at: 37}
  power_fail_recovery: {<<: [*acts, *control], at: 40, min: 0, max: 3}
  recovery_time_limit: {<<: *control, at: 41, time: true, min: 0, max: 0x633B}
  setpoint_low_limit: {<<: [*acts, *enable], at: 45, signed: true, initial: 50}
  setpoint_high_limit: {<<: [*acts, *enable], at: 46, signed: true, initial: 650}
  high_limit_overhead: {<<: [*acts, *enable], at: 47, initial: 30}
  process_output_scale: {<<: [*acts, *control, *degrees], at: 54-55}
  timer_setpoint: {<<: [*acts, *degrees], at: 64, access: read-write}
  timer_high_limit: {<<: [*acts, *setting], at: 65, signed: true, initial: 350}
  timer_events: {<<: *setting, at: 66, min: 0, max: 15}
  timer_value: {<<: [*setting, *duration], at: 67}
  timer_soak_band: {<<: *setting, at: 68, initial: 4}
  profile_number: {<<: *setting, at: 401, min: 0, max: 8}
  run_key:
    <<: [*acts, *key]
    at: 402
    min: 0
    max: 2
    effects:
      - {when: 0, set: running, to: 0}
      - {when: 1-2, set: running, to: unknown}  # An empty timer or profile may not start.
      - {when: 1-2, set: running, to: 1, if: {mode: 1}}
    source: Section 4.3
  time_scale: {<<: [*control, *switch], at: 403}
  segment_advance: {<<: *key, at: 404, accepts: any, level: irreversible}

  ramp_time: {<<: [*segment, *duration], at: 405}
  ramp_events: {<<: [*segment, *events], at: 406}
  soak_temperature: {<<: [*segment, *degrees], at: 407}
  soak_time: {<<: [*segment, *duration], at: 408}
  soak_events: {<<: [*segment, *events], at: 409}
  profile_high_limit: {<<: *profile, at: 445, signed: true, initial: 350}
  loop_from: {<<: *profile, at: 446, min: 0, max: 8}
  loop_to: {<<: *profile, at: 447, min: 0, max: 8}
  loop_count: {<<: *profile, at: 448, min: 0, max: 99}
  link_to_profile: {<<: *profile, at: 449, signed: true, min: -2, max: 8}
  soak_band: {<<: *profile, at: 450, initial: 4}

  # With a day's mode and time, this can start the oven.
  auto_start_enable: {<<: [*auto_start, *switch], at: 773, initial: 0}
  auto_start_mode: {<<: [*auto_start, *run_mode], at: 774, repeat: &week [{times: 7, every: 2}]}
  auto_start_time: {<<: [*auto_start, *time_of_day], at: 775, repeat: *week}

  relay_type: {<<: *relay, at: 1024, min: 0, max: 3}
  relay_action: {<<: *relay, at: 1025, min: 0, max: 3}
  alarm_type: {<<: *relay, at: 1026, min: 0, max: 4}
  alarm_setpoint: {<<: [*relay, *degrees], at: 1027}
  alarm_deviation: {<<: *relay, at: 1028, initial: 10}
  alarm_inhibit: {<<: [*relay, *switch], at: 1029}
  event_type: {<<: [*relay, *switch], at: 1030}
  event_setpoint: {<<: [*relay, *degrees], at: 1031}

  controller_address:
    {<<: [*acts, *port], at: 1136, min: 1, max: 247, starts_as_unit: true, source: "Section 4.12; Table 6"}
  communications_enable: {<<: [*port, *switch], at: 1137, initial: 1}
  baud_rate: {<<: *port, at: 1138, min: 0, max: 4, initial: 2}
  parity: {<<: *port, at: 1139, min: 0, max: 2, initial: 0}

  week_day: {<<: *clock, at: 1141, min: 1, max: 7}
  time_of_day: {<<: [*clock, *time_of_day], at: 1142}
  set_clock: {<<: [*key, *clock], at: 1143, accepts: any}

  profile_page: {<<: [*enable, *switch], at: 1280}
  auto_start_page: {<<: [*enable, *switch], at: 1281}
  pid_page: {<<: [*enable, *switch], at: 1282}
  control_page: {<<: [*enable, *switch], at: 1283}
  communication_page: {<<: [*enable, *switch], at: 1284}
  clock_page: {<<: [*enable, *switch], at: 1285}
  relay_page: {<<: [*enable, *switch], at: 1286}
  factory_pages: {<<: [*enable, *switch], at: 1287-1289}

  reserved:
    at: "15, 19, 32-34, 38-39, 42-44, 48-53, 400, 1140"
    access: ignores-writes
    holds: fixed
    initial: 0
    level: write
    write_needs: [stopped_for_reserved]
    source: Section 3.1; Table 6
  factory: {<<: *factory, at: "2-4, 1056-1062, 1152-1159, 1184-1188", access: maybe-writable, level: irreversible}

scenarios:
  # The manual's example has 500 and 509 degrees. These are lower, since they reach a real oven.
  - id: lower-setpoint-before-high-limit
    rule: >-
      A block write that lowers the setpoint and the high limit is refused if the new limit is below the old setpoint.
      Two single writes, the setpoint first, are served.
    source: Section 4.2
    steps:
      # An oven's own limits may forbid any of these four values.
      - {write: manual_setpoint, values: [150], otherwise: skip}
      - {write: manual_high_limit, values: [175], otherwise: skip}
      - {write: manual_high_limit, values: [209], otherwise: skip}
      - {write: manual_setpoint, values: [200], otherwise: skip}
      - {write: holding 16-17, values: [150, 175], expect: exception 03}
      - {read: holding 16-17, expect: [200, 209]}
      - {write: manual_setpoint, values: [150]}
      - {write: manual_high_limit, values: [175]}
      - {read: holding 16-17, expect: [150, 175]}
  - id: stop-before-changing-mode
    rule: The mode cannot be changed while the controller runs. After the stop key, it can.
    source: Section 4.3
    steps:
      - {write: mode, values: [1]}
      - {write: run_key, values: [1]}
      - {write: mode, values: [2], expect: exception 02}
      - {read: mode, expect: [1]}
      - {write: run_key, values: [0]}
      - {write: mode, values: [2]}
      - {read: mode, expect: [2]}

reference:
  start_states:
    - {security_code: 111}
    - {security_code: 222}
    - {running: 1, run_key: 1}
    - {mode: 3}
    - {mode: 5}
