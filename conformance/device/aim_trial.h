#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// Before a function writes to scratch, it must show that its writes stay where they are aimed. This writes with it in
// the middle of the longest scratch range, watches the other cells, and tells the guard what it found. If another cell
// changes, it fails the running check. It leaves the values as they were, if it can.
void try_aim(Master& master, Device& device, Function function);

}  // namespace mbconform
