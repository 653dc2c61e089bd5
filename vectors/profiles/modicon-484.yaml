# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-484
title: Modicon 484
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon

supports:
  functions: [0x01-0x0A, 0x0F-0x11]
  diagnostics: [0x00-0x04, 0x0A-0x12]
  source: Chapter 2, Function Codes Supported by Controllers; Chapter 3, Diagnostic Codes Supported by Controllers

# The limits of an 8K controller. The guide's 254 holding registers cannot fit a reply, so the standard's 125 stands.
functions:
  read-coils: {limit: 512}
  read-discrete: {limit: 512}
  read-input: {limit: 32}
  write-registers: {limit: 60}

tables:
  holding: {survey: {accepts: [0, 1023]}, source: "Chapter 2, 06 Preset Single Register"}

exception_status: {first_coil: 256}
server_id:
  layouts: [{length: 5, bytes: ["01", 00|FF]}]
  source: Chapter 2, 17 Report Slave ID, 484

reference: {coils: 0-1023, discrete: 0-1023, holding: 0-253, input: 0-63}
