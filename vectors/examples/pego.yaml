# yaml-language-server: $schema=../schema/examples.schema.json
schema: 1
document: Pego MODBUS-RTU for PLUSR EXPERT DL3 (MODBUS-RTU_PLUSRDL3_02-16_ENG)
profiles: [pego-plusr-dl3]

exchanges:
  - id: pego.read-identification
    title: Read the vendor, product and revision of unit 1.
    source: Section 2.3
    origin: printed
    note: The manual prints the three objects as text.
    request: "01 2B 0E 01 00"
    response: "01 2B 0E 01 01 00 00 03 00 04 50 45 47 4F 01 08 50 4C 55 53 52 44 4C 33 02 03 30 30 30"
    meaning:
      request: {function: 0x2B, mei_type: 0x0E, code: 1, object: 0}
      response:
        function: 0x2B
        mei_type: 0x0E
        code: 1
        conformity: 1
        more_follows: 0
        next_object: 0
        objects: [0, 1, 2]
        texts: ["PEGO", "PLUSRDL3", "000"]

  - id: pego.force-stand-by
    title: Set the first stand-by bit; the high byte selects the bit and the low byte gives its value.
    source: Section 3.4
    origin: printed
    note: The text prints the two data bytes. The frame around them follows section 2.2, with unit 1.
    state:
      holding: {1536: [0x0000]}
    request: "01 06 06 00 01 01"
    response: "01 06 06 00 01 01"
    meaning:
      request: {function: 6, address: 1536, value: 0x0101}
      response: {function: 6, address: 1536, value: 0x0101}
    then:
      holding: {1536: [0x0001]}

  # One exchange for each layout that has no printed bytes. The values come from the conversions of section 3.

  - id: pego.read-two-registers
    title: A read of two registers, channel 1's alarm limits, is answered with a byte count of 4.
    source: Section 2.1
    origin: derived
    state:
      holding: {768: [0xFFF0, 0x0012]}
    request: "01 03 03 00 00 02"
    response: "01 03 04 FF F0 00 12"
    meaning:
      request: {function: 3, start: 768, quantity: 2}
      response: {function: 3, registers: [0xFFF0, 0x0012]}

  - id: pego.write-register
    title: Set the alarm delay to 120 minutes.
    source: Section 2.2
    origin: derived
    state:
      holding: {774: [0]}
    request: "01 06 03 06 00 78"
    response: "01 06 03 06 00 78"
    meaning:
      request: {function: 6, address: 774, value: 120}
      response: {function: 6, address: 774, value: 120}
    then:
      holding: {774: [120]}

  - id: pego.read-past-block
    title: A read that runs past the three temperatures is refused.
    source: Section 1.5
    origin: derived
    request: "01 03 01 00 00 04"
    response: "01 83 02"
    meaning:
      request: {function: 3, start: 256, quantity: 4}
      response: {function: 3, exception: 2}

  - id: pego.write-out-of-range
    title: An alarm delay of 241 minutes, one over the limit, is refused.
    source: Section 1.5
    origin: derived
    state:
      holding: {774: [120]}
    request: "01 06 03 06 00 F1"
    response: "01 86 03"
    meaning:
      request: {function: 6, address: 774, value: 241}
      response: {function: 6, exception: 3}
    then:
      holding: {774: [120]}

worked:
  - id: pego.read-exception-function
    title: An exception reply to function 03 carries the code 83h.
    source: Section 1.5
    kind: exception-function
    function: 0x03
    reply: 0x83

  - id: pego.write-exception-function
    title: An exception reply to function 06 carries the code 86h.
    source: Section 1.5
    kind: exception-function
    function: 0x06
    reply: 0x86

  - id: pego.positive-temperature
    title: 0012h in tenths is 1.8 degrees Celsius.
    source: Section 3
    kind: value
    raw: 0x0012
    signed: true
    decimals: 1
    text: "1.8"

  - id: pego.negative-temperature
    title: FFF0h in tenths is -1.6 degrees Celsius.
    source: Section 3
    kind: value
    raw: 0xFFF0
    signed: true
    decimals: 1
    text: "-1.6"
    erratum:
      reason: The number is printed with one F too many and does not fit a register. Its decimal form, 65520, is FFF0h.
      printed: {raw: 0xFFFF0}

  - id: pego.minutes
    title: 0078h with a multiplier of 1 is 120 minutes.
    source: Section 3
    kind: value
    raw: 0x0078
    signed: true
    decimals: 0
    text: "120"

  - id: pego.whole-temperature
    title: 0014h in tenths is 2.0 degrees Celsius.
    source: Section 3
    kind: value
    raw: 0x0014
    signed: true
    decimals: 1
    text: "2.0"
