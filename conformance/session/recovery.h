#pragma once

#include "conformance/session/transport.h"

namespace mbconform {

// Gets the device back after a fault or a restart: by probing it, by a new connection, or by a power cycle.
class Recovery {
 public:
  Recovery(Link& link, const TransportOptions& options, DeviceModel& model, Transport& transport, Timing& timing,
           Guard& guard, Ledger& ledger)
      : link_{link},
        mode_{options.line.mode},
        home_{options.unit},
        model_{model},
        transport_{transport},
        timing_{timing},
        guard_{guard},
        ledger_{ledger} {}

  // Sends the probe until something answers, for `timeout` and at least three times. Returns whether anything did.
  bool await_device(Duration timeout);
  // The same after a fault. It also tries to complete a frame that a device which counts bytes may be waiting for.
  bool find_device_again();

  // If that has just failed: words that say where the device is stuck, to follow "it answered nothing more". Often
  // none.
  [[nodiscard]] const std::string& whereabouts() const { return whereabouts_; }

  // Switches a disposable device off and on, if the link can, and waits for it.
  bool power_cycle();
  // Restarts a device whose program has ended, and waits for it.
  void restart_after_crash();

  // For a caller that has restarted the device itself: forgets its values, and then does as forget_changes().
  void start_afresh();
  // Forgets the pending restores and the line's state, and returns to the configured unit.
  void forget_changes();

  // The request after `write` got no reply. Repeats the write and probes at once. If the probe is lost too, it
  // returns true, and later writes are followed by a pause.
  bool is_deaf_after(Bytes write);

 private:
  bool await_silence(Duration latency);
  void note_restart();

  Link& link_;
  Mode mode_;
  Unit home_;
  DeviceModel& model_;
  Transport& transport_;
  Timing& timing_;
  Guard& guard_;
  Ledger& ledger_;
  std::string whereabouts_;
};

}  // namespace mbconform
