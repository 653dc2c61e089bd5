# yaml-language-server: $schema=../schema/profile.schema.json
schema: 1
name: generic
title: Any slave, by the standards alone

# No function is compulsory, and the user-defined and legacy codes may mean anything.
may_support:
  functions: [0x01-0x11, 0x12, 0x13, 0x14-0x18, 0x29-0x2B, 0x41-0x48, 0x5A, 0x5B, 0x64-0x6E, 0x7D-0x7F]
  diagnostics: [0x00-0x04, 0x0A-0x15]
  source: Application Protocol V1.1b3, 5 and annex A

functions:
  diagnostics:
    sub_functions:
      clear: {level: irreversible}  # Some devices erase a lifetime count with it.
      modicon-13: &modicon
        code: 0x13
        action: unknown
        rule: The standard reserves this diagnostic, but Modicon controllers use it; any reply will do.
        source: Application Protocol V1.1b3, 6.8.1; PI-MBUS-300, Chapter 3
      modicon-15: {<<: *modicon, code: 0x15}

stray_writes: never
tables_may_overlap: true
tables:
  coils: {survey: {access: maybe-writable}, source: &map "Application Protocol V1.1b3, 4.3 and 4.4"}
  discrete: {survey: {}, source: *map}
  holding: {survey: {access: maybe-writable}, source: *map}
  input: {survey: {}, source: *map}

identification:
  conformity: 0x83
  objects:
    - {id: 0x00, example: mbconform}
    - {id: 0x01, example: reference slave}
    - {id: 0x02, example: "1"}
    - {id: 0x04, example: A slave that follows the generic profile}
    # These two do not fit one reply together.
    - {id: 0x80, example: x, times: 150}
    - {id: 0x81, example: y, times: 150}
  source: Application Protocol V1.1b3, 6.21
server_id: {example: "01 FF 6D 62 63", source: "Application Protocol V1.1b3, 6.13"}

reference:
  coils: 0-2047
  discrete: 0-2047
  holding: 0-199, 1000-1099
  input: 0-199
  file_records: 10100
