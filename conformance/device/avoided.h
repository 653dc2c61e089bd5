#pragma once

#include "conformance/session/master.h"

namespace mbconform {

// Takes the addresses that the guard lets no frame read out of the run's map, so that no check picks them. The guard
// enforces it either way. Call it whenever the map has been given addresses.
void leave_out_avoided_addresses(Master& master, const AvoidedRanges& avoided);

}  // namespace mbconform
