#pragma once

#include "conformance/target/target_kind.h"

namespace mbconform {

// A host build or an emulator, which the run starts on a pseudo-terminal.
TargetKind command_target();

}  // namespace mbconform
