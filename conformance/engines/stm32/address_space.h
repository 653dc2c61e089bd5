#pragma once

#include <unicorn/unicorn.h>

#include "conformance/engines/stm32/soc.h"

namespace mbconform {

// Gives Unicorn the chip's memories and registers. Returns whether it took them all.
bool map_address_space(uc_engine* engine, Soc& soc);

// Behind the memory controller, which is not modelled.
inline bool is_external_memory(std::uint32_t address) { return address >= 0x60000000 && address < 0xE0000000; }

}  // namespace mbconform
