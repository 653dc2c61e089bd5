# yaml-language-server: $schema=../../schema/profile.schema.json
# What the Modicon controllers have in common. Table sizes depend on a controller's configuration, so they are found
# by reading.
schema: 1
name: modicon
title: Modicon controllers
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)

line: {baud: 9600, parity: even, source: Chapter 1}

deviations:
  limits: {rule: Each model has its own limits on the quantity in one request., source: Appendix B}
  diagnostics: {rule: "Some models use diagnostics 13h and 15h, which the standard reserves.", source: Chapter 3}
  broadcast: {rule: "Functions 15h, 16h and 17h cannot be broadcast.", source: Chapter 2}

answers:
  unknown_format:
    pass: [3, 2, 4, 5, 7, 8, served]
    warn: [silence]  # Our request is bound to be malformed.
    rule: A programming command that the model lists gets a reply, and not exception 01.
    source: Chapter 2, Function Codes Supported by Controllers
  sub_function_data:
    pass: [3, served]
    rule: A diagnostic with other data than the guide shows is served or gets exception 03.
    source: Chapter 3
  unlisted_value:
    pass: [served, 3, 4]
    rule: A value that the register cannot hold is served in some way, or refused.
    source: Chapter 2, 06 Preset Single Register
  split_frame:
    pass: [silence]
    rule: After a silence of more than 1.5 characters the device drops the unfinished frame.
    source: Chapter 1, RTU Framing

functions:
  read-coils: {source: "Chapter 2, 01 Read Coil Status; Appendix B"}
  read-discrete: {source: "Chapter 2, 02 Read Input Status; Appendix B"}
  read-holding: {source: "Chapter 2, 03 Read Holding Registers; Appendix B"}
  read-input: {source: "Chapter 2, 04 Read Input Registers; Appendix B"}
  write-coil: {source: "Chapter 2, 05 Force Single Coil"}
  write-register: {source: "Chapter 2, 06 Preset Single Register"}
  exception-status: {source: "Chapter 2, 07 Read Exception Status"}
  event-counter: {source: "Chapter 2, 11 Fetch Comm Event Counter"}
  event-log: {source: "Chapter 2, 12 Fetch Comm Event Log"}
  write-coils: {limit: 800, source: "Chapter 2, 15 Force Multiple Coils; Appendix B"}
  write-registers: {limit: 100, source: "Chapter 2, 16 Preset Multiple Registers; Appendix B"}
  report-id: {source: "Chapter 2, 17 Report Slave ID"}
  read-file: {source: "Chapter 2, 20 Read General Reference"}
  write-file: {broadcast: ignored, source: "Chapter 2, 21 Write General Reference"}
  mask-write: {broadcast: ignored, source: "Chapter 2, 22 Mask Write 4X Register"}
  # The guide gives this function no limits, so the one of function 10h stands in.
  read-write: {broadcast: ignored, write_limit: 100, writes_first: false,
               source: "Chapter 2, 23 Read/Write 4X Registers"}
  read-fifo: {source: "Chapter 2, 24 Read FIFO Queue"}
  # The guide lists the programming commands without their formats.
  program-484: &programming
    code: 0x09
    rule: A programming command that the model lists gets a reply, and not exception 01.
    source: Chapter 2, Function Codes Supported by Controllers
  program-controller: {<<: *programming, code: 0x0D}
  program-884: {<<: *programming, code: 0x12}
  reset-link: {<<: *programming, code: 0x13}
  poll-484: &poll
    <<: *programming
    code: 0x0A
    answers:
      unknown_format:
        pass: [1, 2, 3, 4, 5, 7, served]
        warn: [silence]
        rule: A poll gets a reply; exception 01 says that no programming command came before it.
        source: Appendix A, Exception Codes
  poll-controller: {<<: *poll, code: 0x0E}
  diagnostics:
    broadcast: ignored
    source: Chapter 3
    sub_functions:
      loopback: {source: "Chapter 3, 00 Return Query Data"}
      restart: {source: "Chapter 3, 01 Restart Communications Option"}
      register: {source: "Chapter 3, 02 Return Diagnostic Register"}
      delimiter: {source: "Chapter 3, 03 Change ASCII Input Delimiter"}
      listen-only: {source: "Chapter 3, 04 Force Listen Only Mode"}
      clear: {source: "Chapter 3, 10 Clear Counters and Diagnostic Register"}
      iop-overruns:
        code: 0x13
        action: show
        shows: overruns
        level: read
        rule: The reply repeats the sub-function and carries the count of IOP overruns.
        source: Chapter 3, 19 Return IOP Overrun Count
      clear-overruns:
        effects: [{set: overruns, to: 0}, {set: diagnostic_register, to: 0, bits: 0x0001}]
        rule: The request is echoed, and clears the overrun counter and bit 0 of the diagnostic register.
        source: Chapter 3, 20 Clear Overrun Counter and Flag
      statistics:
        code: 0x15
        action: statistics
        level: disruptive
        words: {0: 0-5, 3: 0-10, 4: "0, 32, 64, 96, 128"}  # The node type, the MAC state and the peer status.
        rule: Operation 0003 returns a byte count of 006C and 54 words; operation 0004 clears them and is echoed.
        source: Chapter 3, 21 Get/Clear Modbus Plus Statistics

# The guide lacks the details that the serial line standard added later.
variables:
  bus_messages: {traffic: {bad-checksum: unstated}, source: "Chapter 3, 11 Return Bus Message Count"}
  bus_errors: {traffic: {runt: unstated, line-error: unstated},
               source: "Chapter 3, 12 Return Bus Communication Error Count"}
  exceptions: {traffic: {refused-broadcast: unstated}, source: "Chapter 3, 13 Return Bus Exception Error Count"}
  slave_messages: {traffic: {refused: unstated}, source: "Chapter 3, 14 Return Slave Message Count"}
  no_responses: {traffic: {broadcast: unstated}, source: "Chapter 3, 15 Return Slave No Response Count"}
  naks: {source: "Chapter 3, 16 Return Slave NAK Count"}
  busy_replies: {source: "Chapter 3, 17 Return Slave Busy Count"}
  overruns: {traffic: {overlong: unstated}, source: "Chapter 3, 18 Return Bus Character Overrun Count"}
  event_count: {source: "Chapter 2, 11 Fetch Comm Event Counter"}

stray_writes: never
tables:
  coils: {survey: {access: read-write}, one_run: true, source: &map "Chapter 2, Data Addresses in Modbus Messages"}
  discrete: {survey: {}, one_run: true, source: *map}
  holding: {survey: {access: read-write, accepts: any}, one_run: true, source: *map}
  input: {survey: {}, one_run: true, source: *map}

exception_status: {first_coil: 0, source: "Chapter 2, 07 Read Exception Status"}
files: {last: 10, full: true, source: "Chapter 2, 20 Read General Reference"}
fifo: {in_holding: true, source: "Chapter 2, 24 Read FIFO Queue"}

reference:
  coils: 0-2047
  discrete: 0-2047
  holding: 0-1299
  input: 0-199
  file_records: 32768
