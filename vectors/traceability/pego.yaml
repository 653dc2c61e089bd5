# yaml-language-server: $schema=../schema/traceability.schema.json
schema: 1
title: Pego
note: >-
  Pego MODBUS-RTU protocol specifications for PLUSR Expert DL3 (MODBUS-RTU_PLUSRDL3_02-16_ENG).
profiles: [pego-plusr-dl3]
rows:
  - {section: "1.1", subject: A pause before the reply; no broadcast,
     checks: [timing.reply-delay, write-register.broadcast, bus.broadcast-reads]}
  - {section: "1.2", subject: "Speeds, parities and bits of a character",
     untestable: A run has one set of line settings.}
  - {section: "1.3", subject: "Address, three functions and the CRC",
     checks: [bus.other-unit, bus.similar-units, "*.support", bus.bad-checksum]}
  - {section: "1.4", subject: Silence ends a frame, checks: [rtu.*, timing.reply-delay]}
  - {section: "1.4", subject: When the line driver is released; the master's timeout,
     untestable: "The first takes an oscilloscope, and the second is advice."}
  - {section: "1.5", subject: Exception 01, checks: ["*.support", function.*]}
  - {section: "1.5", subject: Exception 02,
     checks: [read-holding.holes, read-holding.edges, write-register.past-the-end, write-register.far-addresses,
              holding.*.read-only]}
  - {section: "1.5", subject: Exception 03, checks: [identification.bad-codes, holding.*.values]}
  - {section: "1.5", subject: Malformed requests are dropped,
     checks: ["*.short-request", "*.long-request", write-register.bad-checksum]}
  - {section: "2, 2.1", subject: Reading 1 to 10 registers, checks: [read-holding.*]}
  - {section: "2.1", subject: "Reading none, or 11 to 125", untestable: "No answer is stated, so any passes."}
  - {section: "2.2", subject: Writing a register, checks: [write-register.*]}
  - {section: "2.3", subject: "Identification, from each object", checks: [identification.*]}
  - {section: "3", subject: Blocks; signed values, checks: [read-holding.edges, "holding.*_alarm_?.dependent"]}
  - {section: "3.1", subject: Three read-only temperatures, checks: [read-holding.map, holding.temperatures.read-only]}
  - {section: "3.1", subject: No temperature reads below -45 degrees, checks: [read-holding.map]}
  - {section: "3.2", subject: The ranges that writes must keep; alarms that bound each other,
     checks: [holding.*.values, holding.*.dependent]}
  - {section: "3.2", subject: A parameter reads within its range, checks: [read-holding.map]}
  - {section: 3.2a, subject: "Read-only parameters, and the ranges of their readings",
     checks: [read-holding.map, holding.*.read-only]}
  - {section: 3.2a, subject: Registers 515 to 517 read -2 to 2,
     checks: [read-holding.map]}
  - {section: "3.3", subject: Four read-only status words, checks: [read-holding.map, holding.status.read-only]}
  - {section: "3.3", subject: What their bits show,
     untestable: "They follow the probes and inputs, and unused bits have no stated value."}
  - {section: "3.4", subject: "Stand-by bits, each with its enable", checks: [holding.stand_by.masked]}
  - {section: "4", subject: Glossary, untestable: It asks nothing of the device.}
  - {section: Throughout, subject: The examples, checks: [example.pego.*]}
