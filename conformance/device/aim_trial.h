#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// Before a function writes at the edge of scratch, it must show that its writes stay where they are aimed. This
// writes with it in the middle of the longest scratch range, watches the cells around, and tells the guard what it
// found. If a neighbour changes, it fails the running check. It leaves the values as they were, if it can.
void try_aim(Master& master, Device& device, Function function);

}  // namespace mbconform
