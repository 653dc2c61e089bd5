# yaml-language-server: $schema=../schema/examples.schema.json
schema: 1
document: Despatch Modbus User's Programming Manual for Protocol Plus (E-102)
profiles: [despatch-protocol-plus]

exchanges:
  # Printed exchanges, in the manual's order. Its captions count from 1, its address maps from 0.

  - id: despatch.read-coils
    title: Read outputs 20 to 56 of unit 17.
    source: Section 5.2.1
    origin: printed
    illustrative: The controller has four outputs, at addresses 0 to 3 (Table 4).
    state:
      coils:
        19: [1, 0, 1, 1, 0, 0, 1, 1,  0, 0, 0, 0, 0, 1, 0, 1,  0, 1, 1, 0, 1, 1, 0, 0,  1, 1, 0, 1, 1, 1, 1, 1,
             1, 0, 1, 0, 0]
    request: "11 01 00 13 00 25"
    response: "11 01 05 CD A0 36 FB 05"
    meaning:
      request: {function: 1, start: 19, quantity: 37}
      response:
        function: 1
        bits: [1, 0, 1, 1, 0, 0, 1, 1,  0, 0, 0, 0, 0, 1, 0, 1,  0, 1, 1, 0, 1, 1, 0, 0,  1, 1, 0, 1, 1, 1, 1, 1,
               1, 0, 1, 0, 0]

  - id: despatch.read-discrete-inputs
    title: Read inputs 1 to 7 of unit 8.
    source: Section 5.2.2
    origin: printed
    illustrative: The controller has four inputs; addresses 4 to 7 are illegal (Table 3).
    state:
      discrete: {0: [0, 0, 1, 0, 1, 1, 1]}
    request: "08 02 00 00 00 07"
    response: "08 02 01 74"
    meaning:
      request: {function: 2, start: 0, quantity: 7}
      response: {function: 2, bits: [0, 0, 1, 0, 1, 1, 1]}

  - id: despatch.read-holding-registers
    title: Read holding registers 108 to 110 of unit 1.
    source: Section 5.2.3
    origin: printed
    illustrative: Holding addresses 69 to 399 are illegal (Table 6).
    state:
      holding: {107: [0x001E, 0x1026, 0x02AC]}
    request: "01 03 00 6B 00 03"
    response: "01 03 06 00 1E 10 26 02 AC"
    meaning:
      request: {function: 3, start: 107, quantity: 3}
      response: {function: 3, registers: [0x001E, 0x1026, 0x02AC]}

  - id: despatch.read-input-registers
    title: Read input register 10 of unit 17, the largest high-limit setpoint.
    source: Section 5.2.4
    origin: printed
    state:
      input: {9: [0x0023]}
    request: "11 04 00 09 00 01"
    response: "11 04 02 00 23"
    meaning:
      request: {function: 4, start: 9, quantity: 1}
      response: {function: 4, registers: [0x0023]}

  - id: despatch.write-register
    title: Write 3 to holding register 2 of unit 14.
    source: Section 5.2.5
    origin: printed
    illustrative: Holding address 1 selects the temperature unit and takes only 0 or 1 (Table 6).
    state:
      holding: {1: [0]}
    request: "0E 06 00 01 00 03"
    response: "0E 06 00 01 00 03"
    meaning:
      request: {function: 6, address: 1, value: 3}
      response: {function: 6, address: 1, value: 3}
    then:
      holding: {1: [3]}

  - id: despatch.write-registers
    title: Write 10 and 258 to holding registers 5 and 6 of unit 14.
    source: Section 5.2.6
    origin: printed
    illustrative: Holding address 4 is the factory's, and address 5, the keypad lock, takes only 0 or 1 (Table 6).
    state:
      holding: {4: [0, 0]}
    request: "0E 10 00 04 00 02 04 00 0A 01 02"
    response: "0E 10 00 04 00 02"
    meaning:
      request: {function: 0x10, start: 4, quantity: 2, registers: [10, 258]}
      response: {function: 0x10, start: 4, quantity: 2}
    then:
      holding: {4: [10, 258]}

  - id: despatch.loopback
    title: Have unit 2 echo the word AA55h.
    source: Section 5.3.1.1
    origin: printed
    request: "02 08 00 00 AA 55"
    response: "02 08 00 00 AA 55"
    meaning:
      request: {function: 8, sub_function: 0, data: [0xAA55]}
      response: {function: 8, sub_function: 0, data: [0xAA55]}

  - id: despatch.restart
    title: Restart unit 2, which clears its counters.
    source: Section 5.3.1.2
    origin: printed
    state:
      variables: {bus_errors: 7, exceptions: 2, slave_messages: 108, no_responses: 2, overruns: 3}
    request: "02 08 00 01 00 00"
    response: "02 08 00 01 00 00"
    meaning:
      request: {function: 8, sub_function: 1, data: [0]}
      response: {function: 8, sub_function: 1, data: [0]}
    then:
      variables: {bus_errors: 0, exceptions: 0, slave_messages: 0, no_responses: 0, overruns: 0}

  - id: despatch.diagnostic-register
    title: Read the diagnostic register of unit 2, which shows an EEPROM error.
    source: Section 5.3.1.3
    origin: printed
    state:
      variables: {diagnostic_register: 0x0004}
    request: "02 08 00 02 00 00"
    response: "02 08 00 02 00 04"
    meaning:
      request: {function: 8, sub_function: 2, data: [0]}
      response: {function: 8, sub_function: 2, data: [0x0004]}

  - id: despatch.listen-only
    title: Put unit 23 in listen-only mode, without a reply.
    source: Section 5.3.1.4
    origin: printed
    request: "17 08 00 04 00 00"
    response: ""
    meaning:
      request: {function: 8, sub_function: 4, data: [0]}

  - id: despatch.clear-counters
    title: Clear the counters of unit 23.
    source: Section 5.3.1.5
    origin: printed
    note: By Table 9 the diagnostic register is kept, although the name there includes it.
    state:
      variables: {diagnostic_register: 4, bus_errors: 7, exceptions: 2, slave_messages: 108, no_responses: 2, overruns: 3}
    request: "17 08 00 0A 00 00"
    response: "17 08 00 0A 00 00"
    meaning:
      request: {function: 8, sub_function: 10, data: [0]}
      response: {function: 8, sub_function: 10, data: [0]}
    then:
      variables: {diagnostic_register: 4, bus_errors: 0, exceptions: 0, slave_messages: 0, no_responses: 0, overruns: 0}

  - id: despatch.bus-error-count
    title: Unit 9 has seen 7 frames with a bad CRC.
    source: Section 5.3.1.6
    origin: printed
    state:
      variables: {bus_errors: 7}
    request: "09 08 00 0C 00 00"
    response: "09 08 00 0C 00 07"
    meaning:
      request: {function: 8, sub_function: 12, data: [0]}
      response: {function: 8, sub_function: 12, data: [7]}

  - id: despatch.exception-count
    title: Unit 3 has sent 2 exception replies.
    source: Section 5.3.1.7
    origin: printed
    state:
      variables: {exceptions: 2}
    request: "03 08 00 0D 00 00"
    response: "03 08 00 0D 00 02"
    meaning:
      request: {function: 8, sub_function: 13, data: [0]}
      response: {function: 8, sub_function: 13, data: [2]}

  - id: despatch.slave-message-count
    title: Unit 5 has handled 108 messages.
    source: Section 5.3.1.8
    origin: printed
    state:
      variables: {slave_messages: 108}
    request: "05 08 00 0E 00 00"
    response: "05 08 00 0E 00 6C"
    meaning:
      request: {function: 8, sub_function: 14, data: [0]}
      response: {function: 8, sub_function: 14, data: [108]}

  - id: despatch.no-response-count
    title: Unit 9 has left 2 messages unanswered.
    source: Section 5.3.1.9
    origin: printed
    state:
      variables: {no_responses: 2}
    request: "09 08 00 0F 00 00"
    response: "09 08 00 0F 00 02"
    meaning:
      request: {function: 8, sub_function: 15, data: [0]}
      response: {function: 8, sub_function: 15, data: [2]}

  - id: despatch.overrun-count
    title: Unit 1 has lost 3 messages to overrun, framing or parity errors.
    source: Section 5.3.1.10
    origin: printed
    state:
      variables: {overruns: 3}
    request: "01 08 00 12 00 00"
    response: "01 08 00 12 00 03"
    meaning:
      request: {function: 8, sub_function: 18, data: [0]}
      response: {function: 8, sub_function: 18, data: [3]}

  - id: despatch.report-id
    title: Unit 15 gives product ID 1 and the software version V05.0.
    source: Section 5.3.2
    origin: printed
    note: Unlike the standard's, this reply has no run indicator.
    state:
      server_id: "01 56 30 35 2E 30"
    request: "0F 11"
    response: "0F 11 06 01 56 30 35 2E 30"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [1, 0x56, 0x30, 0x35, 0x2E, 0x30]}

  - id: despatch.exception-response
    title: Unit 6 refuses a read of eight outputs from number 119.
    source: Section 5.4
    origin: printed
    request: "06 01 00 76 00 08"
    response: "06 81 02"
    meaning:
      request: {function: 1, start: 118, quantity: 8}
      response: {function: 1, exception: 2}

  - id: despatch.framing-example
    title: Read holding registers 108 to 110 of unit 6, with both CRCs.
    source: Section 6.7
    origin: printed
    illustrative: Holding addresses 69 to 399 are illegal (Table 6).
    state:
      holding: {107: [0x022B, 0x0000, 0x0063]}
    request: "06 03 00 6B 00 03"
    response: "06 03 06 02 2B 00 00 00 62"
    checksums: {request_crc: "75 A0", response_crc: "88 49"}
    meaning:
      request: {function: 3, start: 107, quantity: 3}
      response: {function: 3, registers: [0x022B, 0x0000, 0x0063]}
    erratum:
      reason: >-
        The CRC bytes 88 49 match neither the printed reply nor their own caption, 8862h. With 0063h as the last
        register the CRC is 8862h, sent as 62 88. Figure 8 of Modicon's PI-MBUS-300 has that same reply.
      corrected: {response: "06 03 06 02 2B 00 00 00 63", response_crc: "62 88"}

  - id: despatch.read-manual-settings
    title: Read the manual mode's setpoint, high limit and events from unit 1.
    source: Section 7.1
    origin: printed
    note: The request's bytes stand in the sample program. The response is made from the three values in the text.
    state:
      holding: {16: [93, 113, 0]}
    request: "01 03 00 10 00 03"
    response: "01 03 06 00 5D 00 71 00 00"
    meaning:
      request: {function: 3, start: 16, quantity: 3}
      response: {function: 3, registers: [93, 113, 0]}

  # Scenarios told in prose, sent to unit 1.

  - id: despatch.write-coil-refused
    title: A write to a relay output is refused as an illegal function.
    source: Section 3.4 and Table 10
    origin: derived
    state:
      coils: {0: [0]}
    request: "01 05 00 00 FF 00"
    response: "01 85 01"
    meaning:
      request: {function: 5, address: 0, value: 0xFF00}
      response: {function: 5, exception: 1}
    then:
      coils: {0: [0]}
    erratum:
      reason: Section 3.4 numbers the single-output write 06. It is 05; 06 writes a register, and Table 8 supports it.
      claims:
        - {of: request, field: function, printed: [6], correct: [5]}

  - id: despatch.setpoints-together-refused
    title: Lowering the setpoint and its high limit in one write fails, and changes neither.
    source: Section 4.2
    origin: derived
    note: The new limit, 350, is checked against the old setpoint, 500. The exception code follows from 5.4.3.
    state:
      holding: {16: [500, 509]}
    request: "01 10 00 10 00 02 04 01 2C 01 5E"
    response: "01 90 03"
    meaning:
      request: {function: 0x10, start: 16, quantity: 2, registers: [300, 350]}
      response: {function: 0x10, exception: 3}
    then:
      holding: {16: [500, 509]}

  - id: despatch.setpoint-first
    title: Lowering the setpoint alone succeeds.
    source: Section 4.2
    origin: derived
    state:
      holding: {16: [500, 509]}
    request: "01 06 00 10 01 2C"
    response: "01 06 00 10 01 2C"
    meaning:
      request: {function: 6, address: 16, value: 300}
      response: {function: 6, address: 16, value: 300}
    then:
      holding: {16: [300, 509]}

  - id: despatch.high-limit-second
    title: Once the setpoint is lower, the high limit can follow.
    source: Section 4.2
    origin: derived
    state:
      holding: {16: [500, 509]}
    before:
      - {request: "01 06 00 10 01 2C", response: "01 06 00 10 01 2C"}
    request: "01 06 00 11 01 5E"
    response: "01 06 00 11 01 5E"
    meaning:
      request: {function: 6, address: 17, value: 350}
      response: {function: 6, address: 17, value: 350}
    then:
      holding: {16: [300, 350]}

  - id: despatch.change-mode
    title: Press the stop key, then select timer mode.
    source: Section 4.3
    origin: derived
    before:
      - {request: "01 06 01 92 00 00", response: "01 06 01 92 00 00"}
    request: "01 06 00 06 00 02"
    response: "01 06 00 06 00 02"
    meaning:
      request: {function: 6, address: 6, value: 2}
      response: {function: 6, address: 6, value: 2}
    then:
      holding: {6: [2]}

  - id: despatch.read-alarms
    title: Read the alarm status while alarms 2 and 3 are on.
    source: Section 4.5
    origin: derived
    state:
      input: {148: [0x0006]}
    request: "01 04 00 94 00 01"
    response: "01 04 02 00 06"
    meaning:
      request: {function: 4, start: 0x94, quantity: 1}
      response: {function: 4, registers: [0x0006]}
    erratum:
      reason: >-
        The example reads holding register 0098h, which Table 6 makes illegal. Table 5, and the start of the same
        paragraph, put the alarms in input register 0094h.
      claims:
        - {of: request, field: function, printed: [3], correct: [4]}
        - {of: request, field: start, printed: [0x98], correct: [0x94]}

  - id: despatch.lock-keypad
    title: Log in at level 2, then lock the keypad.
    source: Sections 4.1 and 4.7
    origin: derived
    note: The password, 222, is the reference slave's; the manual gives none.
    before:
      - {request: "01 06 00 00 00 DE", response: "01 06 00 00 00 DE"}
    request: "01 06 00 05 00 01"
    response: "01 06 00 05 00 01"
    meaning:
      request: {function: 6, address: 5, value: 1}
      response: {function: 6, address: 5, value: 1}
    then:
      holding: {5: [1]}

  - id: despatch.confirm-broadcast
    title: Clear the counters, broadcast one write, and find a message count of 1.
    source: Section 4.11
    origin: derived
    note: >-
      The broadcast sets the timer's soak band to 5. The procedure expects the count to equal the number of
      broadcasts, so neither diagnostic request is counted here; the manual says no more about that.
    state:
      holding: {68: [0]}
      variables: {slave_messages: 108}
    before:
      - {request: "01 08 00 0A 00 00", response: "01 08 00 0A 00 00"}
      - {request: "00 06 00 44 00 05", response: ""}
    request: "01 08 00 0E 00 00"
    response: "01 08 00 0E 00 01"
    meaning:
      request: {function: 8, sub_function: 14, data: [0]}
      response: {function: 8, sub_function: 14, data: [1]}
    then:
      holding: {68: [5]}

