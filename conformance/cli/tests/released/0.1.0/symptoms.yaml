despatch-limit-51:
  read-holding.above-limit: above_limit a normal reply
despatch-reserved-not-zero:
  read-holding.edges: value holding reserved
despatch-reserved-refuses-writes:
  holding.reserved.ignores-writes: valid write-register exception 02 (illegal data address)
despatch-illegal-block-readable:
  read-holding.holes: bad_start a normal reply
despatch-one-register-unguarded:
  read-holding.map: access_denied a normal reply
despatch-level1-opens-level2:
  access.level2: access_denied a normal reply
despatch-page-enable-ignored:
  access.pid_access: access_denied a normal reply
despatch-written-while-running:
  access.stopped: access_denied a normal reply
despatch-setpoint-locked-while-running:
  access.stopped: valid write-register exception 02 (illegal data address)
despatch-link-minus-three:
  read-holding.every-quantity: unlikely reading
  holding.link_to_profile.values: out_of_range a normal reply
despatch-high-limit-unbounded:
  holding.manual_high_limit.values: out_of_range a normal reply
block-write-one-by-one:
  write-registers.past-the-end: A request that is refused or dropped changes no data. target
  holding.manual_high_limit.dependent: out_of_range a normal reply
refused-value-stored:
  write-registers.byte-count: A request that is refused or dropped changes no data. target
  holding.password2.values: valid read-holding exception 02 (illegal data address)
  holding.communications_enable.values: unlikely reading
  unit.address-change: out_of_range silence, then dead
despatch-guarded-block-half-written:
  access.stopped: access_denied a normal reply
despatch-broadcast-not-counted:
  counters.broadcast: counter slave_messages
despatch-parity-errors-not-counted:
  counters.line-error: counter overruns
despatch-address-not-used:
  unit.address-change: Once a new address is in force the device answers to it, and no longer to the old one; not before. deaf
despatch-run-indicator:
  report-id.support: shape report-id count
despatch-lockout-at-power-up:
  holding.keypad_lockout.resets: 'after a power-up, holding register # keypad_lockout, is not #'
despatch-restart-keeps-login:
  holding.security_code.resets: 'after diagnostic # holding register # security_code, is not #'
despatch-obeys-broadcast-clear:
  diagnostics.broadcast: a broadcast cleared the counters
despatch-time-of-75-minutes:
  read-holding.edges: unlikely reading
despatch-refusals-counted:
  counters.refused: counter slave_messages
din-eleven-words:
  read-holding.above-limit: above_limit a normal reply
din-two-words-written:
  write-registers.above-limit: above_limit a normal reply
din-byte-count-exception:
  write-registers.byte-count: byte_count exception 03 (illegal data value)
din-power-writable-in-auto:
  access.manual_control: access_denied a normal reply
din-tuning-not-locked:
  access.not_self_tuning: access_denied a normal reply
din-process-variable-writable:
  holding.process_variable.read-only: read_only a normal reply
din-reports-slave-id:
  report-id.support: unsupported_function report-id a normal reply
din-no-identification:
  read-holding.edges: valid read-holding exception 02 (illegal data address)
  read-input.edges: valid read-input exception 02 (illegal data address)
paired-function-differs:
  read-input.overlapping-reads: 'input register # is # in "read # input register at # but # in "read # input register at # in each of # looks'
  read-input.same-data: 'input register # is # in "read # holding register at # but # in "read # input register at # in each of # looks'
modicon-wrong-slave-id:
  report-id.support: shape report-id byte
modicon-low-coil-limit:
  write-coils.quantities: valid write-coils exception 03 (illegal data value)
  write-coils.far-addresses: bad_start exception 03 (illegal data value)
modicon-extra-diagnostic:
  diagnostics.unsupported: unsupported_sub_function a normal reply
modicon-mask-write-broadcast:
  mask-write.broadcast: 'This function cannot be broadcast: the device neither answers nor acts. target'
modicon-clear-wipes-register:
  diagnostics.leaves-data: 'after clear with data # diagnostic_register is # it was # and should be #'
modicon-no-programming:
  program-controller.support: valid program-controller exception 01 (illegal function)
status-not-from-coils:
  exception-status.shows-coils: 'coil # is # in "read # coil at # but # in the exception status, in each of # looks'
statistics-without-data:
  diagnostics.statistics: shape diagnostics length
