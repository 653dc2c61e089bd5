#pragma once

#include "conformance/session/master.h"

namespace mbconform {

// The first reply came only after other tries, and may have been a late answer to one of those. Measures the real
// latency.
void measure_latency(Master& master);

// Finds out whether a server ignores a new connection for a while, and if so leaves it that long.
void find_connect_delay(Master& master);

// Finds out whether the device loses requests that follow its replies too closely, and if so leaves it a pause.
void find_pause(Master& master);

}  // namespace mbconform
