#pragma once

#include "conformance/session/session.h"

namespace mbconform {

// The first reply came only after other tries, and may have been a late answer to one of those. Measures the truth.
void measure_latency(Session& session);

// Finds out whether the device loses requests that follow its replies too closely, and if so leaves it a pause.
void find_pause(Session& session);

}  // namespace mbconform
