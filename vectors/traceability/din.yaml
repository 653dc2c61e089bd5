# yaml-language-server: $schema=../schema/traceability.schema.json
schema: 1
title: DIN controllers
note: >-
  MODBUS Communications on the 1/4-DIN, 1/8-DIN and 1/16-DIN Temperature Controllers (application note 59047-2).
profiles: [din-controller]
rows:
  - {section: "1", subject: Speeds, untestable: A run has one speed.}
  - {section: "1", subject: "Ten words in a read, and one in a write",
     checks: [read-holding.at-limit, read-input.at-limit, read-holding.above-limit, read-input.above-limit,
              write-registers.above-limit]}
  - {section: "2", subject: "The functions, two of them in pairs; no function 17",
     checks: ["*.support", function.*, read-*.same-data]}
  - {section: "2", subject: Words 121 and 122 can be read,
     checks: [read-holding.map, holding.identification.read-only, example.din.read-identification]}
  - {section: "2", subject: What they hold, untestable: The note refers to another standard for that.}
  - {section: "3", subject: "Own address, up to 255, and broadcast",
     checks: [bus.other-unit, bus.similar-units, write-*.broadcast]}
  - {section: "3", subject: Bits of a character, untestable: A UART does not report them.}
  - {section: "3", subject: Only silence ends a frame, checks: [rtu.*, timing.reply-delay]}
  - {section: "3", subject: Three characters of it are enough,
     checks: [rtu.least-gap]}
  - {section: 3A, subject: Reading bits, checks: [read-coils.*, read-discrete.*]}
  - {section: 3B, subject: Reading words, checks: [read-holding.*, read-input.*]}
  - {section: 3C, subject: Writing a bit, checks: [write-coil.*]}
  - {section: 3D, subject: Writing a word, checks: [write-register.*]}
  - {section: 3E, subject: "Loopback, and no other diagnostic", checks: [diagnostics.*]}
  - {section: 3F, subject: Writing one word with function 16, checks: [write-registers.*]}
  - {section: 3G, subject: Silence for damaged and malformed requests,
     checks: [bus.bad-checksum, bus.line-errors, "*.short-request", "*.long-request", write-registers.byte-count,
              write-registers.zero-quantity]}
  - {section: 3G, subject: Exceptions 1 to 3, checks: ["*.support", read-*.holes, read-*.edges, "*.read-only"]}
  - {section: 3H, subject: The CRC, checks: [bus.bad-checksum]}
  - {section: "4", subject: "Parameter numbers, against `--set address_base`", checks: [map.address-base]}
  - {section: 4A, subject: "Bits; writes refused while bit 1 is off, if it is found so",
     checks: [read-coils.map, coils.*, access.writes_enabled]}
  - {section: 4A, subject: Reserved bits, untestable: The note does not say what they do.}
  - {section: 4B, subject: "Words; read-only ones, always or by mode",
     checks: [read-holding.map, holding.*, access.manual_control, access.not_self_tuning]}
  - {section: 4B, subject: "Word 4 is the deviation, and word 21 the setpoint in use",
     untestable: "The note gives the deviation no sign or scale, and a ramp moves the setpoint in use."}
  - {section: 4B, subject: Words that may not apply keep what is written; words locked by a non-linear input,
     untestable: "No parameter shows the configuration, and a word that does not apply may read anything."}
  - {section: Throughout, subject: The message layouts, checks: [example.din.*]}
