- suites:
  - profiles: [despatch-protocol-plus, din-controller, pego-plusr-dl3, westlock-intellis]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [read-coils.support, read-discrete.support, read-holding.support, read-input.support, exception-status.support, diagnostics.support,
    event-counter.support, event-log.support, report-id.support, read-file.support, read-fifo.support, identification.support,
    read-holding.short-request, read-holding.long-request, map.declared-ends, read-holding.zero-quantity, read-holding.at-limit,
    read-holding.above-limit, read-holding.edges, read-holding.holes, read-holding.wrap, read-holding.every-quantity, read-holding.map,
    read-holding.overlapping-reads, write-coil.support, write-register.support, write-coils.support, write-registers.support,
    write-file.support, mask-write.support, read-write.support, function.unassigned, function.invalid, timing.endurance,
    line.other-replies]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, generic, modicon-184-384, modicon-484, modicon-584, modicon-884,
      modicon-984, modicon-984-785, modicon-m84, pego-plusr-dl3, westlock-intellis]
    modes: [rtu]
  ids: [rtu.crc-ends-in-zero, rtu.stray-byte, rtu.fragments, rtu.noise, rtu.joined-frames, rtu.split-frame, rtu.inner-gap,
    rtu.short-gap, rtu.least-gap, rtu.longest-frames, rtu.overlong-frames]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, westlock-intellis]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [read-coils.short-request, read-coils.long-request, read-discrete.short-request, read-discrete.long-request, read-input.short-request,
    read-input.long-request, diagnostics.short-request, read-coils.zero-quantity, read-coils.at-limit, read-coils.above-limit,
    read-coils.edges, read-coils.holes, read-coils.wrap, read-coils.every-quantity, read-coils.map, read-discrete.zero-quantity,
    read-discrete.at-limit, read-discrete.above-limit, read-discrete.edges, read-discrete.holes, read-discrete.wrap, read-discrete.every-quantity,
    read-discrete.map, read-input.zero-quantity, read-input.at-limit, read-input.above-limit, read-input.edges, read-input.holes,
    read-input.wrap, read-input.every-quantity, read-input.map, read-coils.overlapping-reads, read-discrete.overlapping-reads,
    read-input.overlapping-reads, diagnostics.loopback, diagnostics.loopback-lengths, diagnostics.leaves-data, diagnostics.unsupported]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [report-id.long-request, diagnostics.register, diagnostics.bad-data, write-registers.quantities, diagnostics.restart,
    diagnostics.listen-only]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [diagnostics.bus-errors, diagnostics.exceptions, diagnostics.overruns, diagnostics.clear, counters.sixteen-bits,
    diagnostics.clear-counters]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584]
    modes: [rtu, ascii, tcp]
  ids: [diagnostics.slave-messages, diagnostics.no-responses]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, pego-plusr-dl3, westlock-intellis]
    modes: [rtu]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii]
  ids: [bus.bad-checksum, bus.line-errors, bus.other-unit, bus.similar-units, bus.after-unanswered-request, bus.foreign-replies,
    bus.foreign-exception, bus.broadcast-reads, reset.power-up-in-a-frame, timing.reply-delay, timing.clock-wrap]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, generic, modicon-184-384, modicon-484, modicon-584, modicon-884,
      modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu]
  ids: [write-registers.fragment]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, pego-plusr-dl3]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [write-register.read-back, write-register.ends, write-register.past-the-end, write-register.far-addresses, write-register.short-request,
    write-register.long-request]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, pego-plusr-dl3]
    modes: [rtu]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii]
  ids: [write-register.broadcast, write-register.refused-broadcast, write-register.bad-checksum, write-register.other-unit]
- suites:
  - profiles: [despatch-protocol-plus, din-controller]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [write-registers.read-back, write-registers.ends, write-registers.past-the-end, write-registers.far-addresses, write-registers.zero-quantity,
    write-registers.above-limit, write-registers.byte-count, write-registers.short-request, write-registers.long-request]
