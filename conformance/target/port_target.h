#pragma once

#include "conformance/link/port.h"
#include "conformance/target/target_kind.h"

namespace mbconform {

// A device on a serial port or a pseudo-terminal.
TargetKind port_target();

// Opens the port that `words` names, with its modem lines as they say. Throws a LinkError or an InputError.
std::unique_ptr<Port> open_port(const TargetWords& words, LineSettings line);

}  // namespace mbconform
