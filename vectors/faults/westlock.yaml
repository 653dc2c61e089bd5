# yaml-language-server: $schema=../schema/faults.schema.json
schema: 1
only_for: westlock-intellis
faults:
  westlock-standard-range-code:
    title: Too large a quantity gets the standard's exception 02.
    caught_by: [read-coils.edges]
    change: {answers: {bad_end: {pass: [2]}}}
  westlock-standard-diagnostic-code:
    title: An unknown diagnostic gets the standard's exception 01.
    caught_by: [diagnostics.unsupported]
    change: {answers: {unsupported_sub_function: {pass: [1]}}}
  westlock-position-overflows:
    title: The valve position exceeds ten bits.
    caught_by: [read-input.at-limit]
    change: {input: {valve_position: {reads: [1024, 2047]}}}
  westlock-cycle-count-not-reset:
    title: Diagnostic 0A leaves the cycle count.
    caught_by: [diagnostics.reset-cycle-count]
    change: {functions: {diagnostics: {sub_functions: {reset-cycle-count: {effects: []}}}}}
  westlock-calibrations-swapped:
    title: Program code 02 sets the high calibration.
    caught_by: [program.low-calibration]
    change: {functions: {program: {sub_functions: {low-calibration: {effects: [{set: high_calibration, to: data}]}}}}}
  westlock-address-at-once:
    title: A new address is used before the commit.
    caught_by: [program.address, unit.address-change]
    change: {functions: {program: {sub_functions: {address: {effects: [{set: address, to: data}]}}}}}
  westlock-timeout-at-once:
    title: A new fail timeout is used before the commit.
    caught_by: [watchdog.fail-timeout]
    change: {watchdog: {seconds: new_fail_timeout}}
  westlock-no-fail-safe:
    title: The solenoid stays on after the fail timeout.
    caught_by: [watchdog.fail-timeout]
    change: {watchdog: null}
  westlock-obeys-broadcast-program:
    title: A broadcast of function 09 is carried out.
    caught_by: [program.broadcast]
    change: {functions: {program: {broadcast: acts}}}
  westlock-short-call-obeyed:
    title: A request of function 09 that is cut short is filled with zeros.
    caught_by: [program.short-call]
  westlock-long-call-served:
    title: Bytes after a request are ignored.
    caught_by: [program.long-call]
    verdict: warn
    change: {answers: {long_request: {pass: [served]}}}
  westlock-calibrates-to-zero:
    title: Calibration stores zero, and not the valve's position.
    caught_by: [program.calibrate]
  westlock-takes-any-timeout:
    title: A slew timeout of 256 is taken.
    verdict: warn
    caught_by: [program.slew-timeout]
    change: {functions: {program: {sub_functions: {slew-timeout: {data: [0, 256]}}}}}