fifo-count-wrong:
  read-fifo.shows-registers: shape read-fifo count
fifo-emptied-by-reading:
  read-fifo.lengths: Function 18h returns a two-byte byte count, the queue's length of at most 31, and its registers; it leaves the queue as it was. target
pego-unsigned-alarm:
  holding.low_alarm_2.values: valid write-register exception 03 (illegal data value)
pego-alarms-may-meet:
  holding.low_alarm_3.values: out_of_range a normal reply
pego-wrong-channel:
  holding.high_alarm_2.dependent: out_of_range a normal reply
pego-mask-ignored:
  holding.stand_by.masked: A bit of the low byte changes only where the same bit of the high byte is set. target
pego-obeys-broadcast:
  write-register.broadcast: 'This function cannot be broadcast: the device neither answers nor acts. target'
pego-read-only-code:
  holding.temperatures.read-only: read_only exception 03 (illegal data value)
pego-malformed-exception:
  read-holding.short-request: short_request exception 03 (illegal data value)
pego-conformity-81:
  identification.support: shape identification conformity
pego-reading-out-of-range:
  read-holding.at-limit: unlikely reading
bad-address-code:
  read-coils.edges: bad_start exception 03 (illegal data value)
  read-coils.wrap: wrap exception 03 (illegal data value)
  read-coils.no-mirrors: bad_end exception 03 (illegal data value)
  read-write.bad-read-part: bad_start exception 03 (illegal data value)
checks-start-only:
  read-holding.edges: bad_end a normal reply
zero-quantity-served:
  read-coils.zero-quantity: zero_quantity a normal reply
no-quantity-limit:
  read-coils.above-limit: above_standard_limit a normal reply
quantity-low-byte:
  read-holding.above-limit: above_standard_limit a normal reply
low-read-limit:
  read-holding.at-limit: valid read-holding exception 03 (illegal data value)
low-write-limit:
  write-registers.quantities: valid write-registers exception 03 (illegal data value)
  write-registers.far-addresses: bad_start exception 03 (illegal data value)
bad-crc-on-long-replies:
  event-log.support: damaged reply
silent-on-unsupported:
  function.unassigned: unsupported_function function-41 silence
silent-above-write-limit:
  read-write.above-limit: above_standard_limit silence
silent-on-longest-frame:
  rtu.longest-frames: longest_frame silence
  function.unassigned: unsupported_function function-63 silence
  write-coils.above-limit: above_standard_limit silence
invalid-function-served:
  function.invalid: invalid_function exception 02 (illegal data address)
write-past-the-end:
  write-coil.past-the-end: bad_start a normal reply
last-address-unwritable:
  write-register.ends: valid write-register exception 02 (illegal data address)
address-low-byte:
  read-coils.no-mirrors: 'the table repeats every # addresses, as if only # bits of the address counted'
  read-discrete.no-mirrors: 'the table repeats every # addresses, as if only # bits of the address counted'
  read-holding.no-mirrors: 'the table repeats every # addresses, as if only # bits of the address counted'
  read-input.no-mirrors: 'the table repeats every # addresses, as if only # bits of the address counted'
  write-coil.read-back: Function 05 sets one coil, and then echoes the request. neighbour
  write-coil.ends: value coils coils
  write-coil.every-address: valid write-coil exception 02 (illegal data address)
  write-register.read-back: Function 06 stores one register, and then echoes the request. neighbour
  write-register.ends: value holding holding
  write-register.every-address: valid write-register exception 02 (illegal data address)
  write-coils.read-back: Function 0Fh sets the coils named and no others, and replies with the start and the quantity. neighbour
  write-coils.every-address: valid write-coils exception 02 (illegal data address)
  write-registers.read-back: Function 10h stores the registers named and no others, and replies with the start and the quantity. neighbour
  write-registers.every-address: valid write-registers exception 02 (illegal data address)
write-address-low-byte:
  write-coil.far-addresses: bad_start a normal reply
range-wraps:
  read-coils.wrap: bad_start a normal reply
byte-count-unchecked:
  write-coils.byte-count: byte_count a normal reply
trusts-byte-count:
  write-coils.short-request: short_request a normal reply
hangs-on-short-request:
  read-holding.short-request: After a request that it drops, a slave serves the next good one. deaf, then dead
  read-file.byte-count: byte_count silence, then dead
trailing-bytes-ignored:
  read-coils.long-request: long_request a normal reply
