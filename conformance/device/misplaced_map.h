#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// If the addresses that the user or the profile gives for a table are not there, this looks whether they are there as
// references such as 40001, one address out, or in the other table. Returns what it found and how to correct the map,
// or nothing. `declared` are the ranges of --set, if the map is from there.
std::string find_misplaced_map(Master& master, Device& device, Table table,
                               const std::optional<std::vector<AddressRange>>& declared);

}  // namespace mbconform
