# yaml-language-server: $schema=../../schema/profile.schema.json
# What the standards say of every slave. All profiles build on this one. It supports no function and has no map.
# "Application Protocol" is the Modbus Application Protocol Specification V1.1b3, and "Serial Line" is Modbus over
# Serial Line V1.02.
schema: 1
name: standard
title: The Modbus standards

line: {baud: 19200, parity: even, source: "Serial Line V1.02, 2.5 and 3.2"}
stray_writes: irreversible

# Where the source is `entry`, no standard asks for the answer: it follows from what a profile says of a register.
answers:
  unsupported_function:
    pass: [1]
    rule: A function that the device does not implement gets exception 01.
    source: Application Protocol V1.1b3, 4.5 and 7
  invalid_function:
    pass: [1, silence]
    rule: Function codes 00 and 80-FF are not requests; they get exception 01 or nothing.
    source: Application Protocol V1.1b3, 4.1 and 7
  unknown_format:
    pass: [3, 2, 4, 5, 7, 8, served]
    rule: A function that the device implements gets a reply, and not exception 01.
    source: Serial Line V1.02, 2.4.2
  unsupported_sub_function:
    pass: [1]
    warn: [3]
    rule: A sub-function that the device does not implement gets exception 01.
    source: Application Protocol V1.1b3, 6.8.2, figure 18
  sub_function_data:
    pass: [3]
    warn: [served]
    rule: A diagnostic whose data is not the prescribed value gets exception 03.
    source: Application Protocol V1.1b3, 6.8.1 and figure 18
  loopback_length:
    pass: [served, 3]
    rule: A loopback with other than two data bytes is echoed or gets exception 03.
    source: Application Protocol V1.1b3, 6.8.1 and figure 18
  listen_only:
    pass: [silence]
    rule: The request that starts listen-only mode gets no reply, and nor does any other until a restart.
    source: Application Protocol V1.1b3, 6.8.1
  short_request:
    pass: [3]
    warn: [silence, 1, 2, 4]
    rule: A request that ends before its fields do, with a good checksum, gets exception 03 and is not carried out.
    source: Application Protocol V1.1b3, 7; Serial Line V1.02, 6.1.2
  long_request:
    pass: [3]
    warn: [served, silence, 1, 2, 4]
    rule: A request with bytes after its last field, with a good checksum, gets exception 03.
    source: Application Protocol V1.1b3, 7; Serial Line V1.02, 6.1.2
  longest_frame:
    pass: [served]
    warn: [silence]
    rule: A frame of 256 bytes is legal, and is answered like any other.
    source: Serial Line V1.02, 2.5.1
  oversize_frame:
    pass: [silence, 3]
    rule: A frame longer than 256 bytes is dropped, or gets exception 03.
    source: Serial Line V1.02, 2.5.1
  zero_quantity:
    pass: [3]
    rule: A quantity of zero gets exception 03.
    source: Application Protocol V1.1b3, figures 11-14, 21, 22 and 27
  above_limit:
    pass: [3, 2]
    warn: [served]
    rule: A quantity between the device's limit and the standard's should get exception 03 or 02.
    source: Application Protocol V1.1b3, 7
  above_standard_limit:
    pass: [3]
    rule: >-
      A quantity above the function's limit (2000 bits or 125 registers read; 1968 coils or 123 registers written,
      121 with function 17h) gets exception 03.
    source: Application Protocol V1.1b3, 6.1-6.4, 6.11, 6.12 and 6.17
  byte_count:
    pass: [3]
    rule: A byte count that does not match the quantity gets exception 03, and nothing is written.
    source: Application Protocol V1.1b3, figures 21, 22, 24, 25 and 27
  bad_start:
    pass: [2]
    rule: A request for an address that does not exist gets exception 02.
    source: Application Protocol V1.1b3, 7
  bad_end:
    pass: [2]
    rule: Every address of a range must exist; a range that leaves the map gets exception 02.
    source: Application Protocol V1.1b3, 7
  wrap:
    pass: [2]
    rule: A range that would pass address FFFF does not wrap round; it gets exception 02.
    source: Application Protocol V1.1b3, 4.4 and 7
  partial_item:
    pass: [served, 2, 3, 4]
    rule: A request for part of a value that spans registers is served, or gets exception 02, 03 or 04.
    source: entry
  read_only:
    pass: [2, 3, 4]
    rule: A write to a read-only address gets exception 02, 03 or 04, and changes nothing.
    source: entry
  write_only:
    pass: [2, 3, 4, served]
    rule: A read of a write-only address is served, or gets exception 02, 03 or 04.
    source: entry
  access_denied:
    pass: [2, 1, 3, 4]
    rule: A request that a password or a mode forbids gets an exception, and changes nothing.
    source: entry
  coil_value:
    pass: [3]
    rule: Function 05 takes only FF00 and 0000; any other value gets exception 03 and leaves the coil alone.
    source: Application Protocol V1.1b3, 6.5 and figure 15
  out_of_range:
    pass: [3, 4]
    rule: A value outside the register's stated range gets an exception, and is not stored.
    source: entry
  unlisted_value:
    pass: [served, 4]
    warn: [3]
    rule: Exception 03 is for a malformed request, not for a value that the application dislikes.
    source: Application Protocol V1.1b3, 7
  file_reference:
    pass: [2, 3]
    rule: A file request's reference type must be 06; any other gets exception 02 or 03.
    source: Application Protocol V1.1b3, 6.14, 6.15, figures 24 and 25
  file_empty_group:
    pass: [3, 2, 4, served]
    rule: A file request for no registers gets a reply of some kind.
    source: Serial Line V1.02, 2.4.2
  file_large:
    pass: [served, 2, 3, 4]
    rule: A file request that nearly fills a frame is served or refused.
    source: Application Protocol V1.1b3, 6.14, 6.15 and 7
  file_oversize:
    pass: [3, 2, 4]
    rule: A file read whose reply would not fit 253 bytes gets an exception.
    source: Application Protocol V1.1b3, 6.14 and 7
  fifo_length:
    pass: [3]
    rule: A queue of more than 31 registers gets exception 03.
    source: Application Protocol V1.1b3, 6.18
  mei_type:
    pass: [1, 3]
    warn: [2]
    rule: Function 2Bh with a reserved MEI type gets exception 01 or 03.
    source: Application Protocol V1.1b3, 6.19 and 7
  id_code:
    pass: [3]
    rule: An identification access code other than 01 to 04 gets exception 03.
    source: Application Protocol V1.1b3, 6.21
  id_single_access:
    pass: [3, 1]
    warn: [2, served]
    rule: A device whose conformity level offers only stream access refuses access code 04 with exception 01 or 03.
    source: Application Protocol V1.1b3, 6.21 and 7
  id_object:
    pass: [2]
    rule: A request for one identification object that the device lacks gets exception 02.
    source: Application Protocol V1.1b3, 6.21
  id_stream_object:
    pass: [served]
    warn: [2]
    rule: A stream request for an unknown identification object is answered as if it named object 00.
    source: Application Protocol V1.1b3, 6.21
  split_frame:
    pass: [silence]
    warn: [served]
    rule: A silence of more than 1.5 characters inside a frame makes it incomplete, and the frame is discarded.
    source: Serial Line V1.02, 2.5.1.1
  missing_terminator:
    pass: [silence]
    rule: An ASCII frame that does not end with CR LF gets no reply.
    source: Serial Line V1.02, 2.5.2.1

