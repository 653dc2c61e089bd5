#pragma once

#include "conformance/target/target_kind.h"

namespace mbconform {

// Firmware that is built as a shared library, in a child process.
TargetKind firmware_target();

}  // namespace mbconform
