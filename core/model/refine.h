#pragma once

#include "core/model/profile.h"

namespace mbconform {

// Ways to add to a profile what the user said or the device showed.

// Gives an unsurveyed table its addresses: `present` exist and `absent` do not. The rest stays open.
void set_addresses(Profile& profile, Table table, std::span<const AddressRange> present,
                   std::span<const AddressRange> absent);

// As set_addresses(), where nothing else exists.
void set_whole_table(Profile& profile, Table table, std::span<const AddressRange> present);

// Confines writes to `scratch`. Addresses in it that have no level of their own become writable and stable.
void set_scratch(Profile& profile, Table table, std::span<const AddressRange> scratch);

// Settles the address base: at 1, item n is at address n - 1.
void set_address_base(Profile& profile, int base);

// Makes a changed copy of the entries of `range`, for that range alone.
template <class Change>
void change_entries(Profile& profile, Table table, AddressRange range, Change&& change) {
  const std::span<const Segment> covered = profile.map(table).overlapping(range);
  std::map<EntryIndex, EntryIndex> copies;
  for (const Segment& segment : std::vector<Segment>{covered.begin(), covered.end()}) {
    const auto [copy, is_new] = copies.try_emplace(segment.entry);
    if (is_new) {
      copy->second = profile.add(profile.entry(segment));
      change(profile.entries[copy->second]);
    }
    profile.map(table).assign(segment.range.overlap(range).value_or(range), copy->second);
  }
}

}  // namespace mbconform