wide-value-dropped:
  write-register.unlisted-value: valid write-register silence
any-coil-value:
  write-coil.illegal-value: coil_value a normal reply
  write-coil.refused-broadcast: A request that is refused or dropped changes no data. target
coil-echo-0001:
  write-coil.support: shape write-coil echo
spare-bits-set:
  read-coils.every-quantity: shape read-coils padding
  read-discrete.every-quantity: shape read-discrete padding
bits-packed-by-address:
  read-coils.at-limit: value coils coils
  write-coil.ends: Function 05 sets one coil, and then echoes the request. target
  write-coils.ends: Function 0Fh sets the coils named and no others, and replies with the start and the quantity. target
  write-coils.quantities: A write changes the addresses that it names, and no others. neighbour
one-address-unreadable:
  read-holding.map: valid read-holding exception 04 (device failure)
one-quantity-short:
  read-holding.every-quantity: shape read-holding length
coil-write-spills:
  write-coils.read-back: Function 0Fh sets the coils named and no others, and replies with the start and the quantity. target
  write-coils.ends: Function 0Fh sets the coils named and no others, and replies with the start and the quantity. neighbour
partial-write:
  write-registers.past-the-end: A request that is refused or dropped changes no data. target
partial-read-write:
  read-write.past-the-end: A request that is refused or dropped changes no data. target
write-not-stored:
  write-register.read-back: Function 06 stores one register, and then echoes the request. target
write-hits-neighbour:
  write-register.read-back: Function 06 stores one register, and then echoes the request. target
  write-register.ends: Function 06 stores one register, and then echoes the request. neighbour
read-before-write:
  read-write.read-back: shape read-write order
read-write-wrong-data:
  read-write.read-part: value holding holding
mask-write-formula:
  mask-write.masks: Function 16h keeps the bits of the AND mask, takes the others from the OR mask, and echoes the request. target
whole-write-echoed:
  write-registers.fragment: shape write-registers echo
exception-without-code:
  read-fifo.support: header length
no-byte-count:
  read-input.support: shape read-input length
  report-id.support: shape report-id length
wrong-unit-in-reply:
  read-coils.support: reply unit
trailing-byte:
  read-coils.support: damaged reply
rare-wrong-function:
  read-discrete.above-limit: header function
answers-broadcast:
  bus.broadcast-reads: A broadcast is never answered, not even with an exception. answered
refuses-broadcast-aloud:
  bus.broadcast-reads: A broadcast is never answered, not even with an exception. answered
  counters.broadcast: counter no_responses
  event-log.broadcasts: 'after a broadcast, the log begins # expected #'
ignores-broadcast:
  write-register.broadcast: A broadcast of this function is carried out, and not answered. target
  counters.broadcast: counter bus_messages
answers-every-unit:
  bus.other-unit: answers every unit
  bus.similar-units: 'the device answers for unit # too'
refuses-for-other-units:
  bus.other-unit: A request for another unit is neither answered nor carried out. answered
  bus.foreign-replies: Other units' traffic leaves a slave ready for the next request, answered or not. answered
  rtu.longest-frames: A frame may have 256 bytes, and leaves the slave ready for the next. answered
  write-coil.other-unit: A request for another unit is neither answered nor carried out. target
  counters.foreign: counter slave_messages
unit-seven-bits:
  bus.similar-units: 'the device answers for unit # too'
ignores-checksum:
  bus.bad-checksum: A request whose checksum is wrong is neither answered nor carried out. answered
acts-on-bad-checksum:
  write-coil.bad-checksum: A request whose checksum is wrong is neither answered nor carried out. target
ignores-parity:
  bus.line-errors: A request with a parity or framing error should get no reply. answered
waits-for-other-unit:
  bus.after-unanswered-request: Other units' traffic leaves a slave ready for the next request, answered or not. unanswered
  rtu.longest-frames: A frame may have 256 bytes, and leaves the slave ready for the next. unanswered
lost-after-foreign-reply:
  bus.foreign-replies: Other units' traffic leaves a slave ready for the next request, answered or not. unanswered
  rtu.longest-frames: A frame may have 256 bytes, and leaves the slave ready for the next. unanswered
lost-after-foreign-exception:
  bus.foreign-exception: Other units' traffic leaves a slave ready for the next request, answered or not. unanswered