- suites:
  - profiles: [despatch-protocol-plus, din-controller]
    modes: [rtu]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii]
  ids: [write-registers.broadcast, write-registers.refused-broadcast, write-registers.bad-checksum, write-registers.other-unit]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu, tcp]
  ids: [holding.security_code.values, holding.display_unit.values, holding.keypad_lockout.values, holding.mode.values, holding.alarm_acknowledge.values,
    holding.password1.values, holding.password2.values, holding.beeps.values, holding.setpoint_change_enable.values, holding.analog_output_type.values,
    holding.reserved.ignores-writes, holding.manual_setpoint.values, holding.manual_high_limit.values, holding.manual_high_limit.dependent,
    holding.manual_events.values, holding.heat_tuning.values, holding.hysteresis.values, holding.high_limit_band.values,
    holding.cycle_time.values, holding.auto_tune.values, holding.power_up_start.values, holding.power_up_mode.values, holding.power_fail_recovery.values,
    holding.recovery_time_limit.values, holding.high_limit_overhead.values, holding.process_output_scale.values, holding.timer_setpoint.values,
    holding.timer_high_limit.values, holding.timer_events.values, holding.timer_value.values, holding.timer_soak_band.values,
    holding.profile_number.values, holding.run_key.values, holding.time_scale.values, holding.segment_advance.values, holding.ramp_time.values,
    holding.ramp_events.values, holding.soak_temperature.values, holding.soak_time.values, holding.soak_events.values, holding.profile_high_limit.values,
    holding.loop_from.values, holding.loop_to.values, holding.loop_count.values, holding.link_to_profile.values, holding.soak_band.values,
    holding.auto_start_enable.values, holding.auto_start_mode.values, holding.auto_start_time.values, holding.relay_type.values,
    holding.relay_action.values, holding.alarm_type.values, holding.alarm_setpoint.values, holding.alarm_deviation.values,
    holding.alarm_inhibit.values, holding.event_type.values, holding.event_setpoint.values, holding.communications_enable.values,
    holding.baud_rate.values, holding.parity.values, holding.week_day.values, holding.time_of_day.values, holding.set_clock.values,
    holding.profile_page.values, holding.auto_start_page.values, holding.pid_page.values, holding.control_page.values, holding.communication_page.values,
    holding.clock_page.values, holding.relay_page.values, holding.factory_pages.values, write-registers.all-or-nothing,
    access.stopped, access.stopped_for_reserved, access.outside_setup, access.level2, access.profile_access, access.auto_start_access,
    access.pid_access, access.control_access, access.communication_access, access.clock_access, access.relay_access, holding.run_key.presses,
    write-registers.into-closed-gate, holding.security_code.resets, holding.keypad_lockout.resets, example.despatch.read-coils,
    example.despatch.read-discrete-inputs, example.despatch.read-holding-registers, example.despatch.read-input-registers,
    example.despatch.write-register, example.despatch.write-registers, example.despatch.loopback, example.despatch.restart,
    example.despatch.diagnostic-register, example.despatch.listen-only, example.despatch.clear-counters, example.despatch.bus-error-count,
    example.despatch.exception-count, example.despatch.slave-message-count, example.despatch.no-response-count, example.despatch.overrun-count,
    example.despatch.report-id, example.despatch.exception-response, example.despatch.framing-example, example.despatch.read-manual-settings,
    example.despatch.write-coil-refused, example.despatch.setpoints-together-refused, example.despatch.setpoint-first, example.despatch.high-limit-second,
    example.despatch.change-mode, example.despatch.read-alarms, example.despatch.lock-keypad, timing.response-time]
- suites:
  - profiles: [despatch-protocol-plus, din-controller]
    modes: [rtu, tcp]
  ids: [holding.setpoint_low_limit.values, holding.setpoint_high_limit.values]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu]
  - profiles: [modicon-184-384, modicon-484, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii]
  ids: [diagnostics.broadcast]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [counters.served, counters.refused]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785]
    modes: [rtu, ascii]
  ids: [counters.broadcast, counters.foreign, counters.bad-checksum]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu]
  - profiles: [generic]
    modes: [rtu, ascii]
  ids: [counters.refused-broadcast, counters.line-error]
