#pragma once

#include "core/base/address.h"

namespace mbconform {

// How far from its target a faulty write usually lands: two registers, or the bits of one register.
constexpr std::int64_t spill_distance(Table table) { return holds_bits(table) ? 16 : 2; }

// The range, and the addresses that a faulty write to it may spill into.
inline AddressRange neighbourhood(Table table, AddressRange range) { return range.widened(spill_distance(table)); }

}  // namespace mbconform
