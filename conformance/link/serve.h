#pragma once

#include <atomic>

#include "conformance/link/link.h"
#include "core/slave/line_device.h"

namespace mbconform {

// Puts a device on a link until `stop` is set.
void serve(LineDevice& device, Link& link, const std::atomic<bool>& stop);

}  // namespace mbconform
