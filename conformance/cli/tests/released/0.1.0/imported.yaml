# Made by 'mbconform profile import'. Addresses are the zero-based ones on the wire.
# Columns: address is 'Address', name is 'Name', access is 'Access', type is 'Type', min is 'Min', max is 'Max'.
# The numbers are references, counted from 1, since a table begins at its reference 1: 40001 is holding register 0 (0x0000) on the wire.
#
# Nothing here is written to a real device until you mark it safe: add 'level: write' to an entry that moves nothing,
# or 'level: disruptive' to one that does.
schema: 1
name: imported
title: "imported"
document: "oven.csv"
extends: generic  # Other functions and tables are found by reading.
# line: {baud: 9600, parity: even}
# functions: {read-holding: {limit: 125}}  # If the device reads fewer at a time.

supports: {functions: [0x03], source: its tables}
# Maps often leave reserved addresses out. If every gap must be refused, say 'unlisted: absent'.
tables:
  holding: {unlisted: gaps-may-exist, source: its registers}

holding:
  # 40001; Setpoint; int16; min -200; max 850
  setpoint: {at: 0, access: read-write, signed: true, min: -200, max: 850, source: line 2}
  # 40002; Band; uint16; min 1; max 999
  band: {at: 1, access: read-write, min: 1, max: 999, source: line 3}
  # 40003; Process value; int16
  process_value: {at: 2, signed: true, source: line 4}
  # 40011; Hours run; uint32
  hours_run: {at: 10-11, item_size: 2, source: line 5}
