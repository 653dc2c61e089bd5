# 'mbconform replay' sends this again, and 'mbconform run --vectors' a folder of such files.
schema: 1
document: mbconform
profiles: ["generic"]
exchanges:
  - id: finding.value-holding-holding-write-register-e8bc27db
    title: "holding register 89 (0x0059) reads 40601 (0x9E99); expected 56147 (0xDB53)"
    source: fuzzing
    origin: found
    before:
      - {request: "01 03 00 56 00 04"}
      - {request: "01 06 00 58 9E 99"}
    request: "01 03 00 56 00 04"
    finding:
      group: "value holding holding [write-register]"
      verdict: fail
      rule: "A value changes when a write to it is served, to the value written, and at no other time."
      rule_source: "Modbus Application Protocol V1.1b3, 4.5 and 6"
      expected: "a normal reply"
      received: "01 03 08 9A 50 F7 CD 9E 99 9E 99 23 9B"
      unit: 1
      mode: rtu
