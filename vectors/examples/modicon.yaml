# yaml-language-server: $schema=../schema/examples.schema.json
schema: 1
document: Modicon Modbus Protocol Reference Guide (PI-MBUS-300)
# The later standard took these examples over, so they are sent to generic devices too.
profiles: [modicon-984-785, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-m84, modicon-984, generic]

exchanges:
  # Printed exchanges, in the guide's order.

  - id: modicon.framing-example
    title: Read holding registers 40108 to 40110 of unit 6.
    source: Figures 7 and 8
    origin: printed
    state:
      holding: {107: [0x022B, 0x0000, 0x0063]}
    request: "06 03 00 6B 00 03"
    response: "06 03 06 02 2B 00 00 00 63"
    meaning:
      request: {function: 3, start: 107, quantity: 3}
      response: {function: 3, registers: [0x022B, 0x0000, 0x0063]}

  - id: modicon.read-coils
    title: Read coils 20 to 56 of unit 17.
    source: Figures 10 and 11
    origin: printed
    state:
      coils:
        19: [1, 0, 1, 1, 0, 0, 1, 1,  1, 1, 0, 1, 0, 1, 1, 0,  0, 1, 0, 0, 1, 1, 0, 1,  0, 1, 1, 1, 0, 0, 0, 0,
             1, 1, 0, 1, 1]
    request: "11 01 00 13 00 25"
    response: "11 01 05 CD 6B B2 0E 1B"
    meaning:
      request: {function: 1, start: 19, quantity: 37}
      response:
        function: 1
        bits: [1, 0, 1, 1, 0, 0, 1, 1,  1, 1, 0, 1, 0, 1, 1, 0,  0, 1, 0, 0, 1, 1, 0, 1,  0, 1, 1, 1, 0, 0, 0, 0,
               1, 1, 0, 1, 1]

  - id: modicon.read-discrete-inputs
    title: Read inputs 10197 to 10218 of unit 17.
    source: Figures 12 and 13
    origin: printed
    state:
      discrete: {196: [0, 0, 1, 1, 0, 1, 0, 1,  1, 1, 0, 1, 1, 0, 1, 1,  1, 0, 1, 0, 1, 1]}
    request: "11 02 00 C4 00 16"
    response: "11 02 03 AC DB 35"
    meaning:
      request: {function: 2, start: 196, quantity: 22}
      response: {function: 2, bits: [0, 0, 1, 1, 0, 1, 0, 1,  1, 1, 0, 1, 1, 0, 1, 1,  1, 0, 1, 0, 1, 1]}

  - id: modicon.read-holding-registers
    title: Read holding registers 40108 to 40110 of unit 17.
    source: Figures 14 and 15
    origin: printed
    state:
      holding: {107: [555, 0, 100]}
    request: "11 03 00 6B 00 03"
    response: "11 03 06 02 2B 00 00 00 64"
    meaning:
      request: {function: 3, start: 107, quantity: 3}
      response: {function: 3, registers: [555, 0, 100]}

  - id: modicon.read-input-registers
    title: Read input register 30009 of unit 17.
    source: Figures 16 and 17
    origin: printed
    state:
      input: {8: [10]}
    request: "11 04 00 08 00 01"
    response: "11 04 02 00 0A"
    meaning:
      request: {function: 4, start: 8, quantity: 1}
      response: {function: 4, registers: [10]}

  - id: modicon.write-coil
    title: Switch on coil 173 of unit 17.
    source: Figures 18 and 19
    origin: printed
    state:
      coils: {172: [0]}
    request: "11 05 00 AC FF 00"
    response: "11 05 00 AC FF 00"
    meaning:
      request: {function: 5, address: 172, value: 0xFF00}
      response: {function: 5, address: 172, value: 0xFF00}
    then:
      coils: {172: [1]}

  - id: modicon.write-register
    title: Write 3 to holding register 40002 of unit 17.
    source: Figures 20 and 21
    origin: printed
    state:
      holding: {1: [0]}
    request: "11 06 00 01 00 03"
    response: "11 06 00 01 00 03"
    meaning:
      request: {function: 6, address: 1, value: 3}
      response: {function: 6, address: 1, value: 3}
    then:
      holding: {1: [3]}

  - id: modicon.exception-status
    title: Read the exception status of unit 17, which a 984 takes from coils 1 to 8.
    source: Figures 22 and 23
    origin: printed
    state:
      coils: {0: [1, 0, 1, 1, 0, 1, 1, 0]}
    request: "11 07"
    response: "11 07 6D"
    meaning:
      request: {function: 7}
      response: {function: 7, status: 0x6D}

  - id: modicon.event-counter
    title: Read the event counter of unit 17 while a program command is in progress.
    source: Figures 24 and 25
    origin: printed
    state:
      variables: {program_busy: 0xFFFF, event_count: 264}
    request: "11 0B"
    response: "11 0B FF FF 01 08"
    meaning:
      request: {function: 0x0B}
      response: {function: 0x0B, status: 0xFFFF, event_count: 264}

  - id: modicon.event-log
    title: Read the event log of unit 17, which holds two events.
    source: Figures 26 and 27
    origin: printed
    state:
      variables: {program_busy: 0, event_count: 264, bus_messages: 289}
      events: [0x20, 0x00]
    request: "11 0C"
    response: "11 0C 08 00 00 01 08 01 21 20 00"
    meaning:
      request: {function: 0x0C}
      response: {function: 0x0C, status: 0, event_count: 264, message_count: 289, events: [0x20, 0x00]}
    erratum:
      reason: >-
        The text under Figure 27 takes event 20h for the entry into listen-only mode. The event layouts give that
        event as 04h, and 20h fits none of the four. Chapter 1 (Contents of the Data Field) also gives the event
        log's function code as 0Bh, which is the event counter's.
      claims:
        - {of: response, field: events, printed: [0x04, 0x00], correct: [0x20, 0x00]}
        - {of: request, field: function, printed: [0x0B], correct: [0x0C]}

  - id: modicon.write-coils
    title: Write coils 20 to 29 of unit 17.
    source: Figures 28 and 29
    origin: printed
    state:
      coils: {19: [0, 1, 0, 0, 1, 1, 0, 0,  0, 1]}
    request: "11 0F 00 13 00 0A 02 CD 01"
    response: "11 0F 00 13 00 0A"
    meaning:
      request: {function: 0x0F, start: 19, quantity: 10, bits: [1, 0, 1, 1, 0, 0, 1, 1,  1, 0]}
      response: {function: 0x0F, start: 19, quantity: 10}
    then:
      coils: {19: [1, 0, 1, 1, 0, 0, 1, 1,  1, 0]}

  - id: modicon.write-registers
    title: Write holding registers 40002 and 40003 of unit 17.
    source: Figures 30 and 31
    origin: printed
    state:
      holding: {1: [0, 0]}
    request: "11 10 00 01 00 02 04 00 0A 01 02"
    response: "11 10 00 01 00 02"
    meaning:
      request: {function: 0x10, start: 1, quantity: 2, registers: [0x000A, 0x0102]}
      response: {function: 0x10, start: 1, quantity: 2}
    then:
      holding: {1: [0x000A, 0x0102]}

  - id: modicon.report-id
    title: Ask unit 17 for its ID and run state.
    source: Figures 32 and 33
    origin: printed
    note: >-
      Only the request is printed. The response is derived from the 984's layout: ID 9, running, powered, memory
      unprotected, no stop code. The memory sizes and the segment count are arbitrary.
    state:
      server_id: "09 FF 08 20 20 00 A0 00 00"
    request: "11 11"
    response: "11 11 09 09 FF 08 20 20 00 A0 00 00"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [9, 0xFF, 8, 32, 32, 0x00, 0xA0, 0x00, 0x00]}

  - id: modicon.read-file-records
    title: Read two registers each from extended memory files 4 and 3 of unit 17.
    source: Figures 34 and 35
    origin: printed
    state:
      files:
        - {file: 4, record: 1, registers: [0x0DFE, 0x0020]}
        - {file: 3, record: 9, registers: [0x33CD, 0x0040]}
    request: "11 14 0E 06 00 04 00 01 00 02 06 00 03 00 09 00 02"
    response: "11 14 0C 05 06 0D FE 00 20 05 06 33 CD 00 40"
    meaning:
      request: {function: 0x14, files: [4, 3], records: [1, 9], lengths: [2, 2]}
      response: {function: 0x14, lengths: [2, 2], registers: [0x0DFE, 0x0020, 0x33CD, 0x0040]}

  - id: modicon.write-file-records
    title: Write registers 7 to 9 of extended memory file 4 of unit 17.
    source: Figures 36 and 37
    origin: printed
    state:
      files:
        - {file: 4, record: 7, registers: [0, 0, 0]}
    request: "11 15 0D 06 00 04 00 07 00 03 06 AF 04 BE 10 0D"
    response: "11 15 0D 06 00 04 00 07 00 03 06 AF 04 BE 10 0D"
    meaning:
      request: {function: 0x15, files: [4], records: [7], lengths: [3], registers: [0x06AF, 0x04BE, 0x100D]}
      response: {function: 0x15, files: [4], records: [7], lengths: [3], registers: [0x06AF, 0x04BE, 0x100D]}
    then:
      files:
        - {file: 4, record: 7, registers: [0x06AF, 0x04BE, 0x100D]}

  - id: modicon.mask-write
    title: Apply an AND mask and an OR mask to holding register 5 of unit 17.
    source: Figures 38 and 39
    origin: printed
    note: The register's old and new contents come from the worked arithmetic that precedes the figures.
    profile: modicon-984-785
    state:
      holding: {4: [0x0012]}
    request: "11 16 00 04 00 F2 00 25"
    response: "11 16 00 04 00 F2 00 25"
    meaning:
      request: {function: 0x16, address: 4, and_mask: 0xF2, or_mask: 0x25}
      response: {function: 0x16, address: 4, and_mask: 0xF2, or_mask: 0x25}
    then:
      holding: {4: [0x0017]}

  - id: modicon.read-write-registers
    title: Write holding registers 16 to 18 and read 5 to 10 of unit 17 in one exchange.
    source: Figures 40 and 41
    origin: printed
    profile: modicon-984-785
    state:
      holding:
        4: [0x00FE, 0x0ACD, 0x0001, 0x0003, 0x000D, 0x00FF]
        15: [0, 0, 0]
    request: "11 17 00 04 00 06 00 0F 00 03 06 00 FF 00 FF 00 FF"
    response: "11 17 0C 00 FE 0A CD 00 01 00 03 00 0D 00 FF"
    meaning:
      request:
        function: 0x17
        read_start: 4
        read_quantity: 6
        write_start: 15
        write_quantity: 3
        registers: [0x00FF, 0x00FF, 0x00FF]
      response: {function: 0x17, registers: [0x00FE, 0x0ACD, 0x0001, 0x0003, 0x000D, 0x00FF]}
    then:
      holding: {15: [0x00FF, 0x00FF, 0x00FF]}

  - id: modicon.read-fifo
    title: Read the three-entry queue whose pointer is register 41247 of unit 17; the queue stays as it is.
    source: Figures 42 and 43
    origin: printed
    profile: modicon-984-785
    state:
      ranges: {holding: 0-1999}
      holding: {1246: [3, 440, 4740, 4898]}
    request: "11 18 04 DE"
    response: "11 18 00 08 00 03 01 B8 12 84 13 22"
    meaning:
      request: {function: 0x18, address: 1246}
      response: {function: 0x18, registers: [440, 4740, 4898]}
    then:
      holding: {1246: [3, 440, 4740, 4898]}

  - id: modicon.loopback
    title: Have unit 17 echo the word A537h.
    source: Figures 44 and 45
    origin: printed
    request: "11 08 00 00 A5 37"
    response: "11 08 00 00 A5 37"
    meaning:
      request: {function: 8, sub_function: 0, data: [0xA537]}
      response: {function: 8, sub_function: 0, data: [0xA537]}

  - id: modicon.exception-response
    title: Unit 10, which has 512 coils, refuses a read of the coil at address 04A1h.
    source: Appendix A, Figure 46
    origin: printed
    state:
      ranges: {coils: 0-511}
    request: "0A 01 04 A1 00 01"
    response: "0A 81 02"
    checksums: {request_lrc: "4F", response_lrc: "73"}
    meaning:
      request: {function: 1, start: 1185, quantity: 1}
      response: {function: 1, exception: 2}
    erratum:
      reason: The text converts 04A1h to 1245. It is 1185, and the printed LRC agrees with the bytes 04 A1.
      claims:
        - {of: request, field: start, printed: [1245], correct: [1185]}

  # Function 07 on the models that keep their status in other coils.

  - id: modicon.exception-status-484
    title: A 484 takes its exception status from coils 257 to 264; the first shows a good battery.
    source: Function 07, text under Figure 23
    origin: derived
    profile: modicon-484
    state:
      ranges: {coils: 0-511}
      coils: {256: [1, 0, 1, 1, 0, 1, 1, 0]}
    request: "11 07"
    response: "11 07 6D"
    meaning:
      request: {function: 7}
      response: {function: 7, status: 0x6D}

  - id: modicon.exception-status-884
    title: An 884 takes its exception status from coils 761 to 768.
    source: Function 07, table of coil assignments
    origin: derived
    note: The bytes are those of Figures 22 and 23.
    profile: modicon-884
    state:
      ranges: {coils: 0-767}
      coils: {760: [1, 0, 1, 1, 0, 1, 1, 0]}
    request: "11 07"
    response: "11 07 6D"
    meaning:
      request: {function: 7}
      response: {function: 7, status: 0x6D}

  # Function 17, one layout per model. The count and the ID are the guide's; the other fields are chosen.

  - id: modicon.report-id-184-384
    title: A running 384 gives the short, four-byte form of its ID.
    source: Function 17, 184/384
    origin: derived
    note: Bit 2 of the status word marks a 384. The word is taken to go high byte first, like every other.
    profile: modicon-184-384
    state:
      server_id: "02 FF 00 04"
    request: "11 11"
    response: "11 11 04 02 FF 00 04"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [2, 0xFF, 0x00, 0x04]}

  - id: modicon.report-id-484
    title: A running 484 gives ID 1 in five bytes.
    source: Function 17, 484
    origin: derived
    note: The guide gives no coding for the system state and the two configuration bytes; they are zero here.
    profile: modicon-484
    state:
      server_id: "01 FF 00 00 00"
    request: "11 11"
    response: "11 11 05 01 FF 00 00 00"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [1, 0xFF, 0, 0, 0]}

  - id: modicon.report-id-584
    title: A running 584 gives ID 3 in nine bytes.
    source: Function 17, 584
    origin: derived
    note: >-
      State word A0A0h: port 1 is set up and has an address, power is on, memory is unprotected. The memory sizes
      and the segment count are arbitrary.
    profile: modicon-584
    state:
      server_id: "03 FF 02 04 01 A0 A0 00 00"
    request: "11 11"
    response: "11 11 09 03 FF 02 04 01 A0 A0 00 00"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [3, 0xFF, 2, 4, 1, 0xA0, 0xA0, 0x00, 0x00]}

  - id: modicon.report-id-884
    title: A running 884 gives ID 8 in eight bytes.
    source: Function 17, 884
    origin: derived
    note: Port 1, 8 kilobytes of memory and no hook bits are arbitrary; the reserved bytes are zero here.
    profile: modicon-884
    state:
      server_id: "08 FF 01 08 00 00 00 00"
    request: "11 11"
    response: "11 11 08 08 FF 01 08 00 00 00 00"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [8, 0xFF, 1, 8, 0, 0, 0, 0]}

  - id: modicon.report-id-m84
    title: A running Micro 84 with 2K of memory gives ID 0 in eight bytes.
    source: Function 17, Micro 84
    origin: derived
    note: Port 1 is arbitrary.
    profile: modicon-m84
    state:
      server_id: "00 FF 01 02 00 00 00 00"
    request: "11 11"
    response: "11 11 08 00 FF 01 02 00 00 00 00"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [0, 0xFF, 1, 2, 0, 0, 0, 0]}
    erratum:
      reason: >-
        The layout states a count of 8 and describes only 5 bytes, the last of them unused and zero. This vector
        keeps the count and carries the zeros on to the eighth byte.

  - id: modicon.report-id-984
    title: A 984 that was stopped from a peripheral port gives ID 9 in nine bytes.
    source: Function 17, 984
    origin: derived
    note: >-
      Stopped shows as run indicator 00h and as bit 6 of the state word; bit 15 of the stop code gives the cause.
      The memory sizes and the segment count are arbitrary.
    profile: modicon-984
    state:
      server_id: "09 00 04 02 01 00 E0 80 00"
    request: "11 11"
    response: "11 11 09 09 00 04 02 01 00 E0 80 00"
    meaning:
      request: {function: 0x11}
      response: {function: 0x11, bytes: [9, 0x00, 4, 2, 1, 0x00, 0xE0, 0x80, 0x00]}

  # Function 24's stated refusal.

  - id: modicon.read-fifo-too-long
    title: A queue of 32 entries, one over the limit, is refused with exception 03.
    source: Function 24, Response
    origin: derived
    profile: modicon-984-785
    state:
      ranges: {holding: 0-1999}
      holding: {1246: [32]}
    request: "11 18 04 DE"
    response: "11 98 03"
    meaning:
      request: {function: 0x18, address: 1246}
      response: {function: 0x18, exception: 3}

  # The tables of chapter 3, sent to unit 17 as in Figure 44. Counter values are arbitrary, and all differ.

  - id: modicon.restart
    title: Restart the port, which clears the counters and keeps the event log.
    source: Chapter 3, subfunction 01
    origin: derived
    state:
      variables: {bus_messages: 289, bus_errors: 7, exceptions: 2, event_count: 264}
    request: "11 08 00 01 00 00"
    response: "11 08 00 01 00 00"
    meaning:
      request: {function: 8, sub_function: 1, data: [0x0000]}
      response: {function: 8, sub_function: 1, data: [0x0000]}
    then:
      variables: {bus_messages: 0, bus_errors: 0, exceptions: 0, event_count: 0}

  - id: modicon.restart-clearing-log
    title: Restart the port and clear the event log as well.
    source: Chapter 3, subfunction 01
    origin: derived
    state:
      variables: {bus_messages: 289, bus_errors: 7, exceptions: 2, event_count: 264}
    request: "11 08 00 01 FF 00"
    response: "11 08 00 01 FF 00"
    meaning:
      request: {function: 8, sub_function: 1, data: [0xFF00]}
      response: {function: 8, sub_function: 1, data: [0xFF00]}
    then:
      variables: {bus_messages: 0, bus_errors: 0, exceptions: 0, event_count: 0}

  - id: modicon.diagnostic-register
    title: Read the diagnostic register.
    source: Chapter 3, subfunction 02
    origin: derived
    note: On a 584 or 984, bit 15 shows a stop from a peripheral port.
    state:
      variables: {diagnostic_register: 0x8000}
    request: "11 08 00 02 00 00"
    response: "11 08 00 02 80 00"
    meaning:
      request: {function: 8, sub_function: 2, data: [0]}
      response: {function: 8, sub_function: 2, data: [0x8000]}

  - id: modicon.change-ascii-delimiter
    title: Set the character that ends an ASCII frame.
    source: Chapter 3, subfunction 03
    origin: derived
    note: The character is the default, line feed, so that the framing of later requests stays as it was.
    request: "11 08 00 03 0A 00"
    response: "11 08 00 03 0A 00"
    meaning:
      request: {function: 8, sub_function: 3, data: [0x0A00]}
      response: {function: 8, sub_function: 3, data: [0x0A00]}

  - id: modicon.listen-only
    title: Enter listen-only mode, without a reply.
    source: Chapter 3, subfunction 04
    origin: derived
    request: "11 08 00 04 00 00"
    response: ""
    meaning:
      request: {function: 8, sub_function: 4, data: [0]}

  - id: modicon.listen-only-ignores-requests
    title: In listen-only mode a loopback goes unanswered.
    source: Chapter 3, subfunction 04
    origin: derived
    before:
      - {request: "11 08 00 04 00 00", response: ""}
    request: "11 08 00 00 A5 37"
    response: ""
    meaning:
      request: {function: 8, sub_function: 0, data: [0xA537]}

  - id: modicon.restart-ends-listen-only
    title: A restart in listen-only mode gets no reply, and the next request does.
    source: Chapter 3, subfunction 01
    origin: derived
    before:
      - {request: "11 08 00 04 00 00", response: ""}
      - {request: "11 08 00 01 00 00", response: ""}
    request: "11 08 00 00 A5 37"
    response: "11 08 00 00 A5 37"
    meaning:
      request: {function: 8, sub_function: 0, data: [0xA537]}
      response: {function: 8, sub_function: 0, data: [0xA537]}

  - id: modicon.clear-counters
    title: A 984 clears its counters and keeps its diagnostic register.
    source: Chapter 3, subfunction 10
    origin: derived
    state:
      variables: {diagnostic_register: 0x8000, bus_messages: 289, bus_errors: 7, exceptions: 2, event_count: 264}
    request: "11 08 00 0A 00 00"
    response: "11 08 00 0A 00 00"
    meaning:
      request: {function: 8, sub_function: 0x0A, data: [0]}
      response: {function: 8, sub_function: 0x0A, data: [0]}
    then:
      variables: {diagnostic_register: 0x8000, bus_messages: 0, bus_errors: 0, exceptions: 0, event_count: 0}

  - id: modicon.clear-counters-484
    title: A 484 clears its diagnostic register along with its counters.
    source: Chapter 3, subfunction 10
    origin: derived
    profile: modicon-484
    state:
      variables: {diagnostic_register: 0x0001, bus_messages: 289, bus_errors: 7, exceptions: 2}
    request: "11 08 00 0A 00 00"
    response: "11 08 00 0A 00 00"
    meaning:
      request: {function: 8, sub_function: 0x0A, data: [0]}
      response: {function: 8, sub_function: 0x0A, data: [0]}
    then:
      variables: {diagnostic_register: 0, bus_messages: 0, bus_errors: 0, exceptions: 0}

  - id: modicon.bus-message-count
    title: Read how many messages were seen on the bus.
    source: Chapter 3, subfunction 11
    origin: derived
    state:
      variables: {bus_messages: 289}
    request: "11 08 00 0B 00 00"
    response: "11 08 00 0B 01 21"
    meaning:
      request: {function: 8, sub_function: 0x0B, data: [0]}
      response: {function: 8, sub_function: 0x0B, data: [289]}

  - id: modicon.bus-error-count
    title: Read how many frames had a bad CRC.
    source: Chapter 3, subfunction 12
    origin: derived
    state:
      variables: {bus_errors: 7}
    request: "11 08 00 0C 00 00"
    response: "11 08 00 0C 00 07"
    meaning:
      request: {function: 8, sub_function: 0x0C, data: [0]}
      response: {function: 8, sub_function: 0x0C, data: [7]}

  - id: modicon.exception-count
    title: Read how many exception replies were sent.
    source: Chapter 3, subfunction 13
    origin: derived
    state:
      variables: {exceptions: 2}
    request: "11 08 00 0D 00 00"
    response: "11 08 00 0D 00 02"
    meaning:
      request: {function: 8, sub_function: 0x0D, data: [0]}
      response: {function: 8, sub_function: 0x0D, data: [2]}

  - id: modicon.slave-message-count
    title: Read how many messages for this unit, or broadcasts, were handled.
    source: Chapter 3, subfunction 14
    origin: derived
    note: The 984 lacks this subfunction.
    profile: modicon-584
    state:
      variables: {slave_messages: 260}
    request: "11 08 00 0E 00 00"
    response: "11 08 00 0E 01 04"
    meaning:
      request: {function: 8, sub_function: 0x0E, data: [0]}
      response: {function: 8, sub_function: 0x0E, data: [260]}

  - id: modicon.no-response-count
    title: Read how many messages for this unit got no reply.
    source: Chapter 3, subfunction 15
    origin: derived
    note: The 984 lacks this subfunction.
    profile: modicon-584
    state:
      variables: {no_responses: 5}
    request: "11 08 00 0F 00 00"
    response: "11 08 00 0F 00 05"
    meaning:
      request: {function: 8, sub_function: 0x0F, data: [0]}
      response: {function: 8, sub_function: 0x0F, data: [5]}

  - id: modicon.nak-count
    title: Read how many replies were exception 07.
    source: Chapter 3, subfunction 16
    origin: derived
    state:
      variables: {naks: 1}
    request: "11 08 00 10 00 00"
    response: "11 08 00 10 00 01"
    meaning:
      request: {function: 8, sub_function: 0x10, data: [0]}
      response: {function: 8, sub_function: 0x10, data: [1]}

  - id: modicon.busy-count
    title: Read how many replies were exception 06.
    source: Chapter 3, subfunction 17
    origin: derived
    state:
      variables: {busy_replies: 4}
    request: "11 08 00 11 00 00"
    response: "11 08 00 11 00 04"
    meaning:
      request: {function: 8, sub_function: 0x11, data: [0]}
      response: {function: 8, sub_function: 0x11, data: [4]}

  - id: modicon.overrun-count
    title: Read how many messages were lost to a character overrun.
    source: Chapter 3, subfunction 18
    origin: derived
    state:
      variables: {overruns: 3}
    request: "11 08 00 12 00 00"
    response: "11 08 00 12 00 03"
    meaning:
      request: {function: 8, sub_function: 0x12, data: [0]}
      response: {function: 8, sub_function: 0x12, data: [3]}

  - id: modicon.iop-overrun-count
    title: Read how many messages an 884 lost to an IOP overrun.
    source: Chapter 3, subfunction 19
    origin: derived
    profile: modicon-884
    state:
      variables: {overruns: 6}
    request: "11 08 00 13 00 00"
    response: "11 08 00 13 00 06"
    meaning:
      request: {function: 8, sub_function: 0x13, data: [0]}
      response: {function: 8, sub_function: 0x13, data: [6]}

  - id: modicon.clear-overruns
    title: An 884 clears its overrun counter and the flag in bit 0 of its diagnostic register.
    source: Chapter 3, subfunction 20
    origin: derived
    profile: modicon-884
    state:
      variables: {overruns: 6, diagnostic_register: 0x0001}
    request: "11 08 00 14 00 00"
    response: "11 08 00 14 00 00"
    meaning:
      request: {function: 8, sub_function: 0x14, data: [0]}
      response: {function: 8, sub_function: 0x14, data: [0]}
    then:
      variables: {overruns: 0, diagnostic_register: 0}

  - id: modicon.clear-plus-statistics
    title: Clear the Modbus Plus statistics.
    source: Chapter 3, subfunction 21
    origin: derived
    request: "11 08 00 15 00 04"
    response: "11 08 00 15 00 04"
    meaning:
      request: {function: 8, sub_function: 0x15, data: [4]}
      response: {function: 8, sub_function: 0x15, data: [4]}

