#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Sends requests that differ from a failed one in one thing each: the quantity, the start, the length or the function.
// They only read. Returns what went wrong in the same way; the session keeps what was answered rightly. Together, those
// show what the fault depends on. On the host's clock it stops after `time`.
std::vector<Violation> vary_request(CheckContext& context, const Violation& failure, Duration time);

}  // namespace mbconform