functions:
  read-coils:
    code: 0x01
    rule: >-
      Function 01 returns the coils asked for, one bit each from the lowest bit up, after a byte count; spare bits
      are zero.
    source: Application Protocol V1.1b3, 6.1
  read-discrete:
    code: 0x02
    rule: >-
      Function 02 returns the inputs asked for, one bit each from the lowest bit up, after a byte count; spare bits
      are zero.
    source: Application Protocol V1.1b3, 6.2
  read-holding:
    code: 0x03
    rule: Function 03 returns the registers asked for, two bytes each, after a byte count.
    source: Application Protocol V1.1b3, 6.3
  read-input:
    code: 0x04
    rule: Function 04 returns the registers asked for, two bytes each, after a byte count.
    source: Application Protocol V1.1b3, 6.4
  write-coil:
    code: 0x05
    broadcast: acts
    rule: Function 05 sets one coil, and then echoes the request.
    source: Application Protocol V1.1b3, 6.5
  write-register:
    code: 0x06
    broadcast: acts
    rule: Function 06 stores one register, and then echoes the request.
    source: Application Protocol V1.1b3, 6.6
  exception-status:
    code: 0x07
    rule: Function 07 returns one byte of status bits.
    source: Application Protocol V1.1b3, 6.7
  diagnostics:
    code: 0x08
    broadcast: either
    rule: Function 08 repeats its sub-function in the reply.
    source: Application Protocol V1.1b3, 6.8
    sub_functions:
      loopback:
        code: 0x00
        action: loopback
        level: read
        rule: The reply to a loopback is identical to the request.
        source: &diagnostics Application Protocol V1.1b3, 6.8.1
      restart:
        code: 0x01
        action: restart
        level: disruptive
        rule: A restart is echoed, clears the counters and ends listen-only mode; data FF00 also clears the event log.
        source: *diagnostics
      register:
        code: 0x02
        <<: &show {action: show, level: read, rule: The reply repeats the sub-function and carries one 16-bit value.,
                   source: *diagnostics}
        shows: diagnostic_register
      delimiter:
        code: 0x03
        action: delimiter
        level: disruptive
        rule: The request is echoed, and its character replaces LF at the end of later ASCII requests.
        source: *diagnostics
      listen-only:
        code: 0x04
        action: listen-only
        level: disruptive
        rule: In listen-only mode the device neither acts nor answers, until a restart.
        source: *diagnostics
      clear:
        code: 0x0A
        action: clear-counters
        level: disruptive
        effects: [{set: diagnostic_register, to: 0}]
        rule: The request is echoed, and clears every counter and the diagnostic register.
        source: *diagnostics
      bus-messages: {<<: *show, code: 0x0B, shows: bus_messages}
      bus-errors: {<<: *show, code: 0x0C, shows: bus_errors}
      exceptions: {<<: *show, code: 0x0D, shows: exceptions}
      slave-messages: {<<: *show, code: 0x0E, shows: slave_messages}
      no-responses: {<<: *show, code: 0x0F, shows: no_responses}
      naks: {<<: *show, code: 0x10, shows: naks}
      busy-replies: {<<: *show, code: 0x11, shows: busy_replies}
      overruns: {<<: *show, code: 0x12, shows: overruns}
      clear-overruns:
        code: 0x14
        action: command
        level: disruptive
        effects: [{set: overruns, to: 0}]
        rule: The request is echoed, and clears the overrun counter.
        source: *diagnostics
  event-counter:
    code: 0x0B
    rule: Function 0Bh returns a status word of 0000 or FFFF, and the event count.
    source: Application Protocol V1.1b3, 6.9
  event-log:
    code: 0x0C
    rule: >-
      Function 0Ch returns a byte count, the status word, the event and message counts, and up to 64 events, newest
      first.
    source: Application Protocol V1.1b3, 6.10
  write-coils:
    code: 0x0F
    broadcast: acts
    rule: Function 0Fh sets the coils named and no others, and replies with the start and the quantity.
    source: Application Protocol V1.1b3, 6.11
  write-registers:
    code: 0x10
    broadcast: acts
    rule: Function 10h stores the registers named and no others, and replies with the start and the quantity.
    source: Application Protocol V1.1b3, 6.12
  report-id:
    code: 0x11
    rule: Function 11h returns a byte count and that many bytes, in the device's own layout.
    source: Application Protocol V1.1b3, 6.13
  read-file:
    code: 0x14
    rule: Function 14h returns each group asked for, with its length and reference type 06, after the total length.
    source: Application Protocol V1.1b3, 6.14
  write-file:
    code: 0x15
    broadcast: either
    rule: Function 15h stores each group, and then echoes the request.
    source: Application Protocol V1.1b3, 6.15
  mask-write:
    code: 0x16
    broadcast: either
    rule: Function 16h keeps the bits of the AND mask, takes the others from the OR mask, and echoes the request.
    source: Application Protocol V1.1b3, 6.16
  read-write:
    code: 0x17
    broadcast: either
    rule: Function 17h writes first, and then returns the registers asked for, after a byte count.
    source: Application Protocol V1.1b3, 6.17
  read-fifo:
    code: 0x18
    rule: >-
      Function 18h returns a two-byte byte count, the queue's length of at most 31, and its registers; it leaves the
      queue as it was.
    source: Application Protocol V1.1b3, 6.18
  identification:
    code: 0x2B
    rule: >-
      Function 2Bh/0Eh returns the objects asked for, whole and in ASCII, after a header that agrees with them;
      objects 00 to 02 always exist.
    source: Application Protocol V1.1b3, 6.21

