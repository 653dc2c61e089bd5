#pragma once

#include <optional>

namespace mbconform {

// Firmware that crashes takes its fuzzer with it. So the fuzzer runs in a child, and its parent, in which the firmware
// has never run, is left to explain the input that it died of.

struct FuzzerEnding {
  int exit_status = 0;  // As a shell would give it.
  bool was_told_to_stop = false;
};

// Returns nothing in the child. In the parent it returns once the child has ended, and passes signals on until then.
std::optional<FuzzerEnding> fork_fuzzer();

}  // namespace mbconform
