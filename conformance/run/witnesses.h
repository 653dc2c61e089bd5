#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// A witness is a request that the device answered rightly before the first check. If it goes wrong after a check, that
// check has damaged the device.

// Notes the witnesses in `facts`.
void find_witnesses(Master& master, RunFacts& facts);
// Fails the check unless each witness is still answered rightly. `first_frame` is the check's first, in the history.
void expect_witnesses_to_pass(CheckContext& context, std::size_t first_frame);

}  // namespace mbconform
