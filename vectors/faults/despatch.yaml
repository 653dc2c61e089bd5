# yaml-language-server: $schema=../schema/faults.schema.json
schema: 1
only_for: despatch-protocol-plus
faults:
  despatch-limit-51:
    title: 51 registers are served.
    caught_by: [read-holding.above-limit]
    change: {functions: {read-holding: {limit: 51}}}
  despatch-reserved-not-zero:
    title: Reserved registers do not read as zero.
    caught_by: [read-holding.map, holding.reserved.ignores-writes]
    change: {holding: {reserved: {initial: 1}}}
  despatch-reserved-refuses-writes:
    title: Writes to reserved registers are refused.
    caught_by: [holding.reserved.ignores-writes]
    change: {holding: {reserved: {access: read-only}}}
  despatch-illegal-block-readable:
    title: An illegal block reads like a reserved one.
    caught_by: [read-holding.holes]
    change: {holding: {extra: {at: 1170}}}
  despatch-one-register-unguarded:
    title: One register of the last profile can be read without a password.
    caught_by: [read-holding.map, access.profile_access]
    change: {holding: {soak_band: {repeat: [{times: 7, every: 46}]}, last_band: {at: 772, access: read-write}}}
  despatch-level1-opens-level2:
    title: The level 1 password opens level 2.
    caught_by: [access.level2]
    change: {gates: {level2: {open: [{security_code: password2}, {security_code: password1}]}}}
  despatch-page-enable-ignored:
    title: The PID page is open at level 1 although it is not enabled.
    caught_by: [access.pid_access]
    change: {gates: {pid_access: {open: [{security_code: password1}]}}}
  despatch-written-while-running:
    title: The timer can be set while the oven runs.
    caught_by: [access.stopped, holding.run_key.presses, scenario.stop-before-changing-mode]
    change: {gates: {stopped: {open: [{}]}}}
  despatch-setpoint-locked-while-running:
    title: The setpoint cannot be written while the oven runs.
    caught_by: [access.stopped]
    change: {holding: {manual_setpoint: {write_needs: [stopped]}}}
  despatch-link-minus-three:
    title: A profile can be linked to -3.
    caught_by: [holding.link_to_profile.values]
    change: {holding: {link_to_profile: {min: -3}}}
  despatch-high-limit-unbounded:
    title: The high limit may be set below the setpoint.
    caught_by: [holding.manual_high_limit.values, holding.manual_high_limit.dependent]
    change: {holding: {manual_high_limit: {min: null}}}
  block-write-one-by-one:
    title: A block write is checked and stored one register at a time.
    caught_by: [holding.manual_high_limit.dependent, write-registers.all-or-nothing,
                scenario.lower-setpoint-before-high-limit]
  refused-value-stored:
    title: A value out of range is refused, but stored.
    caught_by: [holding.security_code.values]
  despatch-guarded-block-half-written:
    title: A block write into guarded registers is served.
    caught_by: [write-registers.into-closed-gate]
    change: {functions: {write-registers: {answers: {access_denied: {pass: [served], rule: A fault., source: none}}}}}
  despatch-broadcast-not-counted:
    title: Broadcasts do not raise the slave message count.
    caught_by: [counters.broadcast]
    change: {variables: {slave_messages: {traffic: {broadcast: ignores}}}}
  despatch-parity-errors-not-counted:
    title: Parity errors do not raise the overrun count.
    caught_by: [counters.line-error]
    change: {variables: {overruns: {traffic: {line-error: ignores}}}}
  despatch-address-not-used:
    title: A new address is stored, and the old one stays in use.
    caught_by: [unit.address-change]
    change: {unit_address: null}
  despatch-run-indicator:
    title: Function 17 (0x11) has the standard's run indicator.
    caught_by: [report-id.support, example.despatch.report-id]
    change: {server_id: {layouts: [{length: 7}], example: "01 FF 56 30 35 2E 30"}}
  despatch-lockout-at-power-up:
    title: The keypad is locked after a power-up.
    caught_by: [holding.keypad_lockout.resets]
    change: {holding: {keypad_lockout: {resets_to: 1}}}
  despatch-restart-keeps-login:
    title: Diagnostic 01 leaves the security code.
    caught_by: [holding.security_code.resets]
    verdict: warn
    change: {holding: {security_code: {resets_to: null}}}
  despatch-obeys-broadcast-clear:
    title: A broadcast of diagnostic 0A clears the counters.
    caught_by: [diagnostics.broadcast]
    verdict: warn
    change: {functions: {diagnostics: {broadcast: acts}}}
  despatch-time-of-75-minutes:
    title: A time's low byte reads above 59.
    caught_by: [read-holding.map]
    verdict: warn
    change: {holding: {timer_value: {initial: 0x014B}}}
  despatch-refusals-counted:
    title: Refused requests raise the slave message count.
    caught_by: [counters.refused]
    verdict: warn
    change: {variables: {slave_messages: {traffic: {refused: counts}}}}
  despatch-port-stays-on:
    title: The controller goes on answering after its port has been disabled.
    verdict: warn
    caught_by: [holding.communications_enable.values]
    change: {port_switch: null}
