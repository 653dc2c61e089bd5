# yaml-language-server: $schema=../schema/examples.schema.json
schema: 1
document: Westlock Intellis Modbus Direct Network Monitor, System Installation and Operation Manual (revision 1.0)
profiles: [westlock-intellis]

exchanges:
  # Printed exchanges, in the manual's order. All go to unit 10.

  - id: westlock.read-coils
    title: Read output 0 while the solenoid is energised.
    source: Chapter 2, Function 01
    origin: printed
    state:
      coils: {0: [1]}
    request: "0A 01 00 00 00 01"
    response: "0A 01 01 01"
    checksums: {request_crc: "FC B1", response_crc: "92 6C"}
    meaning:
      request: {function: 1, start: 0, quantity: 1}
      response: {function: 1, bits: [1]}

  - id: westlock.read-discrete-inputs
    title: Read all 16 status bits of the valve.
    source: Chapter 2, Function 02
    origin: printed
    state:
      discrete: {0: [0, 0, 0, 1, 0, 0, 0, 0,  0, 1, 0, 0, 0, 0, 0, 0]}
    request: "0A 02 00 00 00 10"
    response: "0A 02 02 08 02"
    checksums: {request_crc: "78 BD", response_crc: "9A 78"}
    meaning:
      request: {function: 2, start: 0, quantity: 16}
      response: {function: 2, bits: [0, 0, 0, 1, 0, 0, 0, 0,  0, 1, 0, 0, 0, 0, 0, 0]}
    erratum:
      reason: >-
        The bytes, which the CRC confirms, set bit 3 (user fault 2) and bit 9 (unassigned). The captions beside
        them name a closed valve and user fault 3, which are bits 0 and 4. The list below them has bits 3 and 5 set;
        it stops at bit 7, so its claim takes the second byte as sent.
      claims:
        - of: response
          field: bits
          printed: [1, 0, 0, 0, 1, 0, 0, 0,  0, 0, 0, 0, 0, 0, 0, 0]
          correct: [0, 0, 0, 1, 0, 0, 0, 0,  0, 1, 0, 0, 0, 0, 0, 0]
        - of: response
          field: bits
          printed: [0, 0, 0, 1, 0, 1, 0, 0,  0, 1, 0, 0, 0, 0, 0, 0]
          correct: [0, 0, 0, 1, 0, 0, 0, 0,  0, 1, 0, 0, 0, 0, 0, 0]

  - id: westlock.function-03-example
    title: The example under function 03, which is function 04's.
    source: Chapter 2, Function 03
    origin: printed
    state:
      input: {0: [175, 525]}
    request: "0A 04 00 00 00 02"
    response: "0A 04 04 00 AF 02 0D"
    checksums: {request_crc: "70 B0", response_crc: "B1 C0"}
    meaning:
      request: {function: 4, start: 0, quantity: 2}
      response: {function: 4, registers: [175, 525]}
    erratum:
      reason: >-
        The section describes the two calibration registers of function 03, but its code, CRCs and captions are
        all those of the function 04 example. The bytes are kept; westlock.read-holding-registers is the exchange
        that the section describes.
      claims:
        - {of: request, field: function, printed: [3], correct: [4]}

  - id: westlock.read-input-registers
    title: Read a breakaway time of 1.75 s and a cycle time of 5.25 s.
    source: Chapter 2, Function 04
    origin: printed
    state:
      input: {0: [175, 525]}
    request: "0A 04 00 00 00 02"
    response: "0A 04 04 00 AF 02 0D"
    checksums: {request_crc: "70 B0", response_crc: "B1 C0"}
    meaning:
      request: {function: 4, start: 0, quantity: 2}
      response: {function: 4, registers: [175, 525]}

  - id: westlock.write-coil
    title: Energise the solenoid.
    source: Chapter 2, Function 05
    origin: printed
    state:
      coils: {0: [0]}
    request: "0A 05 00 00 FF 00"
    response: "0A 05 00 00 FF 00"
    checksums: {request_crc: "8D 41", response_crc: "8D 41"}
    meaning:
      request: {function: 5, address: 0, value: 0xFF00}
      response: {function: 5, address: 0, value: 0xFF00}
    then:
      coils: {0: [1]}

  - id: westlock.loopback
    title: Have the monitor echo the word A537h.
    source: Chapter 2, Function 08, code 00h
    origin: printed
    request: "0A 08 00 00 A5 37"
    response: "0A 08 00 00 A5 37"
    checksums: {request_crc: "DB F6", response_crc: "DB F6"}
    meaning:
      request: {function: 8, sub_function: 0, data: [0xA537]}
      response: {function: 8, sub_function: 0, data: [0xA537]}

  - id: westlock.read-cycle-count
    title: Read a count of 4372 valve cycles.
    source: Chapter 2, Function 08, code 02h
    origin: printed
    state:
      variables: {cycle_count: 4372}
    request: "0A 08 00 02 00 00"
    response: "0A 08 00 02 11 14"
    checksums: {request_crc: "40 B0", response_crc: "4C EF"}
    meaning:
      request: {function: 8, sub_function: 2, data: [0]}
      response: {function: 8, sub_function: 2, data: [4372]}

  - id: westlock.reset-cycle-count
    title: Set the cycle count to zero.
    source: Chapter 2, Function 08, code 0Ah
    origin: printed
    state:
      variables: {cycle_count: 4372}
    request: "0A 08 00 0A 00 00"
    response: "0A 08 00 0A 00 00"
    checksums: {request_crc: "C1 72", response_crc: "C1 72"}
    meaning:
      request: {function: 8, sub_function: 0x0A, data: [0]}
      response: {function: 8, sub_function: 0x0A, data: [0]}
    then:
      variables: {cycle_count: 0}
    erratum:
      reason: Both tables caption the code with the name of the loopback, code 00h. The bytes and the CRC say 0Ah.
      claims:
        - {of: request, field: sub_function, printed: [0x00], correct: [0x0A]}
        - {of: response, field: sub_function, printed: [0x00], correct: [0x0A]}

  # Function 09. The manual leaves these CRCs blank. Its hex column agrees with the headings and the prose.

  - id: westlock.calibrate
    title: Calibrate the end of travel at which the valve stands.
    source: Chapter 2, Function 09, code 00h
    origin: printed
    note: >-
      The example gives neither the limit switches nor the position, which decide what is stored and where, so no
      state follows from it.
    request: "0A 09 00 00 00 00"
    response: "0A 09 00 00 00 00"
    meaning:
      request: {function: 9, sub_function: 0, data: [0]}
      response: {function: 9, sub_function: 0, data: [0]}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8; the hex column and the reply say 9.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}

  - id: westlock.set-low-calibration
    title: Set the low calibration value to 35.
    source: Chapter 2, Function 09, code 02h
    origin: printed
    state:
      holding: {0: [0, 1023]}
    request: "0A 09 00 02 00 23"
    response: "0A 09 00 02 00 23"
    meaning:
      request: {function: 9, sub_function: 2, data: [0x0023]}
      response: {function: 9, sub_function: 2, data: [0x0023]}
    then:
      holding: {0: [35, 1023]}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8, and the code as 0 in both tables. The reply's binary
        column gives the data byte 23h as 35h. The hex column agrees with the heading and with the echo.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}
        - {of: request, field: sub_function, printed: [0], correct: [2]}
        - {of: response, field: sub_function, printed: [0], correct: [2]}
        - {of: response, field: data, printed: [0x0035], correct: [0x0023]}

  - id: westlock.set-high-calibration
    title: Set the high calibration value to 803.
    source: Chapter 2, Function 09, code 03h
    origin: printed
    state:
      holding: {0: [0, 1023]}
    request: "0A 09 00 03 03 23"
    response: "0A 09 00 03 03 23"
    meaning:
      request: {function: 9, sub_function: 3, data: [0x0323]}
      response: {function: 9, sub_function: 3, data: [0x0323]}
    then:
      holding: {0: [0, 803]}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8, and the code as 0 in both tables. The reply's binary
        column gives the code as 2 and the data byte 23h as 35h. The hex column agrees with the heading and with the
        echo.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}
        - {of: request, field: sub_function, printed: [0], correct: [3]}
        - {of: response, field: sub_function, printed: [0], correct: [3]}
        - {of: response, field: sub_function, printed: [2], correct: [3]}
        - {of: response, field: data, printed: [0x0335], correct: [0x0323]}

  - id: westlock.set-slew-timeout
    title: Stage a slew timeout of 3.5 s.
    source: Chapter 2, Function 09, code 04h
    origin: printed
    state:
      variables: {new_slew_timeout: 100}
    request: "0A 09 00 04 00 23"
    response: "0A 09 00 04 00 23"
    meaning:
      request: {function: 9, sub_function: 4, data: [0x0023]}
      response: {function: 9, sub_function: 4, data: [0x0023]}
    then:
      variables: {new_slew_timeout: 35}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8, and the code as 0 in both tables. The reply's binary
        column gives the code as 2 and the data byte 23h as 35h. The hex column agrees with the heading and with the
        echo.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}
        - {of: request, field: sub_function, printed: [0], correct: [4]}
        - {of: response, field: sub_function, printed: [0], correct: [4]}
        - {of: response, field: sub_function, printed: [2], correct: [4]}
        - {of: response, field: data, printed: [0x0035], correct: [0x0023]}

  - id: westlock.set-address
    title: Stage unit address 35; the old one stays in force.
    source: Chapter 2, Function 09, code 05h
    origin: printed
    state:
      variables: {address: 10, new_address: 10}
    request: "0A 09 00 05 00 23"
    response: "0A 09 00 05 00 23"
    meaning:
      request: {function: 9, sub_function: 5, data: [0x0023]}
      response: {function: 9, sub_function: 5, data: [0x0023]}
    then:
      variables: {address: 10, new_address: 35}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8, and the code as 0 in both tables. The reply's binary
        column gives the code as 2 and the data byte 23h as 35h. The hex column agrees with the heading and with the
        echo.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}
        - {of: request, field: sub_function, printed: [0], correct: [5]}
        - {of: response, field: sub_function, printed: [0], correct: [5]}
        - {of: response, field: sub_function, printed: [2], correct: [5]}
        - {of: response, field: data, printed: [0x0035], correct: [0x0023]}

  - id: westlock.set-fail-timeout
    title: Stage a communication fail timeout of 5 s; the old one stays in force.
    source: Chapter 2, Function 09, code 06h
    origin: printed
    state:
      variables: {fail_timeout: 0, new_fail_timeout: 0}
    request: "0A 09 00 06 00 05"
    response: "0A 09 00 06 00 05"
    meaning:
      request: {function: 9, sub_function: 6, data: [5]}
      response: {function: 9, sub_function: 6, data: [5]}
    then:
      variables: {fail_timeout: 0, new_fail_timeout: 5}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8, and the code as 0 in both tables. The reply's binary
        column gives the code as 2. The hex column agrees with the heading and with the echo.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}
        - {of: request, field: sub_function, printed: [0], correct: [6]}
        - {of: response, field: sub_function, printed: [0], correct: [6]}
        - {of: response, field: sub_function, printed: [2], correct: [6]}

  - id: westlock.commit
    title: Store the staged address and timeouts in EEPROM, which puts them in force.
    source: Chapter 2, Function 09, code 07h
    origin: printed
    note: >-
      The staged values are those of the three examples before. The reply still carries the old address.
    state:
      variables:
        address: 10
        slew_timeout: 100
        fail_timeout: 0
        new_address: 35
        new_slew_timeout: 35
        new_fail_timeout: 5
    request: "0A 09 00 07 00 00"
    response: "0A 09 00 07 00 00"
    meaning:
      request: {function: 9, sub_function: 7, data: [0]}
      response: {function: 9, sub_function: 7, data: [0]}
    then:
      variables: {address: 35, slew_timeout: 35, fail_timeout: 5}
    erratum:
      reason: >-
        The decimal column gives the request's function as 8, and the code as 0 in both tables. The hex column
        agrees with the heading and with the echo.
      claims:
        - {of: request, field: function, printed: [8], correct: [9]}
        - {of: request, field: sub_function, printed: [0], correct: [7]}
        - {of: response, field: sub_function, printed: [0], correct: [7]}

  - id: westlock.write-coils
    title: Energise the solenoid with a multiple write of one output.
    source: Chapter 2, Function 15
    origin: printed
    state:
      coils: {0: [0]}
    request: "0A 0F 00 00 00 01 01 01"
    response: "0A 0F 00 00 00 01"
    checksums: {request_crc: "AE E4", response_crc: "95 70"}
    meaning:
      request: {function: 0x0F, start: 0, quantity: 1, bits: [1]}
      response: {function: 0x0F, start: 0, quantity: 1}
    then:
      coils: {0: [1]}

  - id: westlock.exception-response
    title: A read of output 1185 is refused.
    source: Chapter 3, Exception Response Example
    origin: printed
    request: "0A 01 04 A1 00 01"
    response: "0A 81 02"
    checksums: {request_crc: "AC 63", response_crc: "B0 53"}
    meaning:
      request: {function: 1, start: 1185, quantity: 1}
      response: {function: 1, exception: 2}

  # The exchange that the section on function 03 describes and does not print.

  - id: westlock.read-holding-registers
    title: Read the low and high calibration values.
    source: Chapter 2, Function 03
    origin: derived
    note: The values are those that the examples of function 09 set.
    state:
      holding: {0: [35, 803]}
    request: "0A 03 00 00 00 02"
    response: "0A 03 04 00 23 03 23"
    meaning:
      request: {function: 3, start: 0, quantity: 2}
      response: {function: 3, registers: [35, 803]}

