#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

struct TargetNeeds {
  std::size_t count = 1;  // As many as this if they can be had,
  std::size_t least = 1;  // and no fewer than this.
  bool will_change = true;
};

// Ordinary writable cells, the most harmless that the level allows, with their values saved and their gates open.
// Throws CheckSkipped, saying what would provide some.
AddressRange pick_target(CheckContext& context, Table table, TargetNeeds needs = {});
std::optional<AddressRange> try_pick_target(CheckContext& context, Table table, TargetNeeds needs = {});

// Whether a cell takes ordinary writes: it is no key, password, mode, address, masked or dependent register.
bool is_ordinary(const Profile& profile, Cell cell);

// A value other than the one that the cell holds, which it should take. Each `variant` gives another pattern.
// Where the range is unknown, or the cell acts on the plant, it is a step of one.
std::uint16_t another_value(const CheckContext& context, Cell cell, std::size_t variant = 0);
Values other_values(const CheckContext& context, Table table, AddressRange range, std::size_t variant = 0);

// What the cells hold, as far as is known.
std::uint16_t held_value(const CheckContext& context, Cell cell);
Values held_values(const CheckContext& context, Table table, AddressRange range);

// The values that the entry's bounds allow now. A side that is open or unknown is the type's own limit.
ValueRange current_bounds(const CheckContext& context, const Entry& entry);

// Every cell of the entry called `name`.
std::vector<Cell> cells_of(const Profile& profile, Table table, std::string_view name,
                           AddressRange near = AddressRange::everything());

}  // namespace mbconform
