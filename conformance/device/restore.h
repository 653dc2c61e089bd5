#pragma once

#include "conformance/device/device.h"

namespace mbconform {

struct NotRestored {
  std::vector<std::string> unrestored;    // We should have been able to put these back.
  std::vector<std::string> irreversible;  // The allowed level let these change for good.
};

// Puts back what the ledger holds, verifies it by reading, logs out, and empties the ledger.
// Scratch values that were only saved as neighbours are checked too, and after a fault all such values.
NotRestored restore(Master& master, Device& device, bool after_fault);

// What the ledger says may be changed, for when the device can no longer be reached.
std::vector<std::string> possible_changes(const Master& master);

}  // namespace mbconform
