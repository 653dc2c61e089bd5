#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// If the link can set the device's discrete inputs and input registers, finds out which of them take a value and keep
// it. From then on, each read of those is judged.
void find_settable_inputs(Master& master, const Device& device);

}  // namespace mbconform
