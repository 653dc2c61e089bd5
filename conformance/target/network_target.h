#pragma once

#include "conformance/link/tcp.h"
#include "conformance/target/target_kind.h"

namespace mbconform {

// A Modbus TCP server, or a device behind a gateway.
TargetKind tcp_target();
// A device behind a serial device server, which passes its frames on unchanged.
TargetKind rtu_over_tcp_target();

// Throws an InputError that names the option.
Endpoint endpoint_of(std::string_view option, const std::string& text);

}  // namespace mbconform
