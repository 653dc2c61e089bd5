# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-884
title: Modicon 884
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon

supports:
  functions: [0x01-0x08, 0x0F-0x13]
  diagnostics: [0x00-0x02, 0x04, 0x13, 0x14]
  source: Chapter 2, Function Codes Supported by Controllers; Chapter 3, Diagnostic Codes Supported by Controllers

exception_status: {first_coil: 760}
server_id:
  layouts: [{length: 8, bytes: ["08", 00|FF]}]
  source: Chapter 2, 17 Report Slave ID, 884
