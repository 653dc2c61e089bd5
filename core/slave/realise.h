#pragma once

#include "core/model/profile.h"

namespace mbconform {

// One particular device that a profile allows: a profile in which nothing is left open.
// Seed 0 gives the typical one. Other seeds choose among the allowed answers, options, ranges and address bases.
Profile realise(Profile profile, std::uint64_t seed);

}  // namespace mbconform
