# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-m84
title: Modicon Micro 84
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon

supports:
  functions: [0x01-0x08, 0x0F-0x13]
  diagnostics: [0x00-0x02, 0x04]
  source: Chapter 2, Function Codes Supported by Controllers; Chapter 3, Diagnostic Codes Supported by Controllers

functions:
  read-coils: {limit: 64}
  read-discrete: {limit: 64}
  read-holding: {limit: 32}
  read-input: {limit: 4}
  write-coils: {limit: 64}
  write-registers: {limit: 32}

tables:
  holding: {survey: {accepts: [0, 1023]}, source: "Chapter 2, 06 Preset Single Register"}

# The guide gives a byte count of 8 and describes 5 bytes, so both pass.
server_id:
  layouts:
    - {length: 8, bytes: &described ["00", 00|FF, any, 01|02, "00"]}
    - {length: 5, bytes: *described}
  source: Chapter 2, 17 Report Slave ID, Micro 84

reference: {coils: 0-127, discrete: 0-127, holding: 0-63, input: 0-7}
