#pragma once

#include <memory>

#include "conformance/engines/board/board.h"

namespace mbconform {

using MachineFactory = std::unique_ptr<Machine> (*)(Board& board, const std::vector<std::uint8_t>& flash);

// An engine's whole life. Returns its exit status.
int serve_orders(MachineFactory make_machine);

}  // namespace mbconform
