#pragma once

#include <vector>

#include "core/base/address.h"

namespace mbconform {

// The addresses at which a survey looks for a block, likeliest first.

// Those that every survey tries.
std::vector<Address> usual_starts();
// Many more round numbers, and the addresses just after and before them.
std::vector<Address> further_starts();
// For a table in which those find nothing: the whole address space in ever smaller steps, 30000-49999 first.
std::vector<Address> sweeping_starts();

}  // namespace mbconform