- suites:
  - profiles: [despatch-protocol-plus, westlock-intellis]
    modes: [rtu]
  ids: [unit.address-change]
- suites:
  - profiles: [despatch-protocol-plus]
    modes: [rtu]
  ids: [example.despatch.confirm-broadcast]
- suites:
  - profiles: [despatch-protocol-plus, din-controller, generic, modicon-184-384, modicon-484, modicon-584, modicon-884,
      modicon-984, modicon-984-785, modicon-m84, pego-plusr-dl3, westlock-intellis]
    modes: [tcp]
  ids: [tcp.transaction-ids, tcp.other-protocol, tcp.bad-lengths, tcp.split-request, tcp.pipelined-requests, tcp.other-unit-ids,
    tcp.stays-open]
- suites:
  - profiles: [din-controller]
    modes: [rtu, tcp]
  ids: [map.address-base, read-discrete.same-data, read-input.same-data, coils.write_status.read-only, coils.manual.values,
    coils.self_tune.values, coils.pre_tune.values, coils.alarm_status.read-only, coils.ramp_enable.values, coils.loop_alarm_enable.values,
    holding.process_variable.read-only, holding.setpoint.values, holding.output_power.values, holding.deviation.read-only,
    holding.proportional_band_2.values, holding.proportional_band_1.values, holding.control_action.values, holding.reset_and_rate.values,
    holding.cycle_times.values, holding.input_scale.values, holding.alarm_values.values, holding.output_shaping.values,
    holding.internal_setpoint.read-only, holding.ramp_rate.values, holding.filter_time.values, holding.process_offset.values,
    holding.recorder_scale.values, holding.identification.read-only, access.writes_enabled, access.manual_control, access.not_self_tuning,
    example.din.read-coils, example.din.read-discrete-inputs, example.din.read-holding-registers, example.din.read-input-registers,
    example.din.write-coil, example.din.write-register, example.din.loopback, example.din.write-registers, example.din.exception-response,
    example.din.read-identification, example.din.report-id-refused]
- suites:
  - profiles: [din-controller, westlock-intellis]
    modes: [rtu, tcp]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [write-coil.read-back, write-coil.ends, write-coil.illegal-value, write-coil.past-the-end, write-coil.far-addresses,
    write-coil.short-request, write-coil.long-request]
- suites:
  - profiles: [din-controller, westlock-intellis]
    modes: [rtu]
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii]
  ids: [write-coil.broadcast, write-coil.refused-broadcast, write-coil.bad-checksum, write-coil.other-unit]
- suites:
  - profiles: [din-controller]
    modes: [rtu]
  ids: [example.din.broadcast-write]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [exception-status.long-request, read-coils.no-mirrors, read-discrete.no-mirrors, read-holding.no-mirrors, read-input.no-mirrors,
    write-coil.every-address, write-register.every-address, write-coils.every-address, write-registers.every-address, example.modicon.framing-example,
    example.modicon.read-coils, example.modicon.read-discrete-inputs, example.modicon.read-holding-registers, example.modicon.read-input-registers,
    example.modicon.write-coil, example.modicon.write-register, example.modicon.exception-status, example.modicon.event-counter,
    example.modicon.event-log, example.modicon.write-coils, example.modicon.write-registers, example.modicon.report-id,
    example.modicon.read-file-records, example.modicon.write-file-records, example.modicon.loopback, example.modicon.exception-response,
    example.modicon.restart, example.modicon.restart-clearing-log, example.modicon.diagnostic-register, example.modicon.change-ascii-delimiter,
    example.modicon.listen-only, example.modicon.listen-only-ignores-requests, example.modicon.restart-ends-listen-only,
    example.modicon.clear-counters, example.modicon.bus-message-count, example.modicon.bus-error-count, example.modicon.exception-count,
    example.modicon.nak-count, example.modicon.busy-count, example.modicon.overrun-count, example.modicon.clear-plus-statistics]
