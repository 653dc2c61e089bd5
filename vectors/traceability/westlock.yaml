# yaml-language-server: $schema=../schema/traceability.schema.json
schema: 1
title: Westlock
note: >-
  Westlock Intellis Modbus Direct Network Monitor, System Installation and Operation Manual, revision 1.0. Its sections
  have no numbers.
profiles: [westlock-intellis]
rows:
  - {section: "Chapter 1, Introduction; The Query-Response Cycles",
     subject: "One reply to a query, and none to a broadcast", checks: [timing.endurance, bus.broadcast-reads]}
  - {section: "Chapter 1, Serial Transmission Mode; Serial Transmission of Characters",
     subject: RTU alone; bits of a character,
     untestable: "A UART does not report them, and a run has one set of line settings."}
  - {section: "Chapter 1, RTU Framing; ASCII Framing", subject: Silences around and inside a frame,
     checks: [rtu.*, timing.reply-delay]}
  - {section: "Chapter 1, Handling the Address Field", subject: Own address and broadcast,
     checks: [bus.other-unit, bus.similar-units, write-*.broadcast]}
  - {section: "Chapter 1, Handling the Function Field; Data Field; Operation Errors",
     subject: Normal and exception replies, checks: ["*.support", read-*.holes]}
  - {section: "Chapter 1, Error Checking Field; Error Checking Methods", subject: "Framing, parity and CRC errors",
     checks: [bus.line-errors, bus.bad-checksum, write-*.bad-checksum]}
  - {section: "Chapter 2, the lists of functions; Non-Implemented Modbus Commands",
     subject: What is there and what is not, checks: ["*.support", function.*, diagnostics.unsupported]}
  - {section: "Chapter 2, Function 01", subject: Two outputs; exceptions 02 and 03, checks: [read-coils.*]}
  - {section: "Chapter 2, Function 02", subject: Sixteen status bits; exceptions 02 and 03, checks: [read-discrete.*]}
  - {section: "Chapter 2, Function 03", subject: "Two calibration values, up to 1023", checks: [read-holding.*]}
  - {section: "Chapter 2, Function 04", subject: "Two times, and a position up to 1023", checks: [read-input.*]}
  - {section: "Chapter 2, Functions 02 and 04", subject: "Switches, stroke times and the slew alarm follow the valve",
     untestable: It takes a valve with a known stroke.}
  - {section: "Chapter 2, Function 05", subject: Forcing one output, checks: [write-coil.*, coils.*.values]}
  - {section: "Chapter 2, Function 08", subject: Layout; exception 03 for other codes,
     checks: [diagnostics.short-request, diagnostics.unsupported]}
  - {section: "Chapter 2, Functions 08 and 09", subject: A broadcast has no effect,
     checks: [program.broadcast, bus.broadcast-reads]}
  - {section: "Chapter 2, Diagnostic code 00h", subject: Loopback, checks: [diagnostics.loopback*]}
  - {section: "Chapter 2, Diagnostic code 02h", subject: "The cycle count, whatever the data",
     checks: [diagnostics.cycle-count]}
  - {section: "Chapter 2, Diagnostic code 02h", subject: A full stroke and back adds one,
     untestable: It takes a valve that moves.}
  - {section: "Chapter 2, Diagnostic code 0Ah", subject: Resetting the count, checks: [diagnostics.reset-cycle-count]}
  - {section: "Chapter 2, Function 09", subject: Other program codes get a reply, checks: [program.unsupported]}
  - {section: "Chapter 2, Function 09", subject: A request has a code and two data bytes,
     checks: [program.short-call, program.long-call]}
  - {section: "Chapter 2, Program code 00h", subject: The echo, checks: [program.calibrate]}
  - {section: "Chapter 2, Program code 00h", subject: The position becomes a calibration value,
     checks: [program.calibrate]}
  - {section: "Chapter 2, Program codes 02h and 03h", subject: "Calibration values, read back",
     checks: [program.low-calibration, program.high-calibration]}
  - {section: "Chapter 2, Program code 04h", subject: The echo of a slew timeout, checks: [program.slew-timeout]}
  - {section: "Chapter 2, Program code 05h", subject: A new address waits for code 07h,
     checks: [program.address, unit.address-change]}
  - {section: "Chapter 2, Program code 06h",
     subject: "The fail timeout waits for code 07h, and drops the solenoid unless it is zero",
     checks: [program.fail-timeout, watchdog.fail-timeout]}
  - {section: "Chapter 2, Program code 06h", subject: Requests keep the solenoid on,
     checks: [watchdog.fail-timeout]}
  - {section: "Chapter 2, Program code 07h", subject: Staged values come into use,
     checks: [program.commit, unit.address-change, watchdog.fail-timeout]}
  - {section: "Chapter 2, Program code 07h", subject: They survive a loss of power,
     untestable: "No link can cut the power and keep the memory."}
  - {section: "Chapter 2, Function 15", subject: Forcing both outputs, checks: [write-coils.*]}
  - {section: "Chapter 3, Exception Responses", subject: Layout; codes 01 to 03,
     checks: ["*.support", read-*.holes, read-*.edges]}
  - {section: "Chapter 3, Exception Codes", subject: Codes 04 and 06, untestable: A master cannot cause them.}
  - {section: "Appendix A, Implemented Modbus Command", subject: The functions again, checks: ["*.support", program.*]}
  - {section: "Appendix A, Modbus Port Setup, 1-4, 6 and 7", subject: "Character format, switches, speeds and cable",
     untestable: They concern hardware and line settings.}
  - {section: "Appendix A, Modbus Port Setup, 5", subject: A gap of 4 ms ends a frame; a short one does not,
     checks: [rtu.split-frame, rtu.short-gap]}
  - {section: "Appendix A, Modbus Port Setup, 5", subject: Gaps of up to 1.7 ms are tolerated,
     checks: [rtu.short-gap]}
  - {section: Throughout, subject: The examples, checks: [example.westlock.*]}
