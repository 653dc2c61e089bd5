# Drafted by 'mbconform profile learn'. It says what one device did, not what it should do: see to each REVIEW.
# Not probed:
#   - every write, so which registers can be written, and their bounds; broadcasts; restarts; other function codes
#   - addresses that are neither listed nor refused below: a block that begins at no round address may be missed
#   - values that change more rarely than the run lasted
schema: 1
name: learnt
title: "learnt, as learnt"
document: As learnt from a device
extends: generic
line: {baud: 9600, parity: none, stop_bits: 1, mode: rtu}

supports:
  functions: [0x03, 0x2B]
  diagnostics: []
  source: functions
# Not probed. Any function in neither list must be refused.
may_support:
  functions: [0x05, 0x06, 0x08, 0x09, 0x0A, 0x0D, 0x0E, 0x0F, 0x10, 0x12, 0x13, 0x15, 0x16, 0x17, 0x29, 0x2A, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x5A, 0x5B, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0x6A, 0x6B, 0x6C, 0x6D, 0x6E, 0x7D, 0x7E, 0x7F]
  diagnostics: [0x01, 0x03, 0x04, 0x0A, 0x14, 0x13, 0x15]
  source: functions

functions:
  read-holding:
    limit: 10
    answers:
      # REVIEW: the standard has exception 03 (illegal data value).
      short_request: {pass: [silence], rule: "For function 03 (read-holding), the situation 'short_request' gets silence.", source: answers}
      # REVIEW: the standard has exception 03 (illegal data value).
      long_request: {pass: [silence], rule: "For function 03 (read-holding), the situation 'long_request' gets silence.", source: answers}
      # REVIEW: the standard has a normal reply or exception 02 or 03.
      above_limit: {pass: [3], rule: "For function 03 (read-holding), the situation 'above_limit' gets exception 03 (illegal data value).", source: answers}
  identification:
    answers:
      # REVIEW: the standard has exception 03 (illegal data value).
      short_request: {pass: [silence], rule: "For function 2B (identification), the situation 'short_request' gets silence.", source: answers}
      # REVIEW: the standard has exception 03 (illegal data value).
      long_request: {pass: [silence], rule: "For function 2B (identification), the situation 'long_request' gets silence.", source: answers}

# The same, for reports to list.
deviations:
  read-holding-short_request: {rule: "For function 03 (read-holding), the situation 'short_request' gets silence.", source: answers}
  read-holding-long_request: {rule: "For function 03 (read-holding), the situation 'long_request' gets silence.", source: answers}
  read-holding-above_limit: {rule: "For function 03 (read-holding), the situation 'above_limit' gets exception 03 (illegal data value).", source: answers}
  identification-short_request: {rule: "For function 2B (identification), the situation 'short_request' gets silence.", source: answers}
  identification-long_request: {rule: "For function 2B (identification), the situation 'long_request' gets silence.", source: answers}

# These failures are waived. Take one out, and the device fails.
known_faults:
  # REVIEW: identification: MEI type 0E, code 02, object 00: got exception 03 (illegal data value), expected a normal reply. Also seen in identification.single-objects, identification.unknown-object
  identification.streams:
    symptom: "valid identification exception 03 (illegal data value)"
    rule: "It breaks this: Function 2Bh/0Eh returns the objects asked for, whole and in ASCII, after a header that agrees with them; objects 00 to 02 always exist."
    source: identification.streams

# A 'text' must stay as it is; an 'example' may change.
identification:
  objects:
    - {id: 0, text: "PEGO"}
    - {id: 1, text: "PLUSRDL3"}
    - {id: 2, example: "000"}

tables:
  coils: {unlisted: may-exist, source: its map}
  discrete: {unlisted: may-exist, source: its map}
  holding: {unlisted: may-exist, source: its map}
  input: {unlisted: may-exist, source: its map}

holding:
  holding_256: {at: 256-258, access: maybe-writable}
  holding_512: {at: 512-522, access: maybe-writable}
  holding_768: {at: 768-777, access: maybe-writable}
  holding_1280: {at: 1280-1283, access: maybe-writable}
  holding_1536: {at: 1536, access: maybe-writable}
  holding_refused:
    presence: absent
    at: [0-2, 99-101, 255, 259-261, 511, 523-525, 767, 778-780, 999-1001,
         1024, 1279, 1284-1288, 1535, 1537-1541, 1999-2001, 4096, 9999-10001, 30000-30001,
         32768, 40000-40001, 65535]
