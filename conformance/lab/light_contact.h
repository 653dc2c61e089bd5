#pragma once

#include "conformance/run/runner.h"

namespace mbconform {

// Prepares for a few requests of the user's, with as few frames of our own as can be, since even a read may act.
//
// On a real device, it calls `try_first`, which sends `first_request` and returns whether a good reply came. Only if
// none did, or if the request does more than read, does it look for the device as a run would.
void prepare_lightly(Master& master, Device& device, const RunOptions& options, RunFacts& facts, Bytes first_request,
                     const std::function<bool()>& try_first);

}  // namespace mbconform
