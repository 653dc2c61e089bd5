# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: modicon-984-785
title: Modicon 984-785
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
extends: modicon-984

line: {empty_frame_may_lock: false}

supports:
  functions: [0x01-0x08, 0x0B-0x11, 0x14-0x18]

deviations:
  terminator: null

answers:
  missing_terminator:
    pass: [silence]
    rule: An ASCII frame that does not end with CR LF gets no reply; only the 584 and the 984A, B and X differ.
    source: Chapter 1, ASCII Framing
