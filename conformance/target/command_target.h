#pragma once

#include "conformance/target/target_kind.h"

namespace mbconform {

// A host build, an emulator or a server, which the run starts on a pseudo-terminal or a loopback port.
TargetKind command_target();

}  // namespace mbconform