keeps-stray-byte:
  rtu.stray-byte: A silence of 3.5 characters ends whatever came before it, and the next request is served. unanswered
  rtu.split-frame: Bytes with more than 3.5 characters of silence between them are two frames, neither of them sound. deaf
  rtu.least-gap: The stated silence is enough to end a frame. unanswered
  counters.runt: valid diagnostics silence
keeps-fragment:
  rtu.fragments: A silence of 3.5 characters ends whatever came before it, and the next request is served. unanswered
joins-across-silence:
  bus.line-errors: A request with a parity or framing error should get no reply. answered
  rtu.split-frame: Bytes with more than 3.5 characters of silence between them are two frames, neither of them sound. answered
  rtu.inner-gap: A silence of more than 1.5 characters inside a frame makes it incomplete, and the frame is discarded. answered
  counters.bad-checksum: counter bus_errors
  counters.runt: counter bus_errors
  counters.overlong: counter overruns
  counters.line-error: A request whose checksum is wrong is neither answered nor carried out. answered
frames-by-length:
  rtu.joined-frames: Bytes with no silence between them are one frame, and its CRC is wrong. answered
hangs-on-full-buffer:
  rtu.longest-frames: A frame may have 256 bytes, and leaves the slave ready for the next. unanswered, then dead
  function.unassigned: After a request that it drops, a slave serves the next good one. deaf, then dead
hangs-on-overlong-frame:
  rtu.overlong-frames: After a request that it drops, a slave serves the next good one. deaf, then dead
  counters.overlong: valid diagnostics silence, then dead
ends-frame-at-good-crc:
  rtu.crc-ends-in-zero: valid read-coils exception 03 (illegal data value)
early-reply:
  rtu.short-gap: A silence of less than 1.5 characters does not break a frame. unanswered
  timing.reply-delay: early reply
inner-gap-ignored:
  rtu.inner-gap: A silence of more than 1.5 characters inside a frame makes it incomplete, and the frame is discarded. answered
gap-inside-reply:
  read-coils.support: damaged reply
slow-exceptions:
  exception-status.support: late
hangs-at-clock-wrap:
  timing.clock-wrap: A slave goes on answering when its 32-bit clock wraps round. deaf, then dead
hangs-on-bad-digit:
  ascii.bad-characters: A frame that is not a colon, pairs of hex digits and CR LF is dropped, and the next request is served. deaf, then dead
  ascii.lower-case: A request in lower case is served or dropped; a reply is in upper case. deaf, then dead
skips-blanks:
  ascii.bad-characters: A frame that is not a colon, pairs of hex digits and CR LF is dropped, and the next request is served. answered
hangs-on-empty-frame:
  ascii.empty-frame: A frame that is not a colon, pairs of hex digits and CR LF is dropped, and the next request is served. deaf, then dead
hangs-on-overlong-ascii:
  ascii.overlong-frame: A frame of more than 513 characters does not harm the next request. deaf, then dead
  write-registers.above-limit: After a request that it drops, a slave serves the next good one. deaf, then dead
colon-does-not-restart:
  ascii.colon-restarts: Every colon begins a new frame, whatever came before it. unanswered
  ascii.missing-terminator: An ASCII frame that does not end with CR LF gets no reply. deaf
no-ascii-timeout:
  ascii.character-timeout: A frame with a pause of more than a second in it is dropped. answered
short-ascii-timeout:
  ascii.slow-characters: Up to a second may pass between two characters of a frame. unanswered
no-terminator-needed:
  ascii.missing-terminator: An ASCII frame that does not end with CR LF gets no reply. answered
delimiter-ignored:
  diagnostics.delimiter: The request is echoed, and its character replaces LF at the end of later ASCII requests. deaf
counters-stay-zero:
  counters.served: counter bus_messages
  counters.bad-checksum: counter bus_errors
counters-eight-bits:
  counters.sixteen-bits: counter slave_messages
counter-reply-too-long:
  diagnostics.leaves-data: shape diagnostics length
clear-does-nothing:
  diagnostics.clear-counters: 'bus_messages is # after the counters were cleared; expected at most #'
  diagnostics.listen-only: listen_only a normal reply
restart-does-nothing:
  diagnostics.restart: 'bus_messages is # after the counters were cleared; expected at most #'
  event-log.restart: 'the log has no event # after a restart'
acts-in-listen-only:
  diagnostics.listen-only: a write was carried out in listen-only mode
loopback-seven-bits:
  diagnostics.loopback: shape diagnostics echo
