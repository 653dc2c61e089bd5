# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-184-384
title: Modicon 184 and 384
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon

supports:
  functions: [0x01-0x08, 0x0B-0x11]
  diagnostics: [0x00-0x04, 0x0A-0x12]
  source: Chapter 2, Function Codes Supported by Controllers; Chapter 3, Diagnostic Codes Supported by Controllers

functions:
  read-coils: {limit: 800}
  read-discrete: {limit: 800}
  read-holding: {limit: 100}
  read-input: {limit: 100}

# Four bytes, or 74 when the interface is set up. The guide does not say which byte of the status word comes first.
server_id:
  layouts:
    - {length: 4, bytes: ["02", 00|FF]}
    - {length: 74, bytes: ["02", 00|FF]}
  source: Chapter 2, 17 Report Slave ID, 184/384
