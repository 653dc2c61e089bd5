#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// How an attempt at a check has ended.
enum class Aftermath : std::uint8_t {
  kNothing,  // Nothing that could have upset the device.
  kFault,    // It was cut off.
  kFailure,  // As that, and a disposable target is restarted.
  kLoss,     // As that, and the device has been looked for in vain already.
};

// Leaves the device as it was after each check, and keeps the record's account of what could not be.
class Teardown {
 public:
  Teardown(Master& master, Device& device, RunRecord& record) : master_{master}, device_{device}, record_{record} {}

  // Undoes what the check did. Returns whether the device is still there.
  bool after(CheckContext& context, Aftermath aftermath);
  // Otherwise the record says why the run must stop.
  [[nodiscard]] bool device_is_usable() const { return record_.stopped_because.empty(); }
  // Whether the violation is a refusal to split a value, which the profile now knows of.
  bool explains(const Violation& violation);
  // At the end: tries again what could not be put back, looks for changes anywhere, and lists what is left.
  void finish();
  // The device can no longer be reached, so whatever may have changed stays in the journal.
  void give_up();

  [[nodiscard]] bool has_left_values() const { return has_left_values_; }

 private:
  void expect_in_step(const CheckContext& context);
  void list(const std::vector<std::string>& changes);

  Master& master_;
  Device& device_;
  RunRecord& record_;
  bool has_left_values_ = false;
  bool has_given_up_ = false;
};

}  // namespace mbconform
