#pragma once

#include "conformance/device/device.h"

namespace mbconform {

enum class RestoreAfter : std::uint8_t {
  kSuccess,
  kFault,  // Anything may have changed, so all that has been saved is verified.
  kRun,    // The same, and what could not be put back before is tried again.
};

// Puts back what the ledger holds, verifies it by reading, logs out, and empties the ledger. What it cannot put back
// stays in the ledger, as given up on. It also repairs what a faulty write has changed elsewhere.
// Returns, in words, what the allowed level has let change for good.
std::vector<std::string> restore(Master& master, Device& device, RestoreAfter occasion);

// Tells the ledger which cells hold their old values, as far as the belief knows. Call it before a fault empties that.
void note_unchanged_cells(Master& master);

}  // namespace mbconform