worked:
  - id: despatch.alarm-bits
    title: An alarm status of 6 stands for alarms 2 and 3.
    source: Section 4.5
    kind: bits
    raw: 0x0006
    set: [1, 2]

  - id: despatch.ambient-temperature
    title: The ambient temperature has one decimal, so 750 is 75.0 degrees Fahrenheit.
    source: Section 4.8
    kind: value
    raw: 750
    signed: false
    decimals: 1
    text: "75.0"

  - id: despatch.hours-and-minutes
    title: Twelve hours, with the hours in the high byte.
    source: Section 4.9
    kind: time
    raw: 0x0C00
    text: "12:00"

  - id: despatch.minutes-and-seconds
    title: 36 minutes and 42 seconds, with the minutes in the high byte.
    source: Section 4.9
    kind: time
    raw: 0x242A
    text: "36:42"

  - id: despatch.eeprom-error-bit
    title: A diagnostic register of 4 has only the EEPROM error bit set.
    source: Section 5.3.1.3 and Table 11
    kind: bits
    raw: 0x0004
    set: [2]

  - id: despatch.request-crc
    title: The CRC of a read request.
    source: Section 6.7
    kind: crc
    bytes: "06 03 00 6B 00 03"
    value: 0xA075
    wire: "75 A0"

  - id: despatch.response-crc
    title: The CRC of a reply with three registers.
    source: Section 6.7
    kind: crc
    bytes: "06 03 06 02 2B 00 00 00 63"
    value: 0x8862
    wire: "62 88"
    erratum:
      reason: The caption, 8862h, is right for a reply that ends in 63h. The last data byte and the CRC bytes are wrong.
      printed: {bytes: "06 03 06 02 2B 00 00 00 62", wire: "88 49"}