worked:
  - id: westlock.longest-gap
    title: At 9600 baud, 1.5 characters of 11 bits last about 1.7 ms.
    source: Chapter 1, RTU Framing
    kind: duration
    baud: 9600
    bits: 16.5
    microseconds: 1700
    within: 50

  - id: westlock.frame-silence
    title: At 9600 baud, 3.5 characters of 11 bits last about 4 ms.
    source: Chapter 1, RTU Framing
    kind: duration
    baud: 9600
    bits: 38.5
    microseconds: 4000
    within: 50

  - id: westlock.bit-time
    title: At 9600 baud, one bit lasts about 104 microseconds.
    source: Chapter 1, Transmission Errors - Frame Checking
    kind: duration
    baud: 9600
    bits: 1
    microseconds: 104
    within: 1

  - id: westlock.exception-function
    title: An exception reply to function 04 carries the code 84h.
    source: Chapter 1, Handling the Function Field
    kind: exception-function
    function: 0x04
    reply: 0x84

  - id: westlock.parity
    title: The even parity bit of a byte with five ones.
    source: Chapter 1, Transmission Errors - Parity Checking
    kind: parity
    byte: 0xD5
    even: 1

  - id: westlock.crc-by-shifts
    title: The CRC of two bytes, with the register after each.
    source: Chapter 1, Figure 4
    kind: crc
    bytes: "04 0C"
    value: 0x7503
    wire: "03 75"
    steps: [0x83BE, 0x7503]

  - id: westlock.status-bits
    title: A first status byte of 08h has only bit 3 set.
    source: Chapter 2, Function 02
    kind: bits
    raw: 0x08
    set: [3]
    erratum:
      reason: The bit-by-bit list also sets bit 5, which would make the byte 28h. The reply's CRC confirms 08h.
      printed: {set: [3, 5]}

  - id: westlock.hundredths
    title: Times count hundredths, so 352 is 3.52 s.
    source: Chapter 2, Function 04
    kind: value
    raw: 352
    signed: false
    decimals: 2
    text: "3.52"

  - id: westlock.breakaway-time
    title: A breakaway time of 00AFh is 1.75 s.
    source: Chapter 2, Function 04
    kind: value
    raw: 0x00AF
    signed: false
    decimals: 2
    text: "1.75"

  - id: westlock.cycle-time
    title: A cycle time of 020Dh is 5.25 s.
    source: Chapter 2, Function 04
    kind: value
    raw: 0x020D
    signed: false
    decimals: 2
    text: "5.25"

  - id: westlock.cycle-count
    title: A cycle count of 1114h is 4372.
    source: Chapter 2, Function 08, code 02h
    kind: value
    raw: 0x1114
    signed: false
    decimals: 0
    text: "4372"

  - id: westlock.slew-timeout
    title: The slew timeout counts tenths, so 35 is 3.5 s.
    source: Chapter 2, Function 09, code 04h
    kind: value
    raw: 35
    signed: false
    decimals: 1
    text: "3.5"
