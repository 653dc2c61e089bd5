# yaml-language-server: $schema=../schema/traceability.schema.json
schema: 1
title: Despatch
note: >-
  Despatch Modbus User's Programming Manual for Protocol Plus (E-102). Its function codes are decimal.
profiles: [despatch-protocol-plus]
rows:
  - {section: "1.1, 1.2", subject: Purpose and conventions, untestable: They ask nothing of the device.}
  - {section: "2.1", subject: Slave ID 1, checks: [report-id.support]}
  - {section: "2.1", subject: "Media, speeds and parities", untestable: A run has one set of line settings.}
  - {section: "2.2", subject: Silences around and inside frames,
     checks: [rtu.split-frame, rtu.inner-gap, rtu.short-gap, timing.reply-delay]}
  - {section: "2.2", subject: A reply within a second, checks: [timing.response-time]}
  - {section: "2.3, 2.4", subject: "Wiring, the card and its jumpers", untestable: They concern hardware.}
  - {section: "3.1", subject: Reserved registers read zero and ignore writes,
     checks: [read-holding.map, read-input.map, holding.reserved.ignores-writes, access.stopped_for_reserved]}
  - {section: "3.1", subject: Illegal and undefined blocks,
     checks: [read-*.holes, read-*.edges, write-*.past-the-end, write-*.far-addresses]}
  - {section: "3.2", subject: Fifty registers,
     checks: [read-holding.at-limit, read-input.at-limit, read-holding.above-limit, read-input.above-limit,
              write-registers.quantities, write-registers.above-limit]}
  - {section: "3.3", subject: Four inputs, checks: [read-discrete.*]}
  - {section: "3.4", subject: "Four outputs, which cannot be written",
     checks: [read-coils.*, write-coil.support, write-coils.support]}
  - {section: "3.5", subject: "Input registers, and the ranges of their readings", checks: [read-input.*]}
  - {section: "3.6", subject: "Holding registers, and the ranges that writes must keep",
     checks: [read-holding.*, holding.*.values]}
  - {section: "3.6", subject: A holding register reads within its range, checks: [read-holding.map]}
  - {section: "3.6", subject: "Security levels, the run lock and register 31's range on registers 26 to 31",
     untestable: "Nothing tells a Heat/Cool model from the others, which may do anything with these addresses."}
  - {section: "3.6", subject: Registers 1141 to 1143 set the clock,
     untestable: "The manual does not say whether they read the clock or what was last written."}
  - {section: "3.5, 3.6", subject: Factory registers; what settings do to the oven,
     untestable: "The first are not described, and the second takes an oven."}
  - {section: "4.1", subject: Security levels and page enables,
     checks: [access.level2, access.*_access, write-registers.into-closed-gate, holding.security_code.values,
              "holding.password?.values"]}
  - {section: "4.1", subject: "Passwords are locked in setup mode, if the device is found in it",
     checks: [access.outside_setup]}
  - {section: "4.1, 4.7", subject: A reset clears the security code and the keypad lockout,
     checks: [holding.*.resets]}
  - {section: "4.2", subject: "A block is written whole or not at all, and tested against the old values",
     checks: [write-registers.all-or-nothing, holding.manual_high_limit.dependent,
              scenario.lower-setpoint-before-high-limit]}
  - {section: "4.3", subject: "Modes, the run and stop keys in manual mode, and the profile number",
     checks: [holding.mode.values, holding.run_key.*, holding.profile_number.values, access.stopped,
              scenario.stop-before-changing-mode]}
  - {section: "4.3", subject: Hold,
     untestable: "Run and hold are one key, and no register says which of the two states the controller is in."}
  - {section: "4.3", subject: "Running a timer or a profile; segment advance, and inputs 128 to 131 following it",
     untested: "It would take a program of our own in the oven's memory, run at its temperatures. No check does that."}
  - {section: "4.4", subject: What can be written while running, checks: [access.stopped]}
  - {section: "4.5", subject: "Ranges of the alarm, event and cycle registers", checks: [read-input.map]}
  - {section: "4.5", subject: "Alarms, inputs and acknowledgement follow the plant",
     untestable: A master cannot raise an alarm or move an input.}
  - {section: "4.6", subject: Event bits are stored, checks: [holding.*_events.values]}
  - {section: "4.6", subject: Event bits drive the event outputs,
     untestable: "The manual does not say in which states they do."}
  - {section: "4.7", subject: The lockout register, checks: [holding.keypad_lockout.values]}
  - {section: "4.7, 4.8", subject: The keypad is locked; temperatures are in Fahrenheit,
     untestable: "It takes a person at the panel, or a thermometer."}
  - {section: "4.9", subject: Times are written as two bytes,
     checks: [holding.ramp_time.values, holding.soak_time.values, holding.auto_start_time.values,
              holding.timer_value.values, holding.recovery_time_limit.values, holding.time_of_day.values]}
  - {section: "4.9", subject: A time's low byte reads 59 at most, checks: [read-holding.map, read-input.map]}
  - {section: "4.10", subject: "High limits are stored, active or not",
     checks: [holding.*_high_limit.values, holding.high_limit_band.values]}
  - {section: "4.10", subject: Inputs 1 and 2 show the setpoint and high limit in use,
     untestable: "The manual does not say which is in use while the oven is stopped or a band is set."}
  - {section: "4.11", subject: Broadcasts are carried out and counted,
     checks: [write-*.broadcast, counters.broadcast, example.despatch.confirm-broadcast]}
  - {section: "4.11, 5.3.1.8", subject: Only successful messages are counted, checks: [counters.refused]}
  - {section: "4.12", subject: A new address applies at once, checks: [unit.address-change]}
  - {section: "4.12", subject: Ranges of the other line settings,
     checks: [holding.baud_rate.values, holding.parity.values, holding.communications_enable.values]}
  - {section: "4.12", subject: "Disabling silences the port, on a disposable target",
     checks: [holding.communications_enable.values]}
  - {section: "4.12", subject: A new speed or parity applies at once,
     untestable: "A real device is never sent these, since a fault would cut the only way back. Firmware and commands get
       bytes, which have no speed or parity."}
  - {section: "5.1", subject: Functions and sub-functions, checks: ["*.support", function.*, diagnostics.unsupported]}
  - {section: 5.2.1-5.2.4, subject: The four reads,
     checks: [read-*.every-quantity, read-*.overlapping-reads, bus.broadcast-reads]}
  - {section: "5.2.5, 5.2.6", subject: The two writes, checks: [write-register.*, write-registers.*]}
  - {section: "5.3", subject: A broadcast diagnostic has no effect,
     checks: [diagnostics.broadcast]}
  - {section: "5.3.1, 5.3.1.1", subject: "Layout, unused data and loopback",
     checks: [diagnostics.short-request, diagnostics.bad-data, diagnostics.loopback*]}
  - {section: 5.3.1.2, subject: Restart, checks: [diagnostics.restart]}
  - {section: 5.3.1.3, subject: The diagnostic register can be read, checks: [diagnostics.register]}
  - {section: 5.3.1.3, subject: Its two bits, untestable: They report hardware faults.}
  - {section: 5.3.1.4, subject: "Listen-only mode, for requests to the unit", checks: [diagnostics.listen-only]}
  - {section: 5.3.1.4, subject: "Listen-only mode, for broadcasts", checks: [diagnostics.listen-only]}
  - {section: 5.3.1.5, subject: Clearing the counters alone, checks: [diagnostics.clear, diagnostics.clear-counters]}
  - {section: 5.3.1.6-5.3.1.10, subject: The five counters,
     checks: [diagnostics.bus-errors, diagnostics.exceptions, diagnostics.slave-messages, diagnostics.no-responses,
              diagnostics.overruns, counters.*]}
  - {section: 5.3.2, subject: ID and version text, checks: [report-id.*]}
  - {section: "5.4, 5.4.1-5.4.3", subject: Exceptions 01 to 03; silence after damage,
     checks: ["*.support", read-*.holes, holding.*.values, write-registers.byte-count, bus.bad-checksum,
              bus.line-errors]}
  - {section: "6.1, 6.4, 6.5, 6.7, 6.7.1", subject: Fields of a message; byte counts,
     checks: ["*.support", read-*.every-quantity]}
  - {section: "6.2, 6.2.1, 6.2.2", subject: Bits of a character, untestable: A UART does not report them.}
  - {section: "6.2.3, 6.6", subject: The CRC, checks: [bus.bad-checksum, write-*.bad-checksum]}
  - {section: 6.2.4, subject: Framing, checks: [rtu.*]}
  - {section: "6.3", subject: Own address and broadcast, checks: [bus.other-unit, bus.similar-units, write-*.broadcast]}
  - {section: "7.1, 7.2", subject: "A master's code, and hints", untestable: They advise the master.}
  - {section: Throughout, subject: The examples, checks: [example.despatch.*]}