loopback-cut-short:
  diagnostics.loopback-lengths: shape diagnostics echo
unknown-diagnostic-echoed:
  diagnostics.unsupported: unsupported_sub_function a normal reply
diagnostic-data-refused-wrongly:
  diagnostics.bad-data: sub_function_data exception 02 (illegal data address)
event-counter-counts-itself:
  diagnostics.clear-counters: 'event_count is # after the counters were cleared; expected at most #'
  event-counter.does-not-count-itself: 'the event count went from # to # between two reads of it'
  event-log.counts-agree: 'the log''s event count is # between readings of # and #'
  diagnostics.restart: 'event_count is # after the counters were cleared; expected at most #'
log-count-wrong:
  event-log.counts-agree: 'the log''s event count is # between readings of # and #'
log-oldest-first:
  event-log.requests: 'after two served requests and a refused one, the log begins # expected #'
  event-log.broadcasts: 'after a broadcast, the log begins # expected #'
log-hides-broadcasts:
  event-log.broadcasts: 'after a broadcast, the log begins # expected #'
file-second-group-wrong:
  read-file.groups: 'record # of file # is # in one group but # in three groups, in each of # looks'
file-reference-unchecked:
  read-file.bad-references: file_reference a normal reply
file-oversize-dropped:
  read-file.sizes: file_oversize silence
file-write-not-stored:
  write-file.read-back: 'after a write of two groups, the first # records of file # are wrong'
fifo-long-queue-code:
  read-fifo.pointers: bad_start exception 04 (device failure)
identification-ignores-object:
  identification.streams: shape identification stream
missing-object-served:
  identification.single-objects: id_object a normal reply
unknown-stream-object-refused:
  identification.unknown-object: valid identification exception 03 (illegal data value)
any-access-code:
  identification.bad-codes: id_code exception 01 (illegal function)
any-mei-type:
  identification.other-mei-type: mei_type a normal reply
hangs-on-bad-first-frame:
  reset.power-up-in-a-frame: A slave that starts in the middle of a frame drops it, and serves the next. deaf, then dead
slow-frame-timer:
  rtu.least-gap: The stated silence is enough to end a frame. unanswered
clear-wipes-registers:
  diagnostics.leaves-data: A diagnostic changes no coil and no register. neighbour
file-end-unchecked:
  read-file.ends: 'record # of file # is refused by itself, but served after the one before it'
  read-file.bad-references: bad_end a normal reply
file-long-write-refused:
  write-file.sizes: 'a write of # records, which fits a frame, is refused'
gateway-code-for-refusal:
  read-fifo.support: unsupported_function read-fifo exception 0B (gateway target silent)
  read-coils.edges: bad_start exception 0B (gateway target silent)
  read-coils.wrap: wrap exception 0B (gateway target silent)
  read-coils.no-mirrors: bad_end exception 0B (gateway target silent)
write-lands-far-away:
  read-holding.at-limit: value holding holding
  write-registers.every-address: Function 10h stores the registers named and no others, and replies with the start and the quantity. target
westlock-standard-range-code:
  read-coils.edges: bad_end exception 02 (illegal data address)
westlock-standard-diagnostic-code:
  diagnostics.unsupported: unsupported_sub_function exception 01 (illegal function)
westlock-position-overflows:
  read-input.at-limit: value input valve_position
westlock-cycle-count-not-reset:
  diagnostics.reset-cycle-count: 'after reset-cycle-count with data # cycle_count is # it was # and should be #'
westlock-calibrations-swapped:
  program.low-calibration: 'after low-calibration with data # low_calibration is # it was # and should be #'
westlock-address-at-once:
  program.address: valid read-holding silence, then dead
  unit.address-change: Once a new address is in force the device answers to it, and no longer to the old one; not before. deaf, then dead
  example.westlock.set-fail-timeout: valid program silence, then dead
westlock-timeout-at-once:
  watchdog.fail-timeout: 'with a timeout of # in force, and one of # staged, solenoid has changed after # without a request'
westlock-no-fail-safe:
  watchdog.fail-timeout: 'with a timeout of # solenoid is unchanged after # without a request'
westlock-obeys-broadcast-program:
  program.broadcast: a broadcast changed low_calibration
westlock-short-call-obeyed:
  program.short-call: short_request a normal reply
westlock-long-call-served:
  read-coils.long-request: long_request a normal reply
