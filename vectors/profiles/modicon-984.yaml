# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-984
title: Modicon 984
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon-584

supports:
  functions: [0x01-0x08, 0x0B-0x11, 0x14, 0x15]
  diagnostics: [0x00-0x04, 0x0A-0x0D, 0x10-0x12, 0x15]
  source: Chapter 2, Function Codes Supported by Controllers; Chapter 3, Diagnostic Codes Supported by Controllers

answers:
  missing_terminator:
    pass: [served, silence]
    rule: The 984A, B and X take a second of silence in place of CR LF; other 984s drop such a request.
    source: Chapter 1, ASCII Framing; Appendix B

# Byte 7 has the power bit on top, and below it a run bit that is 0 while running.
server_id:
  layouts:
    - {length: 9, bytes: ["09", FF, any, any, any, any, should 80-BF]}
    - {length: 9, bytes: ["09", "00", any, any, any, any, should C0-FF]}
  source: Chapter 2, 17 Report Slave ID, 984
