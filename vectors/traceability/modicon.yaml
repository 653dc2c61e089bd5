# yaml-language-server: $schema=../schema/traceability.schema.json
schema: 1
title: Modicon
note: >-
  Modicon Modbus Protocol Reference Guide (PI-MBUS-300). Its sections have no numbers, and its function codes are
  decimal. A check exists only for the models that have its function.
profiles: [modicon-*]
rows:
  - {section: "Preface; chapter 1, Introducing Modbus Protocol", subject: Related books; other networks,
     untestable: They ask nothing of a serial slave.}
  - {section: "Chapter 1, Transactions on Modbus Networks; The Query-Response Cycle",
     subject: "One reply to a query, and none to a broadcast", checks: [timing.endurance, bus.broadcast-reads]}
  - {section: "Chapter 1, The Two Serial Transmission Modes; How Characters are Transmitted Serially",
     subject: Bits of a character, untestable: A UART does not report them. Run once in each mode.}
  - {section: "Chapter 1, ASCII Framing", subject: "Colon, digits, CR LF and the one-second gap", checks: [ascii.*]}
  - {section: "Chapter 1, RTU Framing", subject: Silences around and inside a frame,
     checks: [rtu.*, timing.reply-delay]}
  - {section: "Chapter 1, How the Address Field is Handled", subject: Own address and broadcast,
     checks: [bus.other-unit, bus.similar-units, write-*.broadcast]}
  - {section: "Chapter 1, How the Function Field is Handled; Contents of the Data Field",
     subject: Normal and exception replies, checks: ["*.support", function.*]}
  - {section: "Chapter 1, Contents of the Error Checking Field; Error Checking Methods", subject: "Parity, LRC and CRC",
     checks: [bus.line-errors, bus.bad-checksum, write-*.bad-checksum]}
  - {section: "Chapter 2, Data Addresses in Modbus Messages", subject: Each table is one run of addresses from zero,
     checks: [map.one-run]}
  - {section: "Chapter 2, Modbus Function Formats", subject: Addresses from zero; byte counts,
     checks: [read-*.map, read-*.every-quantity, example.modicon.framing-example]}
  - {section: "Chapter 2, Field Contents on Modbus Plus", subject: Another network's frames,
     untestable: The program has no Modbus Plus link.}
  - {section: "Chapter 2, Function Codes Supported by Controllers", subject: Each model's functions,
     checks: ["*.support", function.unassigned]}
  - {section: "Chapter 2, Function Codes Supported by Controllers",
     subject: "What functions 9, 10, 13, 14, 18 and 19 do", untestable: The guide gives no formats.}
  - {section: "Chapter 2, 01 and 02", subject: Reading coils and inputs,
     checks: [read-coils.*, read-discrete.*, bus.broadcast-reads]}
  - {section: "Chapter 2, 03 and 04", subject: Reading registers,
     checks: [read-holding.*, read-input.*, bus.broadcast-reads]}
  - {section: "Chapter 2, 05 and 15", subject: Forcing coils, checks: [write-coil.*, write-coils.*]}
  - {section: "Chapter 2, 06 and 16", subject: Presetting registers; ten bits on the 484 and Micro 84,
     checks: [write-register.*, write-registers.*]}
  - {section: "Chapter 2, 05, 06, 15 and 16", subject: Writes override memory protection and disabled coils,
     untestable: Those are set at the controller or by programming commands.}
  - {section: "Chapter 2, 07", subject: Each model's eight status coils, checks: [exception-status.*]}
  - {section: "Chapter 2, 11", subject: The event counter,
     checks: [event-counter.*, counters.served, counters.refused, diagnostics.clear-counters, diagnostics.restart]}
  - {section: "Chapter 2, 11 and 12", subject: The status word is FFFF only during a program command,
     untestable: "A program command from another port may be running."}
  - {section: "Chapter 2, 12", subject: "The event log, its counts and its four kinds of event",
     checks: [event-log.*, diagnostics.listen-only]}
  - {section: "Chapter 2, 12", subject: The event bit for a line error,
     untestable: "Nothing says that a frame which is dropped as damaged is logged at all."}
  - {section: "Chapter 2, 12", subject: The event bit for listen-only mode,
     checks: [diagnostics.listen-only]}
  - {section: "Chapter 2, 17",
     subject: "Each model's length, ID and run indicator; the power bit; the Micro 84's memory size",
     checks: [report-id.*]}
  - {section: "Chapter 2, 17",
     subject: The 584's and 984's run bit agrees with the run indicator,
     checks: [report-id.support]}
  - {section: "Chapter 2, 17", subject: "Memory sizes, stop codes and configuration",
     untestable: They depend on the installation.}
  - {section: "Chapter 2, 20 and 21", subject: "Groups, reference type, files 1 to 10 and sizes",
     checks: [read-file.*, write-file.*]}
  - {section: "Chapter 2, 20 and 21", subject: All files but the last are full; where the last one ends,
     checks: [read-file.ends]}
  - {section: "Chapter 2, 22", subject: Mask write, checks: [mask-write.*]}
  - {section: "Chapter 2, 23", subject: Read and write in one request, checks: [read-write.*]}
  - {section: "Chapter 2, 24", subject: A queue in the holding registers, checks: [read-fifo.*]}
  - {section: "Chapter 3, Function 08; Diagnostic Codes Supported by Controllers",
     subject: Layout; each model's sub-functions,
     checks: [diagnostics.support, diagnostics.unsupported, diagnostics.short-request, diagnostics.bad-data]}
  - {section: "Chapter 3, Function 08", subject: A broadcast diagnostic has no effect,
     checks: [diagnostics.broadcast]}
  - {section: "Chapter 3, Diagnostic Effects on the Slave", subject: Diagnostics leave coils and registers alone,
     checks: [diagnostics.leaves-data]}
  - {section: "Chapter 3, 00", subject: Loopback, checks: [diagnostics.loopback, diagnostics.loopback-lengths]}
  - {section: "Chapter 3, 01", subject: "Restart, with and without clearing the log",
     checks: [diagnostics.restart, event-log.restart]}
  - {section: "Chapter 3, 02", subject: The diagnostic register can be read, checks: [diagnostics.register]}
  - {section: "Chapter 3, 02", subject: "Its continue-on-error bit follows the last restart (184/384, 484)",
     untestable: "The guide does not say which restart gives which mode."}
  - {section: "Chapter 3, 02", subject: Its other bits, untestable: They report hardware faults.}
  - {section: "Chapter 3, 03", subject: A new delimiter, checks: [diagnostics.delimiter]}
  - {section: "Chapter 3, 04", subject: "Listen-only mode, for requests to the unit", checks: [diagnostics.listen-only]}
  - {section: "Chapter 3, 04", subject: "Listen-only mode, for broadcasts",
     checks: [diagnostics.listen-only]}
  - {section: "Chapter 3, 10", subject: Clearing; the 584 and 984 keep the register,
     checks: [diagnostics.clear, diagnostics.clear-counters]}
  - {section: "Chapter 3, 11 to 14", subject: "Counts of messages, checksum errors and exceptions",
     checks: [diagnostics.bus-*, diagnostics.exceptions, diagnostics.slave-messages, counters.*]}
  - {section: "Chapter 3, 15 to 19", subject: These counts are readable; 15 to 18 stay still under ordinary traffic,
     checks: [diagnostics.no-responses, diagnostics.naks, diagnostics.busy-replies, diagnostics.overruns,
              diagnostics.iop-overruns, counters.*]}
  - {section: "Chapter 3, 15 to 19", subject: These counts rise,
     untestable: "A master cannot cause a NAK, a busy reply or an overrun, and the guide does not say whether 15 counts
       broadcasts."}
  - {section: "Chapter 3, 20", subject: Clearing the 884's overruns, checks: [diagnostics.clear-overruns]}
  - {section: "Chapter 3, 21", subject: Layouts for getting and clearing the statistics,
     checks: [diagnostics.statistics, diagnostics.bad-data]}
  - {section: "Chapter 3, Modbus Plus Network Statistics",
     subject: "Node type, MAC state and peer status have listed values", checks: [diagnostics.statistics]}
  - {section: Appendix A, subject: Exception replies; codes 01 to 03,
     checks: ["*.support", read-*.holes, read-*.edges, write-coil.illegal-value]}
  - {section: Appendix A, subject: Codes 04 to 08, untestable: They need a hardware fault or a programming command.}
  - {section: "Appendix B, Maximum Query/Response Parameters",
     subject: "Each model's limit is served; above it, a refusal passes too",
     checks: [read-*.at-limit, write-*.quantities, "*.above-limit"]}
  - {section: "Appendix B, Estimating Serial Transaction Timing", subject: Scan times,
     untestable: "They are estimates, and depend on the user's logic."}
  - {section: "Appendix B, Notes for the 584 and 984A/B/X", subject: A request without CR LF,
     checks: [ascii.missing-terminator]}
  - {section: "Appendix B, Notes for the 584 and 984A/B/X", subject: Combined speed of two ports; lock-ups,
     untestable: They advise the master. These models never get an empty frame.}
  - {section: Appendix C, subject: LRC and CRC, checks: [bus.bad-checksum]}
  - {section: Throughout, subject: The examples, checks: [example.modicon.*]}
