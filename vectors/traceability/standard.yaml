# yaml-language-server: $schema=../schema/traceability.schema.json
schema: 1
title: The Modbus standards
note: >-
  AP is the Modbus Application Protocol Specification V1.1b3, SL is Modbus over Serial Line V1.02, TCP is Modbus
  Messaging on TCP/IP V1.0b, and MG is Modicon's guide, PI-MBUS-300. Function codes with an h, sub-functions and
  exception codes are hex. These rows apply to every profile, except where its manual differs.
profiles: ["*"]
rows:
  - {section: AP 4.1, subject: Largest PDU and frame,
     checks: [rtu.longest-frames, rtu.overlong-frames, ascii.overlong-frame]}
  - {section: "AP 4.2, 4.4", subject: High byte first; sixteen-bit addresses from 0,
     checks: [read-*.map, read-*.edges, read-*.no-mirrors, map.declared-ends, write-register.read-back,
              "*.every-address"]}
  - {section: "AP 4.3, 4.4", subject: Tables may overlap,
     untestable: It forbids nothing. The generic profile allows for it.}
  - {section: "AP 4.1, 7", subject: Function code of a reply; two-byte exceptions, checks: ["*.support", read-*.holes]}
  - {section: AP 7, subject: "An exception for a sound request, silence for a damaged one",
     checks: [read-*.holes, bus.bad-checksum]}
  - {section: "AP 4.1, 5, annex A", subject: "Invalid, user-defined and legacy function codes",
     checks: [function.invalid, function.unassigned]}
  - {section: "AP 5.1, 6", subject: Every function is optional, checks: ["*.support"]}
  - {section: "AP 4.5, figure 9", subject: General order of a slave's tests,
     untestable: "The figures of AP 6 give another order, so either passes."}
  - {section: "AP 6, figures 11-27", subject: Each function's own order of tests,
     untestable: "Figure 9 gives another order, so either passes."}
  - {section: AP 7, subject: Exception 01 for a missing function, checks: ["*.support", function.unassigned]}
  - {section: AP 7, subject: Exception 02 for a range that leaves the map,
     checks: [read-*.edges, read-*.holes, "*.past-the-end", "*.far-addresses"]}
  - {section: "AP 4.4, 7", subject: No wrapping past address FFFF,
     checks: [read-*.wrap, write-coils.far-addresses, write-registers.far-addresses]}
  - {section: AP 7, subject: Exception 03 for a fault of structure,
     checks: ["*.byte-count", "*.short-request", "*.long-request"]}
  - {section: AP 7, subject: When exceptions 04 to 0B apply,
     untestable: "A master cannot cause a device failure, a long command or a gateway's error."}
  - {section: AP 6.1-6.21, subject: The exception codes of each function,
     checks: ["*.support", "*.zero-quantity", read-*.holes]}
  - {section: "AP 4.5, 6", subject: A refused request changes nothing,
     checks: [write-*.byte-count, "*.past-the-end", write-coil.illegal-value, read-write.bad-read-part]}
  - {section: "AP 6.1, 6.2", subject: "Bit reads: quantity and byte count",
     checks: [read-coils.at-limit, read-discrete.at-limit, read-coils.every-quantity, read-discrete.every-quantity]}
  - {section: "AP 6.1, 6.2", subject: "Bit reads: order of bits, and zero padding",
     checks: [read-coils.overlapping-reads, read-discrete.overlapping-reads, read-coils.every-quantity,
              read-discrete.every-quantity]}
  - {section: "AP 6.3, 6.4", subject: "Register reads: quantity, byte count and data",
     checks: [read-*.at-limit, read-*.every-quantity, read-*.overlapping-reads, read-*.map]}
  - {section: AP figures 11-14, subject: "Reads: bad quantity, bad address",
     checks: ["read-[cdhi]*.zero-quantity", "read-[cdhi]*.above-limit", read-*.edges]}
  - {section: AP 6.5, subject: "Function 05: two values, and an echo", checks: [write-coil.read-back, write-coil.ends]}
  - {section: AP 6.6, subject: "Function 06: any value, and an echo",
     checks: [write-register.read-back, write-register.ends]}
  - {section: "AP figures 15, 16", subject: "Single writes: bad value, bad address",
     checks: [write-coil.illegal-value, write-coil.past-the-end, write-register.past-the-end]}
  - {section: AP 6.11, subject: "Function 15 (0x0F): layout and quantity",
     checks: [write-coils.read-back, write-coils.ends, write-coils.quantities]}
  - {section: AP 6.11, subject: "Function 15 (0x0F): spare bits reach no coil", checks: [write-coils.spare-bits]}
  - {section: AP 6.12, subject: "Function 16 (0x10): layout and quantity",
     checks: [write-registers.read-back, write-registers.ends, write-registers.quantities]}
  - {section: "AP figures 21, 22", subject: "Block writes: bad quantity, byte count or address",
     checks: [write-*.zero-quantity, write-*.above-limit, write-*.byte-count, write-*.past-the-end]}
  - {section: AP 6.14, subject: "Function 20 (0x14): the request's groups", checks: [read-file.groups, read-file.sizes]}
  - {section: AP 6.14, subject: "Function 20 (0x14): the reply's lengths", checks: [read-file.groups, read-file.sizes]}
  - {section: AP 6.15, subject: "Function 21 (0x15): groups stored, and an echo", checks: [write-file.read-back]}
  - {section: "AP figures 24, 25", subject: "Files: bad references, and a read's byte count",
     checks: [read-file.bad-references, read-file.byte-count, write-file.read-back]}
  - {section: AP 6.16, subject: "Function 22 (0x16): the masks",
     checks: [mask-write.masks, mask-write.read-back, mask-write.ends]}
  - {section: AP figure 26, subject: "Function 22 (0x16): bad address",
     checks: [mask-write.past-the-end, mask-write.far-addresses]}
  - {section: AP 6.17, subject: "Function 23 (0x17): layout and quantities",
     checks: [read-write.quantities, read-write.read-part, read-write.ends]}
  - {section: AP 6.17, subject: "Function 23 (0x17): the write comes first", checks: [read-write.read-back]}
  - {section: AP figure 27, subject: "Function 23 (0x17): both parts are tested before it writes",
     checks: [read-write.zero-quantity, read-write.above-limit, read-write.byte-count, read-write.bad-read-part,
              read-write.past-the-end]}
  - {section: AP 6.18, subject: "Function 24 (0x18): counts, and the queue stays",
     checks: [read-fifo.pointers, read-fifo.lengths]}
  - {section: AP figure 28, subject: "Function 24 (0x18): bad pointer", checks: [read-fifo.pointers]}
  - {section: AP 6.7, subject: "Function 07: one status byte",
     checks: [exception-status.support, exception-status.long-request]}
  - {section: AP 6.8, subject: Function 08 repeats its sub-function,
     checks: [diagnostics.support, diagnostics.loopback, diagnostics.register]}
  - {section: AP 6.8, subject: Diagnostics leave coils and registers alone,
     checks: [diagnostics.leaves-data]}
  - {section: "AP 6.8.2, figure 18", subject: "Unknown sub-function, bad data",
     checks: [diagnostics.unsupported, diagnostics.bad-data]}
  - {section: "AP 6.8.1, annex A", subject: Reserved sub-functions, checks: [diagnostics.unsupported]}
  - {section: AP 6.8.1, subject: "00: loopback", checks: [diagnostics.loopback]}
  - {section: AP 6.8.1, subject: "01: restart",
     checks: [diagnostics.restart, event-log.restart, diagnostics.listen-only]}
  - {section: AP 6.8.1, subject: "02: the diagnostic register", checks: [diagnostics.register]}
  - {section: AP 6.8.1; SL 2.5.2.1, subject: "03: a new ASCII delimiter", checks: [diagnostics.delimiter]}
  - {section: AP 6.8.1, subject: "04: listen-only mode, for requests to the unit", checks: [diagnostics.listen-only]}
  - {section: AP 6.8.1, subject: "04: listen-only mode, for broadcasts", checks: [diagnostics.listen-only]}
  - {section: AP 6.8.1, subject: "0A and 14: clearing",
     checks: [diagnostics.clear, diagnostics.clear-counters, diagnostics.clear-overruns]}
  - {section: "SL 2.4.2, 6.1", subject: A slave should keep eight counters,
     untestable: "Function 08 is optional, so a slave may keep them without showing them."}
  - {section: SL 6.1.1; AP 6.8.1, subject: "0B: all sound frames",
     checks: [diagnostics.bus-messages, counters.served, counters.foreign, counters.sixteen-bits]}
  - {section: SL 6.1.1, subject: "0C: damaged frames",
     checks: [diagnostics.bus-errors, counters.bad-checksum, counters.runt, counters.line-error]}
  - {section: SL 6.1.1, subject: "0D: exceptions",
     checks: [diagnostics.exceptions, counters.refused, counters.refused-broadcast]}
  - {section: SL 6.1.1; AP 6.8.1, subject: "0E: frames for this unit or for all",
     checks: [diagnostics.slave-messages, counters.served, counters.broadcast, counters.foreign]}
  - {section: SL 6.1.1; AP 6.8.1, subject: "0F: requests with no reply",
     checks: [diagnostics.no-responses, counters.broadcast]}
  - {section: SL 6.1.1; AP 6.8.1, subject: "10 to 12: readable, and still under ordinary traffic",
     checks: [diagnostics.naks, diagnostics.busy-replies, diagnostics.overruns, counters.served, counters.refused]}
  - {section: SL 6.1.2, subject: An over-long frame counts as an overrun, checks: [counters.overlong]}
  - {section: SL 6.1.2, subject: A counter read counts itself,
     untestable: "The other documents leave it open, so only differences are judged."}
  - {section: SL 6.1.2, subject: Wrong length; a faulty broadcast is only counted,
     checks: ["*.short-request", "*.long-request", "*.refused-broadcast"]}
  - {section: AP 6.9, subject: "Function 11 (0x0B): status word and count",
     checks: [event-counter.support, event-counter.long-request]}
  - {section: AP 6.9, subject: What the event count counts,
     checks: [event-counter.does-not-count-itself, counters.served, counters.refused, diagnostics.clear-counters,
              diagnostics.restart]}
  - {section: AP 6.10, subject: "Function 12 (0x0C): layout, counts and order",
     checks: [event-log.support, event-log.counts-agree, event-log.requests]}
  - {section: AP 6.10, subject: "Receive events, plain and broadcast",
     checks: [event-log.requests, event-log.broadcasts]}
  - {section: AP 6.10, subject: "Send, restart and listen-only events",
     checks: [event-log.requests, event-log.restart, diagnostics.listen-only]}
  - {section: AP 6.10, subject: The event bit for a line error,
     untestable: "Nothing says that a frame which is dropped as damaged is logged at all."}
  - {section: AP 6.10, subject: The event bit for listen-only mode,
     checks: [diagnostics.listen-only]}
  - {section: AP 6.13, subject: "Function 17 (0x11): a byte count, and that many bytes",
     checks: [report-id.support, report-id.long-request]}
  - {section: AP 6.19, subject: MEI types, checks: [identification.support, identification.other-mei-type]}
  - {section: AP 6.21, subject: "Identification: access codes", checks: [identification.bad-codes]}
  - {section: AP 6.21, subject: "Identification: header and object list", checks: [identification.streams]}
  - {section: AP 6.21, subject: "The three basic objects, in ASCII", checks: [identification.streams]}
  - {section: AP 6.21, subject: "Regular, reserved and private objects",
     checks: [identification.streams, identification.single-objects]}
  - {section: AP 6.21, subject: Conformity levels, checks: [identification.streams, identification.single-objects]}
  - {section: AP 6.21, subject: More-follows and the next id,
     checks: [identification.streams, identification.single-objects]}
  - {section: AP 6.21, subject: Objects come whole, checks: [identification.streams]}
  - {section: AP 6.21, subject: An unknown object,
     checks: [identification.unknown-object, identification.single-objects]}
  - {section: AP 6.21, subject: A set above the device's level, checks: [identification.streams]}
  - {section: "SL 2.1, 2.2", subject: One address for each slave, checks: [bus.similar-units]}
  - {section: "SL 2.1, 2.3, 2.5", subject: "Only its own requests are answered, with its own address",
     checks: [bus.other-unit, "*.other-unit", bus.after-unanswered-request, bus.foreign-replies, bus.foreign-exception]}
  - {section: "SL 2.1, 2.4.2", subject: One reply to every sound request,
     checks: [timing.endurance, timing.clock-wrap, line.other-replies]}
  - {section: "SL 2.1, 2.2", subject: Broadcast writes are carried out, checks: [write-*.broadcast]}
  - {section: "SL 2.1, 2.4.1, 6.1.1", subject: No reply to a broadcast,
     checks: [bus.broadcast-reads, write-*.broadcast, "*.refused-broadcast"]}
  - {section: "SL 2.4.2, 2.6", subject: Damaged frames are neither obeyed nor answered,
     checks: [bus.bad-checksum, "*write*.bad-checksum", bus.line-errors]}
  - {section: SL 2.4.1, subject: Response time, untestable: The standard sets no limit. A profile or `--timeout` can.}
  - {section: SL 2.5, subject: "RTU is there, and the default",
     untestable: "A run has one mode, and cannot see a device's defaults."}
  - {section: "SL 2.5.1, 2.5.2", subject: Bits of a character,
     untestable: A UART does not report them. A wrong format shows as no contact.}
  - {section: "SL 2.5.1, 2.5.2, 2.6.1", subject: Parities on offer,
     untestable: A run has one parity. Repeat it for each.}
  - {section: SL 3.2, subject: Speeds on offer, untestable: A run has one speed. Repeat it for each.}
  - {section: SL 3.2, subject: Tolerance of the speed, untestable: It takes an oscilloscope or a signal generator.}
  - {section: SL 5, subject: The basic class, untestable: "It lists settings, and a run has one set of them."}
  - {section: SL 5, subject: The regular class, untestable: "It lists settings, and a run has one set of them."}
  - {section: SL 2.5.1, subject: RTU frames have 4 to 256 bytes,
     checks: [rtu.fragments, rtu.longest-frames, rtu.overlong-frames]}
  - {section: "SL 2.5.1.2, 6.2.2", subject: "The CRC, low byte first", checks: [bus.bad-checksum, "*.crc-ends-in-zero"]}
  - {section: SL 2.5.1.1, subject: Silence ends a frame, checks: [rtu.split-frame, "*.crc-ends-in-zero"]}
  - {section: SL 2.5.1.1, subject: No early reply; frames without a gap are one,
     checks: [timing.reply-delay, rtu.joined-frames]}
  - {section: "SL 2.5.1, 2.5.1.1", subject: Replies are unbroken; partial frames are errors,
     checks: [timing.endurance, rtu.fragments, write-registers.fragment]}
  - {section: SL 2.5.1.1, subject: A gap above 1.5 characters spoils a frame, checks: [rtu.inner-gap]}
  - {section: SL 2.5.1.1, subject: "Both timers, up to 19200 baud",
     checks: [rtu.short-gap, rtu.least-gap, rtu.inner-gap, rtu.split-frame, timing.reply-delay]}
  - {section: SL 2.5.1.1, subject: Fixed timers above 19200 baud,
     checks: [rtu.short-gap, rtu.least-gap, rtu.inner-gap, rtu.split-frame]}
  - {section: SL 2.5.1.1, subject: Only silence ends a frame, checks: [rtu.crc-ends-in-zero, rtu.overlong-frames]}
  - {section: "SL 2.5.1.1, figure 14", subject: A byte between the two timers spoils the frame, checks: [rtu.inner-gap]}
  - {section: "SL 2.5.1.1, figure 14", subject: Silence is awaited after power-up,
     checks: [reset.power-up-in-a-frame]}
  - {section: SL 2.5.1.1, subject: Recovery after noise, checks: [rtu.stray-byte, rtu.noise, rtu.fragments,
     rtu.least-gap]}
  - {section: SL 2.5.2.1, subject: "ASCII: colon and CR LF", checks: [ascii.bad-characters, ascii.missing-terminator]}
  - {section: "SL 2.5.2, 2.5.2.1", subject: "ASCII: pairs of hex digits, 513 characters at most",
     checks: [ascii.bad-characters, ascii.overlong-frame]}
  - {section: "SL 2.5.2.2, 6.2.1", subject: The LRC, checks: [bus.bad-checksum, write-*.bad-checksum]}
  - {section: SL 2.5.2.1, subject: Every colon starts a frame, checks: [ascii.colon-restarts]}
  - {section: SL 2.5.2.1, subject: A second between characters,
     checks: [ascii.slow-characters, ascii.character-timeout]}
  - {section: "TCP 3.1.2, 3.1.3", subject: The MBAP header,
     checks: [tcp.transaction-ids, tcp.bad-lengths]}
  - {section: "TCP 3.1.3, 4.4.2.5", subject: Transaction and protocol ids in a reply,
     checks: [tcp.transaction-ids]}
  - {section: "TCP 3.1.3, 4.4.2.5", subject: Unit id and connection of a reply,
     checks: [tcp.other-unit-ids, tcp.two-connections]}
  - {section: "TCP 4.2.1.1, 4.4.2", subject: Several clients at once,
     checks: [tcp.two-connections, tcp.stalled-connection]}
  - {section: "TCP 3.1.3, 4.4.2.5", subject: The length field,
     checks: [tcp.transaction-ids]}
  - {section: TCP 4.4.2.2, subject: Another protocol id is dropped,
     checks: [tcp.other-protocol]}
  - {section: TCP 3.1.2, subject: Split requests are reassembled,
     checks: [tcp.split-request]}
  - {section: TCP 4.2.1.1, subject: One request in a segment,
     untestable: It is advice to a client.}
  - {section: "TCP 4.2.1.1, 4.4.2", subject: Several outstanding requests,
     checks: [tcp.pipelined-requests]}
  - {section: "TCP 4.4.1.2, 4.4.2.5", subject: "Unit ids, direct and through a gateway",
     checks: [tcp.other-unit-ids]}
  - {section: "TCP 4.1, 4.2.1.2", subject: Port 502,
     untestable: The user gives the port.}
  - {section: "TCP 4.2.1.1, 4.3.2", subject: Lasting connections and socket options,
     checks: [tcp.stays-open]}
  - {section: "TCP 4.2.1.1, 4.2.3", subject: Too many connections,
     untestable: It would close the connections of the plant's own clients.}
  - {section: "TCP 4.4.1.4, 4.4.2.2", subject: Unknown functions; no time limit,
     checks: [function.unassigned]}
  - {section: "AP 4.5, 6; SL 6.1.2", subject: "Disputed: a request with two faults may get either code",
     checks: ["read-[cdhi]*.above-limit"]}
  - {section: AP 6; MG appendix B, subject: "Disputed: a device's limit below the standard's",
     checks: [read-*.at-limit, "*.above-limit", "*.quantities"]}
  - {section: "AP 6.11, 6.12, 6.17", subject: "Open: writes just above the limit",
     checks: [write-*.above-limit, read-write.above-limit]}
  - {section: AP 7; MG appendix A, subject: "Disputed: a value that the application dislikes",
     checks: [holding.*.values, write-register.unlisted-value]}
  - {section: AP 7; SL 6.1.2, subject: "Open: wrong length with a good checksum",
     checks: ["*.short-request", "*.long-request"]}
  - {section: SL 2.1; MG chapter 2, subject: "Open: broadcast reads", checks: [bus.broadcast-reads]}
  - {section: SL 2.1; MG chapter 2, subject: "Disputed: which writes can be broadcast",
     checks: [write-*.broadcast, mask-write.broadcast, read-write.broadcast, write-file.read-back]}
  - {section: AP 6.13, subject: "Open: where the run indicator is", checks: [report-id.support]}
  - {section: AP 6.17; MG chapter 2, subject: "Open in MG: overlapping parts of function 23 (0x17)",
     checks: [read-write.read-back]}
  - {section: AP 6.18, subject: "Open: the byte count of an empty queue",
     checks: [read-fifo.lengths, read-fifo.pointers]}
  - {section: AP 6.14, subject: "Inconsistent: lengths of a file read", checks: [read-file.sizes]}
  - {section: AP 6.15; MG chapter 2, subject: "Disputed: file numbers, and the code for a wrong reference type",
     checks: [read-file.bad-references, write-file.read-back]}
  - {section: "AP 6.15, figure 25", subject: "Inconsistent: lengths of a file write",
     checks: [write-file.sizes, read-file.ends]}
  - {section: AP 6.21, subject: "Inconsistent: lengths and counts in the identification examples",
     checks: [identification.streams]}
  - {section: "AP 6.19, 6.21", subject: "Open: other MEI types; single access to a device that only streams",
     checks: [identification.other-mei-type, identification.single-objects, identification.unknown-object]}
  - {section: AP 6.8.1; SL 6.1.1, subject: "Disputed: details of the counters", checks: [counters.*]}
  - {section: AP 6.8.1, subject: "Open: loopback lengths, reserved sub-functions, the delimiter of replies",
     checks: [diagnostics.loopback-lengths, diagnostics.unsupported, diagnostics.delimiter]}
  - {section: AP 6.10, subject: "Inconsistent: event 04 or 20 for listen-only mode",
     checks: [diagnostics.listen-only, event-log.support]}
  - {section: AP 7; MG appendix A, subject: "Disputed: exceptions 05 to 07", checks: ["*.support", read-*.holes]}
  - {section: AP 4.1, subject: "Open: function 00, and 80h and above", checks: [function.invalid]}
  - {section: AP 7, subject: "Open: read-only addresses and holes", checks: ["*.read-only", read-*.holes]}
  - {section: SL 2.5.1.1; MG chapter 1, subject: "Disputed: a gap between the two timers",
     checks: [rtu.inner-gap, rtu.split-frame]}
  - {section: "SL 2.5.1, 6.1.2", subject: "Inconsistent: frames of 255 and 256 bytes",
     checks: [rtu.longest-frames, write-registers.quantities]}
  - {section: "SL 3.2, 5", subject: "Inconsistent: which line settings are required",
     untestable: A run uses the profile's settings or the user's.}
  - {section: SL 2.5.2.1; MG appendix B, subject: "Open: lower case, odd characters, a missing end, an empty frame",
     checks: [ascii.lower-case, ascii.bad-characters, ascii.missing-terminator, ascii.empty-frame]}
  - {section: SL 2.2, subject: "Open: units 248 to 255", checks: [bus.similar-units]}
  - {section: TCP 4.4.2.2, subject: "Open: bad lengths in the header",
     checks: [tcp.bad-lengths]}
  - {section: "TCP 4.2.1.1, 4.4.1.2", subject: "Open: other unit ids, order of replies, serial-only functions",
     checks: [tcp.other-unit-ids, tcp.pipelined-requests]}
  - {section: "MG chapters 2, 3", subject: The examples that hold for any slave, checks: [example.modicon.*]}
