# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: westlock-intellis
title: Westlock Intellis valve monitor
document: Westlock Intellis Modbus Direct Network Monitor, System Installation and Operation Manual, revision 1.0

line: {baud: 9600, parity: even, stop_bits: 1, ascii: false, tolerated_gap: 1.48,  # 1.7 ms.
       source: "Appendix A, Modbus Port Setup"}

supports:
  functions: [0x01-0x05, 0x08, 0x09, 0x0F]
  diagnostics: [0x00, 0x02, 0x0A]
  source: Chapter 2, Implemented Function codes; Function 08

deviations:
  range: {rule: "A good start with too large a quantity gets exception 03, not 02.", source: Chapter 2}
  diagnostic: {rule: "An unknown diagnostic gets exception 03, not 01.", source: "Chapter 2, Function 08"}
  cycle_count: {rule: Diagnostics 02 and 0A read and reset the valve's cycle count., source: "Chapter 2, Function 08"}
  parity: {rule: Parity is always even., source: Chapter 1}

answers:
  bad_start:
    pass: [2]
    rule: A start address outside the map gets exception 02.
    source: Chapter 2, exception codes of each function
  bad_end: &too_many
    pass: [3]
    rule: A good start address with a quantity that leaves the map gets exception 03.
    source: Chapter 2, exception codes of each function
  wrap: *too_many
  unsupported_sub_function:
    pass: [3]
    rule: A diagnostic that the monitor lacks gets exception 03.
    source: Chapter 2, Exception codes for Function 08
  loopback_length:
    pass: [served, 3, silence]
    rule: The manual describes a loopback of two data bytes only.
    source: Chapter 2, Function 08
  split_frame:
    pass: [silence, served]
    rule: The monitor may drop a frame that has a silence of more than 1.5 characters in it.
    source: Chapter 1, RTU Framing

functions:
  read-coils: {source: "Chapter 2, Function 01"}
  read-discrete: {source: "Chapter 2, Function 02"}
  read-holding: {source: "Chapter 2, Function 03"}
  read-input: {source: "Chapter 2, Function 04"}
  write-coil: {source: "Chapter 2, Function 05"}
  write-coils: {source: "Chapter 2, Function 15"}
  diagnostics:
    broadcast: ignored
    source: Chapter 2, Function 08
    sub_functions:
      loopback: {source: "Chapter 2, Diagnostic code 00h"}
      register: null
      clear: null
      cycle-count:
        code: 0x02
        action: show
        shows: cycle_count
        data: any
        level: read
        rule: The reply carries the cycle count in place of the request's data, which may be anything.
        source: Chapter 2, Diagnostic code 02h
      reset-cycle-count:
        code: 0x0A
        data: any
        effects: [{set: cycle_count, to: 0}]
        rule: The request is echoed, whatever its data, and the cycle count becomes zero.
        source: Chapter 2, Diagnostic code 0Ah
  program:
    code: 0x09
    rule: Function 09 echoes its request.
    source: Chapter 2, Function 09
    answers:
      unsupported_sub_function:
        pass: [3, 1, 2, 4, served]
        rule: The manual names no exception for a bad program code, but every sound request gets a reply.
        source: Chapter 2, Function 09; Chapter 3
      out_of_range:
        pass: [3, 1, 2, 4]
        warn: [served]
        rule: The manual names no exception for a value outside its stated range, but the value should not be taken.
        source: Chapter 2, Function 09; Chapter 3
    sub_functions:
      calibrate:
        code: 0x00
        data: any
        effects:
          - {set: low_calibration, to: unknown, may_become: valve_position}
          - {set: high_calibration, to: unknown, may_become: valve_position}
        rule: The request is echoed, and the valve's position becomes its low or its high calibration value.
        source: Chapter 2, Program code 00h
      low-calibration:
        code: 0x02
        data: [0, 1023]
        effects: [{set: low_calibration, to: data}]
        rule: The request is echoed, and its value shows in holding register 0.
        source: Chapter 2, Program code 02h; Function 03
      high-calibration:
        code: 0x03
        data: [0, 1023]
        effects: [{set: high_calibration, to: data}]
        rule: The request is echoed, and its value shows in holding register 1.
        source: Chapter 2, Program code 03h; Function 03
      slew-timeout:
        code: 0x04
        data: [0, 255]
        effects: [{set: new_slew_timeout, to: data}]
        rule: A slew timeout of 0 to 255 is echoed.
        source: Chapter 2, Program code 04h
      address:
        code: 0x05
        data: [1, 127]
        effects: [{set: new_address, to: data}]
        rule: An address of 1 to 127 is echoed, and is not used until program code 07.
        source: Chapter 2, Program code 05h
      fail-timeout:
        code: 0x06
        data: [0, 255]
        may_take_one_more: true  # The manual's "0 to 256" leaves 256 in doubt.
        effects: [{set: new_fail_timeout, to: data}]
        rule: A fail timeout in seconds is echoed, and is not used until program code 07.
        source: Chapter 2, Program code 06h
      commit:
        code: 0x07
        effects:
          - {set: address, to: new_address}
          - {set: slew_timeout, to: new_slew_timeout}
          - {set: fail_timeout, to: new_fail_timeout}
        data: [0, 0]
        rule: The request is echoed, and the staged address and timeouts come into use.
        source: Chapter 2, Program code 07h

variables:
  cycle_count: {initial: 4372, holds: live, source: "Chapter 2, Diagnostic code 02h"}
  address: &address {starts_as_unit: true, source: "Chapter 2, Program code 05h"}
  new_address: *address
  slew_timeout: &slew {initial: 35, source: "Chapter 2, Program code 04h"}
  new_slew_timeout: *slew
  fail_timeout: &fail {initial: 0, source: "Chapter 2, Program code 06h"}
  new_fail_timeout: *fail

unit_address: address
watchdog:
  seconds: fail_timeout
  effects: [{set: solenoid, to: 0}]
  rule: When no request comes for the fail timeout, the solenoid goes off. A timeout of zero leaves it as it is.
  source: Chapter 2, Program code 06h

tables:
  coils: {source: "Chapter 2, Functions 01, 05 and 15"}
  discrete: {source: "Chapter 2, Function 02"}
  holding: {source: "Chapter 2, Function 03"}
  input: {source: "Chapter 2, Function 04"}

coils:
  solenoid: {at: 0, access: read-write, level: disruptive}
  second_output: {at: 1, access: read-write, level: disruptive}

discrete:
  valve_status: {at: 0-15, holds: live}

holding:
  low_calibration: {at: 0, reads: [0, 1023], initial: 35, level: write}
  high_calibration: {at: 1, reads: [0, 1023], initial: 803, level: write}

input:
  stroke_times: {at: 0-1, holds: live}
  valve_position: {at: 2, holds: live, reads: [0, 1023]}
