#pragma once

#include "conformance/load/examples.h"

namespace mbconform {

// Puts a reference slave in the example's state, sends it the example's frames over a virtual line, and compares
// every byte that comes back, and the state afterwards. Returns the first difference, or nothing.
// An illustrative example is replayed on the generic slave.
std::string replay_example(const Example& example, Mode mode);

// RTU, and ASCII too where the example's device has it.
std::vector<Mode> modes_of(const Example& example);

}  // namespace mbconform