- suites:
  - profiles: [generic, modicon-184-384, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [event-counter.long-request, event-log.long-request, event-counter.does-not-count-itself, event-log.counts-agree,
    event-log.requests, event-log.restart]
- suites:
  - profiles: [generic, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [read-file.short-request, read-file.long-request, read-file.groups, read-file.sizes, read-file.ends, read-file.bad-references,
    read-file.byte-count, write-file.read-back, write-file.sizes]
- suites:
  - profiles: [generic, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [read-fifo.short-request, read-fifo.long-request, mask-write.read-back, mask-write.ends, mask-write.every-address,
    mask-write.masks, read-write.read-back, read-write.ends, read-write.quantities, read-write.every-address, read-write.read-part,
    mask-write.past-the-end, mask-write.far-addresses, mask-write.short-request, mask-write.long-request, read-write.past-the-end,
    read-write.far-addresses, read-write.zero-quantity, read-write.above-limit, read-write.byte-count, read-write.bad-read-part,
    read-write.short-request, read-write.long-request, read-fifo.pointers]
- suites:
  - profiles: [generic]
    modes: [rtu, ascii, tcp]
  - profiles: [pego-plusr-dl3]
    modes: [rtu, tcp]
  ids: [identification.short-request, identification.long-request, identification.streams, identification.unknown-object,
    identification.bad-codes, identification.other-mei-type]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [diagnostics.bus-messages, diagnostics.naks, diagnostics.busy-replies]
- suites:
  - profiles: [generic]
    modes: [rtu, ascii, tcp]
  ids: [identification.single-objects]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  - profiles: [westlock-intellis]
    modes: [rtu, tcp]
  ids: [write-coils.read-back, write-coils.ends, write-coils.quantities, write-coils.spare-bits, write-coils.past-the-end,
    write-coils.far-addresses, write-coils.zero-quantity, write-coils.above-limit, write-coils.byte-count, write-coils.short-request,
    write-coils.long-request]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii]
  - profiles: [westlock-intellis]
    modes: [rtu]
  ids: [write-coils.broadcast, write-coils.refused-broadcast, write-coils.bad-checksum, write-coils.other-unit]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii]
  ids: [write-registers.crc-ends-in-zero]
- suites:
  - profiles: [generic, modicon-984-785]
    modes: [rtu, ascii]
  ids: [mask-write.broadcast, read-write.broadcast, mask-write.refused-broadcast, mask-write.bad-checksum, mask-write.other-unit,
    read-write.refused-broadcast, read-write.bad-checksum, read-write.other-unit]
- suites:
  - profiles: [generic, modicon-884]
    modes: [rtu, ascii, tcp]
  ids: [diagnostics.clear-overruns]
- suites:
  - profiles: [generic]
    modes: [rtu, ascii]
  ids: [counters.runt, counters.overlong]
- suites:
  - profiles: [generic, modicon-184-384, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii]
  ids: [event-log.broadcasts]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-984, modicon-984-785]
    modes: [rtu, ascii]
  ids: [diagnostics.delimiter]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [ascii]
  ids: [ascii.bad-characters, ascii.colon-restarts, ascii.lower-case, ascii.slow-characters, ascii.character-timeout, ascii.missing-terminator,
    ascii.overlong-frame]
- suites:
  - profiles: [generic, modicon-184-384, modicon-484, modicon-884, modicon-984-785, modicon-m84]
    modes: [ascii]
  ids: [ascii.empty-frame]