# Details that only the serial line standard gives are `should-`, and so only warned of.
variables:
  diagnostic_register: {source: *diagnostics}
  program_busy: {source: "Application Protocol V1.1b3, 6.9"}
  bus_messages:
    traffic: {served: counts, refused: counts, broadcast: counts, foreign: counts, bad-checksum: should-ignore}
    rule: The bus message count rises by one for every sound frame, whatever its address.
    source: &counters Application Protocol V1.1b3, 6.8.1; Serial Line V1.02, 6.1.1
  bus_errors:
    traffic: {bad-checksum: counts, runt: should-count, line-error: should-count, served: ignores, refused: ignores,
              broadcast: ignores, foreign: ignores}
    rule: The bus error count rises by one for every frame with a bad checksum, and for no sound frame.
    source: *counters
  exceptions:
    traffic: {refused: counts, refused-broadcast: should-count, served: ignores, broadcast: ignores, foreign: ignores,
              bad-checksum: ignores}
    rule: The exception count rises by one for every request that the device refuses, and for no other frame.
    source: *counters
  slave_messages:
    traffic: {served: counts, refused: should-count, broadcast: counts, foreign: ignores, bad-checksum: ignores}
    rule: The slave message count rises by one for every request to this unit or to all, and for no other frame.
    source: *counters
  no_responses:
    traffic: {broadcast: should-count, served: ignores, refused: ignores, foreign: ignores}
    rule: The no-response count rises only for requests to this unit that get no reply, such as broadcasts.
    source: *counters
  naks:
    traffic: &other_traffic {served: ignores, refused: ignores, broadcast: ignores, foreign: ignores,
                             bad-checksum: ignores}
    rule: The NAK count rises only when the device sends exception 07.
    source: *counters
  busy_replies:
    traffic: *other_traffic
    rule: The busy count rises only when the device sends exception 06.
    source: *counters
  overruns:
    traffic: {<<: *other_traffic, overlong: should-count}
    rule: The overrun count rises only for requests that were lost to a character overrun.
    source: *counters
  event_count:
    traffic: {served: counts, refused: ignores, foreign: ignores, bad-checksum: ignores}
    rule: The event count rises by one for every completed request, but not for exceptions or for function 0Bh.
    source: Application Protocol V1.1b3, 6.9
