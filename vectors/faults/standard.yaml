# yaml-language-server: $schema=../schema/faults.schema.json
# Faults that any slave can have. Most have been reported against well-known Modbus stacks. One without a `change` is
# a behaviour of the same name in conformance/faults/.
schema: 1
faults:
  # Checking the request
  bad-address-code:
    title: An address outside the map gets exception 03, not 02.
    caught_by: [read-coils.edges, read-holding.holes]
    change: {answers: {bad_start: {pass: [3]}}}
  checks-start-only:
    title: Only the first address of a range is checked.
    profile: pego-plusr-dl3
    caught_by: [read-holding.edges]
    change: {answers: {bad_end: {pass: [served]}}}
  zero-quantity-served:
    title: A quantity of zero is served.
    caught_by: [read-coils.zero-quantity, write-registers.zero-quantity]
    change: {answers: {zero_quantity: {pass: [served]}}}
  no-quantity-limit:
    title: A quantity above the standard's limit is served.
    caught_by: [read-coils.above-limit]
    change: {answers: {above_standard_limit: {pass: [served]}}}
  quantity-low-byte:
    title: The quantity's high byte is lost, so 257 looks like 1.
    caught_by: [read-holding.above-limit]
  low-read-limit:
    title: Reads stop a few registers short of the limit.
    caught_by: [read-holding.at-limit]
    change: {functions: {read-holding: {limit: 120}}}
  low-write-limit:
    title: Writes stop a few registers short of the limit.
    caught_by: [write-registers.quantities]
    change: {functions: {write-registers: {limit: 120}}}
  bad-crc-on-long-replies:
    title: Replies of more than 64 bytes have a bad CRC.
    caught_by: [read-coils.at-limit]
  silent-on-unsupported:
    title: An unsupported function gets no reply.
    caught_by: [function.unassigned]
    change: {answers: {unsupported_function: {pass: [silence]}}}
  silent-above-write-limit:
    title: Too many registers in function 23 (0x17) get no reply.
    caught_by: [read-write.above-limit]
    change: {functions: {read-write: {answers: {above_standard_limit: {pass: [silence], rule: A fault., source: none}}}}}
  silent-on-longest-frame:
    title: A frame of 256 bytes gets no reply, even where an exception is due.
    verdict: warn
    caught_by: [rtu.longest-frames, write-coils.above-limit]
    change: {answers: {longest_frame: {pass: [silence]}}}
  invalid-function-served:
    title: Function codes 00 and 80-FF get exception 02.
    caught_by: [function.invalid]
    change: {answers: {invalid_function: {pass: [2]}}}
  write-past-the-end:
    title: A write to the address just past the table is taken.
    caught_by: [write-coil.past-the-end]
  last-address-unwritable:
    title: The last register of a table cannot be written.
    caught_by: [write-register.ends]
  address-low-byte:
    title: Reads use only the low byte of the address.
    profile: modicon-m84
    caught_by: [read-coils.no-mirrors]
  write-address-low-byte:
    title: Writes use only the low byte of the address.
    profile: westlock-intellis
    caught_by: [write-coil.far-addresses]
  range-wraps:
    title: A range that passes address FFFF is served.
    caught_by: [read-coils.wrap]
  byte-count-unchecked:
    title: The byte count is never compared with the quantity.
    caught_by: [write-coils.byte-count, read-file.byte-count]
    change: {answers: {byte_count: {pass: [served]}}}
  trusts-byte-count:
    title: A write that is cut short stores its own checksum.
    caught_by: [write-coils.short-request]
  hangs-on-short-request:
    title: A request that ends inside its address field hangs the device.
    caught_by: [read-holding.short-request]
  trailing-bytes-ignored:
    title: Bytes after a request's last field are ignored.
    verdict: warn
    caught_by: [read-coils.long-request, write-coil.long-request]
    change: {answers: {long_request: {pass: [served]}}}
  wide-value-dropped:
    title: A value too wide for a ten-bit register gets no reply.
    profile: modicon-484
    caught_by: [write-register.unlisted-value]
    change: {answers: {unlisted_value: {pass: [silence]}}}
  any-coil-value:
    title: Function 05 takes any value.
    caught_by: [write-coil.illegal-value]
    change: {answers: {coil_value: {pass: [served]}}}

  # Data and replies
  coil-echo-0001:
    title: Function 05 always echoes the value 0001.
    caught_by: [write-coil.support]
  spare-bits-set:
    title: A spare bit of a bit read's last byte is set.
    caught_by: [read-coils.every-quantity]
  bits-packed-by-address:
    title: Coils are packed by their address, not from the start of the request.
    caught_by: [read-coils.overlapping-reads]
  one-address-unreadable:
    title: One register fails when it is read by itself.
    profile: modicon-484
    caught_by: [read-holding.map]
  one-quantity-short:
    title: The reply to a read of 61 registers is two bytes short.
    caught_by: [read-holding.every-quantity]
  coil-write-spills:
    title: Function 15 (0x0F) writes every bit of its last byte.
    caught_by: [write-coils.read-back, write-coils.spare-bits]
  partial-write:
    title: A block write that leaves the map is refused, but its first part is stored.
    caught_by: [write-registers.past-the-end]
  partial-read-write:
    title: Function 23 (0x17) writes although its read range is bad.
    caught_by: [read-write.past-the-end, read-write.bad-read-part]
  write-not-stored:
    title: Function 06 is acknowledged, and nothing is stored.
    caught_by: [write-register.read-back]
  write-hits-neighbour:
    title: Function 06 also overwrites the next register.
    caught_by: [write-register.read-back]
  read-before-write:
    title: Function 23 (0x17) reads before it writes.
    caught_by: [read-write.read-back]
  read-write-wrong-data:
    title: Function 23 (0x17) returns other data than function 03.
    caught_by: [read-write.read-part]
  mask-write-formula:
    title: Function 22 (0x16) applies the OR mask to bits that the AND mask keeps.
    caught_by: [mask-write.masks]
  whole-write-echoed:
    title: Function 16 (0x10) echoes its whole request.
    caught_by: [write-registers.support]
  exception-without-code:
    title: Exceptions lack their code.
    caught_by: [function.unassigned]
  no-byte-count:
    title: Functions 04 and 17 (0x11) reply without a byte count.
    caught_by: [read-input.support, report-id.support]
  wrong-unit-in-reply:
    title: Replies carry another unit's address.
    caught_by: [read-coils.support]
  trailing-byte:
    title: A byte follows every reply.
    caught_by: [read-coils.support]
  rare-wrong-function:
    title: One reply in a hundred has the wrong function code.
    profile: westlock-intellis
    caught_by: [timing.endurance]

  # Sharing the bus, and RTU framing
  answers-broadcast:
    title: Broadcasts are answered.
    caught_by: [bus.broadcast-reads, write-register.broadcast]
  refuses-broadcast-aloud:
    title: A faulty broadcast gets an exception.
    caught_by: [bus.broadcast-reads, write-coil.refused-broadcast]
  ignores-broadcast:
    title: Broadcast writes are not carried out.
    caught_by: [write-register.broadcast]
    change: {functions: {write-register: {broadcast: ignored}}}
  answers-every-unit:
    title: Requests for any unit are answered.
    caught_by: [bus.other-unit]
  refuses-for-other-units:
    title: A faulty request for another unit gets an exception, and a good one is carried out.
    caught_by: [bus.other-unit, write-register.other-unit]
  unit-seven-bits:
    title: The top bit of the unit address is ignored.
    caught_by: [bus.similar-units]
  ignores-checksum:
    title: A request with a bad CRC is answered.
    caught_by: [bus.bad-checksum]
  acts-on-bad-checksum:
    title: A write with a bad CRC is carried out in silence.
    profile: westlock-intellis
    caught_by: [write-coil.bad-checksum]
  ignores-parity:
    title: A request with a parity error is answered.
    verdict: warn
    profile: westlock-intellis
    caught_by: [bus.line-errors]
  waits-for-other-unit:
    title: After a request for another unit, the next frame is taken for its reply.
    caught_by: [bus.after-unanswered-request]
  lost-after-foreign-reply:
    title: Another unit's reply makes the device miss the next request.
    caught_by: [bus.foreign-replies]
  lost-after-foreign-exception:
    title: Another unit's exception makes the device miss the next request.
    caught_by: [bus.foreign-exception]
  keeps-stray-byte:
    title: A stray byte spoils the next request, however long the silence.
    caught_by: [rtu.stray-byte]
  keeps-fragment:
    title: Part of a frame spoils the next request.
    caught_by: [rtu.fragments, rtu.noise, write-registers.fragment]
  joins-across-silence:
    title: A request is put together across a silence of any length.
    caught_by: [rtu.split-frame]
  frames-by-length:
    title: A request is served as soon as its bytes are in, whatever follows.
    caught_by: [rtu.joined-frames]
  hangs-on-full-buffer:
    title: A frame of exactly 256 bytes hangs the device.
    caught_by: [rtu.longest-frames]
  hangs-on-overlong-frame:
    title: More than 256 bytes in a row hang the device.
    caught_by: [rtu.overlong-frames]
  ends-frame-at-good-crc:
    title: A frame ends at the first byte where its CRC is good.
    profile: modicon-m84
    caught_by: [rtu.crc-ends-in-zero, write-registers.crc-ends-in-zero]

  # Timing
  early-reply:
    title: A silence of 1.2 characters ends a frame, and the reply follows at once.
    caught_by: [rtu.short-gap, timing.reply-delay]
    change: {line: {frame_gap: 1.2}}
  inner-gap-ignored:
    title: A silence of two characters inside a request is ignored.
    verdict: warn
    caught_by: [rtu.inner-gap]
    change: {answers: {split_frame: {pass: [served]}}}
  gap-inside-reply:
    title: The reply pauses before its last byte.
    caught_by: [read-coils.support]
  slow-exceptions:
    title: Exceptions take 1.2 s, though normal replies are quick.
    profile: despatch-protocol-plus
    caught_by: [exception-status.support, timing.response-time]
  hangs-at-clock-wrap:
    title: The device hangs when its 32-bit millisecond clock wraps.
    caught_by: [timing.clock-wrap]

  # ASCII
  hangs-on-bad-digit:
    title: An ASCII frame with a bad digit hangs the device.
    mode: ascii
    caught_by: [ascii.bad-characters, ascii.lower-case]
  skips-blanks:
    title: Blanks among the digits of an ASCII frame are skipped.
    mode: ascii
    caught_by: [ascii.bad-characters]
  hangs-on-empty-frame:
    title: An ASCII frame with nothing in it hangs the device.
    mode: ascii
    caught_by: [ascii.empty-frame]
  hangs-on-overlong-ascii:
    title: An ASCII frame of more than 513 characters hangs the device.
    mode: ascii
    caught_by: [ascii.overlong-frame]
  colon-does-not-restart:
    title: A colon does not discard an unfinished ASCII frame.
    mode: ascii
    caught_by: [ascii.colon-restarts]
  no-ascii-timeout:
    title: Any pause between ASCII characters is accepted.
    mode: ascii
    caught_by: [ascii.character-timeout]
    change: {line: {ascii_timeout_ms: 600000}}
  short-ascii-timeout:
    title: A pause of half a second breaks an ASCII frame.
    mode: ascii
    caught_by: [ascii.slow-characters]
    change: {line: {ascii_timeout_ms: 500}}
  no-terminator-needed:
    title: An ASCII request without CR LF is served.
    mode: ascii
    caught_by: [ascii.missing-terminator]
    change: {answers: {missing_terminator: {pass: [served]}}}
  delimiter-ignored:
    title: A new ASCII delimiter is acknowledged, and LF stays in use.
    mode: ascii
    caught_by: [diagnostics.delimiter]

  # Diagnostics and the event log
  counters-stay-zero:
    title: The message and error counters never move.
    caught_by: [counters.served, counters.bad-checksum, counters.refused, counters.foreign, counters.broadcast]
    change: {variables: {bus_messages: &none {traffic: {served: ignores, refused: ignores, broadcast: ignores, foreign: ignores,
      bad-checksum: ignores}}, bus_errors: *none, exceptions: *none}}
  counters-eight-bits:
    title: The counters are one byte wide.
    profile: despatch-protocol-plus
    caught_by: [counters.sixteen-bits]
  counter-reply-too-long:
    title: A counter's reply has two words of data.
    caught_by: [diagnostics.register]
  clear-does-nothing:
    title: Diagnostic 0A is acknowledged, and clears nothing.
    caught_by: [diagnostics.clear-counters]
  restart-does-nothing:
    title: A restart is acknowledged, and nothing is cleared or logged.
    caught_by: [diagnostics.restart, event-log.restart]
  acts-in-listen-only:
    title: Writes are carried out in listen-only mode.
    caught_by: [diagnostics.listen-only]
  loopback-seven-bits:
    title: The loopback loses the top bit of its last byte.
    caught_by: [diagnostics.loopback]
  loopback-cut-short:
    title: The loopback returns no more than two data bytes.
    caught_by: [diagnostics.loopback-lengths]
  unknown-diagnostic-echoed:
    title: An unknown diagnostic is echoed.
    caught_by: [diagnostics.unsupported]
    change: {answers: {unsupported_sub_function: {pass: [served]}}}
  diagnostic-data-refused-wrongly:
    title: A counter read with data gets exception 02.
    caught_by: [diagnostics.bad-data]
    change: {answers: {sub_function_data: {pass: [2]}}}
  event-counter-counts-itself:
    title: Function 11 (0x0B) raises the event count.
    caught_by: [event-counter.does-not-count-itself]
  log-count-wrong:
    title: The log's event count is not that of function 11 (0x0B).
    caught_by: [event-log.counts-agree]
  log-oldest-first:
    title: The event log lists its oldest event first.
    caught_by: [event-log.requests]
  log-hides-broadcasts:
    title: The event log does not mark broadcasts.
    caught_by: [event-log.broadcasts]

  # Files, queues and identification
  file-second-group-wrong:
    title: A file read of several groups returns wrong data.
    caught_by: [read-file.groups]
  file-reference-unchecked:
    title: Any file reference type is accepted.
    caught_by: [read-file.bad-references]
    change: {answers: {file_reference: {pass: [served]}}}
  file-oversize-dropped:
    title: A file read that is too large gets no reply.
    caught_by: [read-file.sizes]
    change: {answers: {file_oversize: {pass: [silence]}}}
  file-write-not-stored:
    title: The second group of a file write is lost.
    caught_by: [write-file.read-back]
  fifo-long-queue-code:
    title: A queue of more than 31 registers gets exception 04.
    caught_by: [read-fifo.pointers]
    change: {answers: {fifo_length: {pass: [4]}}}
  identification-ignores-object:
    title: The basic stream always starts at object 00.
    caught_by: [identification.streams]
  missing-object-served:
    title: A request for one missing identification object succeeds.
    caught_by: [identification.single-objects]
    change: {answers: {id_object: {pass: [served]}}}
  unknown-stream-object-refused:
    title: A stream request for an unknown object gets exception 03.
    caught_by: [identification.unknown-object]
    change: {answers: {id_stream_object: {pass: [3]}}}
  any-access-code:
    title: A bad identification access code gets exception 01.
    caught_by: [identification.bad-codes]
    change: {answers: {id_code: {pass: [1]}}}
  any-mei-type:
    title: Function 43 (0x2B) ignores the MEI type.
    caught_by: [identification.other-mei-type]
    change: {answers: {mei_type: {pass: [served]}}}
  address-before-quantity:
    title: A quantity above the limit that also leaves the map gets exception 02.
    verdict: warn
    caught_by: [read-holding.above-limit]
  empty-reply-outside-the-map:
    title: A read of coils that do not exist gets a normal reply with no data.
    caught_by: [read-coils.edges]
  long-read-overflows:
    title: A read of nearly 2000 coils is answered rightly, and makes some holding registers disappear.
    caught_by: [read-coils.at-limit]
  bit-count-one-more:
    title: The byte count of a bit read is quantity / 8 + 1.
    caught_by: [read-coils.every-quantity, read-discrete.at-limit]
  drops-shortest-requests:
    title: A request of four bytes is taken to be too short.
    caught_by: [exception-status.support, report-id.support]
  answers-short-broadcast:
    title: A broadcast write that is cut short gets an exception.
    caught_by: [write-registers.refused-broadcast]
  second-unit:
    title: The device answers for unit 77 too.
    caught_by: [bus.similar-units]
  hangs-on-bad-first-frame:
    title: A damaged frame straight after power-up hangs the receiver.
    caught_by: [reset.power-up-in-a-frame]
  slow-frame-timer:
    title: Five characters of silence are needed to end a frame.
    caught_by: [rtu.least-gap]
    verdict: warn
    change: {line: {frame_gap: 5}}
  clear-wipes-registers:
    title: Diagnostic 0A clears a holding register too.
    caught_by: [diagnostics.leaves-data]
  file-end-unchecked:
    title: A group that runs past the end of its file is served.
    caught_by: [read-file.ends]
  file-long-write-refused:
    title: A file write of more than 128 bytes is refused.
    caught_by: [write-file.sizes]
  gateway-code-for-refusal:
    title: An address outside the map gets exception 0B, which is for gateways.
    caught_by: [read-holding.holes]
    verdict: warn
    change: {answers: {bad_start: {pass: [11]}}}
  write-lands-far-away:
    title: A block write to register 1057 also clears register 111.
    caught_by: [write-registers.every-address]