worked:
  - id: modicon.reference-coil-1
    title: Coil 1 is at address 0.
    source: Chapter 2, Data Addresses in Modbus Messages
    kind: reference
    table: coils
    number: 1
    address: 0x0000

  - id: modicon.reference-coil-127
    title: Coil 127 is at address 126.
    source: Chapter 2, Data Addresses in Modbus Messages
    kind: reference
    table: coils
    number: 127
    address: 0x007E

  - id: modicon.reference-40001
    title: Holding register 40001 is at address 0.
    source: Chapter 2, Data Addresses in Modbus Messages
    kind: reference
    table: holding
    number: 40001
    address: 0x0000

  - id: modicon.reference-40108
    title: Holding register 40108 is at address 107.
    source: Chapter 2, Data Addresses in Modbus Messages
    kind: reference
    table: holding
    number: 40108
    address: 0x006B

  - id: modicon.reference-10197
    title: Input 10197 is at address 196.
    source: Figure 12
    kind: reference
    table: discrete
    number: 10197
    address: 0x00C4

  - id: modicon.reference-30009
    title: Input register 30009 is at address 8.
    source: Figure 16
    kind: reference
    table: input
    number: 30009
    address: 0x0008

  - id: modicon.reference-coil-20
    title: Coil 20 is at address 19.
    source: Function 15, Query
    kind: reference
    table: coils
    number: 20
    address: 0x0013

  - id: modicon.reference-41247
    title: Holding register 41247 is at address 1246.
    source: Function 24, Query
    kind: reference
    table: holding
    number: 41247
    address: 0x04DE

  - id: modicon.exception-function
    title: An exception reply to function 03 carries the code 83h.
    source: Chapter 1, How the Function Field is Handled
    kind: exception-function
    function: 0x03
    reply: 0x83

  - id: modicon.parity
    title: The parity bit of a byte with four ones.
    source: Chapter 1, Parity Checking
    kind: parity
    byte: 0xC5
    even: 0
    odd: 1

  - id: modicon.ascii-byte
    title: In ASCII mode the byte 63h goes as two characters.
    source: Chapter 2, Field Contents in Modbus Messages
    kind: lrc-order
    note: This is a data byte; it is spelt in the same way as an LRC.
    value: 0x63
    text: "63"

  - id: modicon.ascii-request
    title: A read request takes 17 characters in ASCII and 8 bytes in RTU.
    source: Figure 7
    kind: ascii-frame
    bytes: "06 03 00 6B 00 03"
    text: ":0603006B0003"
    ascii_length: 17
    rtu_length: 8

  - id: modicon.ascii-response
    title: A reply with three registers takes 23 characters in ASCII and 11 bytes in RTU.
    source: Figure 8
    kind: ascii-frame
    bytes: "06 03 06 02 2B 00 00 00 63"
    text: ":060306022B00000063"
    ascii_length: 23
    rtu_length: 11

  - id: modicon.mask-arithmetic
    title: Masks F2h and 25h turn 12h into 17h.
    source: Function 22, Query
    kind: mask
    current: 0x12
    and_mask: 0xF2
    or_mask: 0x25
    result: 0x17
    erratum:
      reason: >-
        The formula lacks the NOT over its second AND mask, and so gives 32h. The worked lines use the complement,
        0Dh, and reach 17h.
      printed: {result: 0x32}

  - id: modicon.mask-without-or
    title: With an OR mask of zero, only the AND mask acts.
    source: Function 22, Query
    kind: mask
    note: The rule is stated without numbers; these are the worked example's.
    current: 0x12
    and_mask: 0xF2
    or_mask: 0x00
    result: 0x12

  - id: modicon.mask-without-and
    title: With an AND mask of zero, the register takes the OR mask.
    source: Function 22, Query
    kind: mask
    note: The rule is stated without numbers; these are the worked example's.
    current: 0x12
    and_mask: 0x00
    or_mask: 0x25
    result: 0x25

  - id: modicon.lrc-order
    title: An LRC goes high digit first.
    source: Appendix C, Figure 47
    kind: lrc-order
    value: 0x61
    text: "61"

  - id: modicon.crc-order
    title: A CRC goes low byte first.
    source: Appendix C, Figure 48
    kind: crc-order
    value: 0x1241
    wire: "41 12"

  - id: modicon.crc-table
    title: The 256 entries of the CRC look-up table.
    source: Appendix C, High-Order Byte Table and Low-Order Byte Table
    kind: crc-table
    note: >-
      The guide's routine keeps its CRC byte-swapped, so its high-order table gives each entry's low byte, and its
      low-order table the high byte.
    entries: [
      0x0000, 0xC0C1, 0xC181, 0x0140, 0xC301, 0x03C0, 0x0280, 0xC241,
      0xC601, 0x06C0, 0x0780, 0xC741, 0x0500, 0xC5C1, 0xC481, 0x0440,
      0xCC01, 0x0CC0, 0x0D80, 0xCD41, 0x0F00, 0xCFC1, 0xCE81, 0x0E40,
      0x0A00, 0xCAC1, 0xCB81, 0x0B40, 0xC901, 0x09C0, 0x0880, 0xC841,
      0xD801, 0x18C0, 0x1980, 0xD941, 0x1B00, 0xDBC1, 0xDA81, 0x1A40,
      0x1E00, 0xDEC1, 0xDF81, 0x1F40, 0xDD01, 0x1DC0, 0x1C80, 0xDC41,
      0x1400, 0xD4C1, 0xD581, 0x1540, 0xD701, 0x17C0, 0x1680, 0xD641,
      0xD201, 0x12C0, 0x1380, 0xD341, 0x1100, 0xD1C1, 0xD081, 0x1040,
      0xF001, 0x30C0, 0x3180, 0xF141, 0x3300, 0xF3C1, 0xF281, 0x3240,
      0x3600, 0xF6C1, 0xF781, 0x3740, 0xF501, 0x35C0, 0x3480, 0xF441,
      0x3C00, 0xFCC1, 0xFD81, 0x3D40, 0xFF01, 0x3FC0, 0x3E80, 0xFE41,
      0xFA01, 0x3AC0, 0x3B80, 0xFB41, 0x3900, 0xF9C1, 0xF881, 0x3840,
      0x2800, 0xE8C1, 0xE981, 0x2940, 0xEB01, 0x2BC0, 0x2A80, 0xEA41,
      0xEE01, 0x2EC0, 0x2F80, 0xEF41, 0x2D00, 0xEDC1, 0xEC81, 0x2C40,
      0xE401, 0x24C0, 0x2580, 0xE541, 0x2700, 0xE7C1, 0xE681, 0x2640,
      0x2200, 0xE2C1, 0xE381, 0x2340, 0xE101, 0x21C0, 0x2080, 0xE041,
      0xA001, 0x60C0, 0x6180, 0xA141, 0x6300, 0xA3C1, 0xA281, 0x6240,
      0x6600, 0xA6C1, 0xA781, 0x6740, 0xA501, 0x65C0, 0x6480, 0xA441,
      0x6C00, 0xACC1, 0xAD81, 0x6D40, 0xAF01, 0x6FC0, 0x6E80, 0xAE41,
      0xAA01, 0x6AC0, 0x6B80, 0xAB41, 0x6900, 0xA9C1, 0xA881, 0x6840,
      0x7800, 0xB8C1, 0xB981, 0x7940, 0xBB01, 0x7BC0, 0x7A80, 0xBA41,
      0xBE01, 0x7EC0, 0x7F80, 0xBF41, 0x7D00, 0xBDC1, 0xBC81, 0x7C40,
      0xB401, 0x74C0, 0x7580, 0xB541, 0x7700, 0xB7C1, 0xB681, 0x7640,
      0x7200, 0xB2C1, 0xB381, 0x7340, 0xB101, 0x71C0, 0x7080, 0xB041,
      0x5000, 0x90C1, 0x9181, 0x5140, 0x9301, 0x53C0, 0x5280, 0x9241,
      0x9601, 0x56C0, 0x5780, 0x9741, 0x5500, 0x95C1, 0x9481, 0x5440,
      0x9C01, 0x5CC0, 0x5D80, 0x9D41, 0x5F00, 0x9FC1, 0x9E81, 0x5E40,
      0x5A00, 0x9AC1, 0x9B81, 0x5B40, 0x9901, 0x59C0, 0x5880, 0x9841,
      0x8801, 0x48C0, 0x4980, 0x8941, 0x4B00, 0x8BC1, 0x8A81, 0x4A40,
      0x4E00, 0x8EC1, 0x8F81, 0x4F40, 0x8D01, 0x4DC0, 0x4C80, 0x8C41,
      0x4400, 0x84C1, 0x8581, 0x4540, 0x8701, 0x47C0, 0x4680, 0x8641,
      0x8201, 0x42C0, 0x4380, 0x8341, 0x4100, 0x81C1, 0x8081, 0x4040]
