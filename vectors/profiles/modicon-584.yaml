# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-584
title: Modicon 584
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon

line: {empty_frame_may_lock: true, source: Chapter 1; Appendix B}

supports:
  functions: [0x01-0x08, 0x0B-0x11, 0x14, 0x15]
  diagnostics: [0x00-0x04, 0x0A-0x12]
  source: Chapter 2, Function Codes Supported by Controllers; Chapter 3, Diagnostic Codes Supported by Controllers

deviations:
  terminator: {rule: An ASCII request may end with a second of silence in place of CR LF., source: Appendix B}
  clear: {rule: Diagnostic 0A leaves the diagnostic register alone., source: Chapter 3}

answers:
  missing_terminator:
    pass: [served]
    rule: An ASCII request may end after its LRC, with a second of silence in place of CR LF.
    source: Chapter 1, ASCII Framing; Appendix B

functions:
  diagnostics:
    sub_functions:
      clear:
        effects: []
        keeps: [diagnostic_register]
        rule: The request is echoed, and clears every counter but not the diagnostic register.

# Byte 7 has the power bit on top.
# Byte 7 has the power bit on top, and below it a run bit that is 0 while running.
server_id:
  layouts:
    - {length: 9, bytes: ["03", FF, any, any, any, any, should 80-BF]}
    - {length: 9, bytes: ["03", "00", any, any, any, any, should C0-FF]}
  source: Chapter 2, 17 Report Slave ID, 584
