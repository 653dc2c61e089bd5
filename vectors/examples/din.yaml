# yaml-language-server: $schema=../schema/examples.schema.json
schema: 1
document: MODBUS Communications on the 1/4-DIN, 1/8-DIN & 1/16-DIN Temperature Controllers (Application Note 59047-2)
profiles: [din-controller]

# The note prints layouts and no bytes. These exchanges go to unit 1, take parameter n to be at wire address n, and
# use only items that every configuration has. Their values are arbitrary.
exchanges:
  - id: din.read-coils
    title: Read bits 1 and 2 with function 01; writes are enabled and control is automatic.
    source: Section 3 A
    origin: derived
    state:
      coils: {1: [1, 0]}
    request: "01 01 00 01 00 02"
    response: "01 01 01 01"
    meaning:
      request: {function: 1, start: 1, quantity: 2}
      response: {function: 1, bits: [1, 0]}

  - id: din.read-discrete-inputs
    title: Read the same two bits with function 02.
    source: Section 3 A
    origin: derived
    note: Functions 01 and 02 read one set of bits.
    state:
      coils: {1: [1, 0]}
    request: "01 02 00 01 00 02"
    response: "01 02 01 01"
    meaning:
      request: {function: 2, start: 1, quantity: 2}
      response: {function: 2, bits: [1, 0]}

  - id: din.read-holding-registers
    title: Read the process variable and the setpoint with function 03.
    source: Section 3 B
    origin: derived
    state:
      holding: {1: [275, 300]}
    request: "01 03 00 01 00 02"
    response: "01 03 04 01 13 01 2C"
    meaning:
      request: {function: 3, start: 1, quantity: 2}
      response: {function: 3, registers: [275, 300]}

  - id: din.read-input-registers
    title: Read the same two words with function 04.
    source: Section 3 B
    origin: derived
    note: Functions 03 and 04 read one set of words.
    state:
      holding: {1: [275, 300]}
    request: "01 04 00 01 00 02"
    response: "01 04 04 01 13 01 2C"
    meaning:
      request: {function: 4, start: 1, quantity: 2}
      response: {function: 4, registers: [275, 300]}

  - id: din.write-coil
    title: Switch to manual control.
    source: Section 3 C
    origin: derived
    state:
      coils: {1: [1, 0]}
    request: "01 05 00 02 FF 00"
    response: "01 05 00 02 FF 00"
    meaning:
      request: {function: 5, address: 2, value: 0xFF00}
      response: {function: 5, address: 2, value: 0xFF00}
    then:
      coils: {2: [1]}

  - id: din.write-register
    title: Write a setpoint of 200, which is within its limits.
    source: Section 3 D
    origin: derived
    state:
      holding: {2: [300], 22: [400, 0]}
    request: "01 06 00 02 00 C8"
    response: "01 06 00 02 00 C8"
    meaning:
      request: {function: 6, address: 2, value: 200}
      response: {function: 6, address: 2, value: 200}
    then:
      holding: {2: [200]}

  - id: din.broadcast-write
    title: A broadcast setpoint is taken and not answered.
    source: Sections 3 and 3 D
    origin: derived
    state:
      holding: {2: [300], 22: [400, 0]}
    request: "00 06 00 02 00 C8"
    response: ""
    meaning:
      request: {function: 6, address: 2, value: 200}
    then:
      holding: {2: [200]}

  - id: din.loopback
    title: Have the controller echo the word 1234h.
    source: Section 3 E
    origin: derived
    request: "01 08 00 00 12 34"
    response: "01 08 00 00 12 34"
    meaning:
      request: {function: 8, sub_function: 0, data: [0x1234]}
      response: {function: 8, sub_function: 0, data: [0x1234]}

  - id: din.write-registers
    title: Write a setpoint of 260 with function 16, which takes exactly one word.
    source: Section 3 F
    origin: derived
    state:
      holding: {2: [300], 22: [400, 0]}
    request: "01 10 00 02 00 01 02 01 04"
    response: "01 10 00 02 00 01"
    meaning:
      request: {function: 0x10, start: 2, quantity: 1, registers: [260]}
      response: {function: 0x10, start: 2, quantity: 1}
    then:
      holding: {2: [260]}

  - id: din.exception-response
    title: A read of word 1000, which does not exist, is refused.
    source: Section 3 G
    origin: derived
    request: "01 03 03 E8 00 01"
    response: "01 83 02"
    meaning:
      request: {function: 3, start: 1000, quantity: 1}
      response: {function: 3, exception: 2}

  - id: din.read-identification
    title: Read words 121 and 122, which identify the instrument.
    source: Section 2
    origin: derived
    note: The note does not say what the two words hold.
    state:
      holding: {121: [0x0102, 0x0304]}
    request: "01 03 00 79 00 02"
    response: "01 03 04 01 02 03 04"
    meaning:
      request: {function: 3, start: 121, quantity: 2}
      response: {function: 3, registers: [0x0102, 0x0304]}

  - id: din.report-id-refused
    title: Function 17 is refused as an illegal function.
    source: Sections 2 and 3 G
    origin: derived
    request: "01 11"
    response: "01 91 01"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, exception: 1}

worked:
  - id: din.exception-function
    title: An exception reply to function 03 carries the code 83h.
    source: Section 3 G
    kind: exception-function
    function: 0x03
    reply: 0x83

  - id: din.crc-order
    title: A CRC goes low byte first.
    source: Sections 3 A to 3 H
    kind: crc-order
    note: The layouts give only the order; the value is arbitrary.
    value: 0x1234
    wire: "34 12"
    erratum:
      reason: >-
        Every layout draws the CRC's high byte first. The bit-reversed algorithm of section 3 H is the ordinary
        Modbus one, whose result goes low byte first.
      printed: {wire: "12 34"}
