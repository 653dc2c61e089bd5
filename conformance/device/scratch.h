#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// The addresses of a disposable target's table that can serve as scratch: all, but for those that change by themselves
// or that every write function refuses, where the profile allows that. It notes what it leaves out.
std::vector<AddressRange> find_scratch(Master& master, const Device& device, Table table);

}  // namespace mbconform