- suites:
  - profiles: [modicon-184-384, modicon-484, modicon-584, modicon-884, modicon-984, modicon-984-785, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [exception-status.shows-coils, program-484.support, poll-484.support, program-controller.support, poll-controller.support,
    program-884.support, reset-link.support]
- suites:
  - profiles: [modicon-184-384]
    modes: [rtu, ascii, tcp]
  ids: [example.modicon.report-id-184-384]
- suites:
  - profiles: [modicon-484, modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [write-register.unlisted-value]
- suites:
  - profiles: [modicon-484]
    modes: [rtu, ascii, tcp]
  ids: [example.modicon.exception-status-484, example.modicon.report-id-484, example.modicon.clear-counters-484]
- suites:
  - profiles: [modicon-584]
    modes: [rtu, ascii, tcp]
  ids: [example.modicon.report-id-584, example.modicon.slave-message-count, example.modicon.no-response-count]
- suites:
  - profiles: [modicon-884]
    modes: [rtu, ascii, tcp]
  ids: [diagnostics.iop-overruns, example.modicon.exception-status-884, example.modicon.report-id-884, example.modicon.iop-overrun-count,
    example.modicon.clear-overruns]
- suites:
  - profiles: [modicon-984, modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [diagnostics.statistics]
- suites:
  - profiles: [modicon-984]
    modes: [rtu, ascii, tcp]
  ids: [example.modicon.report-id-984]
- suites:
  - profiles: [modicon-984-785]
    modes: [rtu, ascii, tcp]
  ids: [read-fifo.shows-registers, read-fifo.lengths, example.modicon.mask-write, example.modicon.read-write-registers,
    example.modicon.read-fifo, example.modicon.read-fifo-too-long]
- suites:
  - profiles: [modicon-m84]
    modes: [rtu, ascii, tcp]
  ids: [example.modicon.report-id-m84]
- suites:
  - profiles: [pego-plusr-dl3]
    modes: [rtu, tcp]
  ids: [holding.temperatures.read-only, holding.channel_enables.read-only, holding.input_settings.read-only, holding.relay_polarity.read-only,
    holding.backup_schedule.read-only, holding.recording_interval.read-only, holding.asynchronous_recording.read-only, holding.battery.read-only,
    holding.low_alarm_1.values, holding.low_alarm_1.dependent, holding.high_alarm_1.values, holding.high_alarm_1.dependent,
    holding.low_alarm_2.values, holding.low_alarm_2.dependent, holding.high_alarm_2.values, holding.high_alarm_2.dependent,
    holding.low_alarm_3.values, holding.low_alarm_3.dependent, holding.high_alarm_3.values, holding.high_alarm_3.dependent,
    holding.alarm_delay.values, holding.buzzer_delay.values, holding.input_delay.values, holding.buzzer_enable.values, holding.status.read-only,
    holding.stand_by.masked, example.pego.read-identification, example.pego.force-stand-by, example.pego.read-two-registers,
    example.pego.write-register, example.pego.read-past-block, example.pego.write-out-of-range]
- suites:
  - profiles: [westlock-intellis]
    modes: [rtu, tcp]
  ids: [diagnostics.cycle-count, program.unsupported, coils.solenoid.values, coils.second_output.values, diagnostics.reset-cycle-count,
    program.calibrate, program.low-calibration, program.high-calibration, program.slew-timeout, program.address, program.fail-timeout,
    program.commit, program.short-call, program.long-call, watchdog.fail-timeout, example.westlock.read-coils, example.westlock.read-discrete-inputs,
    example.westlock.function-03-example, example.westlock.read-input-registers, example.westlock.write-coil, example.westlock.loopback,
    example.westlock.read-cycle-count, example.westlock.reset-cycle-count, example.westlock.calibrate, example.westlock.set-low-calibration,
    example.westlock.set-high-calibration, example.westlock.set-slew-timeout, example.westlock.set-address, example.westlock.set-fail-timeout,
    example.westlock.commit, example.westlock.write-coils, example.westlock.exception-response, example.westlock.read-holding-registers]
- suites:
  - profiles: [westlock-intellis]
    modes: [rtu]
  ids: [program.broadcast]
