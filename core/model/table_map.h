#pragma once

#include <span>
#include <vector>

#include "core/model/entry.h"

namespace mbconform {

struct Segment {
  AddressRange range;
  EntryIndex entry;
};

// Which entry describes each address of a table. The segments are in order and cover the whole address space.
class TableMap {
 public:
  TableMap() : TableMap{0} {}
  explicit TableMap(EntryIndex everywhere) : segments_{{AddressRange::everything(), everywhere}} {}

  void assign(AddressRange range, EntryIndex entry);
  // Joins neighbours that share an entry.
  void merge();

  [[nodiscard]] std::span<const Segment> segments() const { return segments_; }
  // The first and the last may reach beyond `range`.
  [[nodiscard]] std::span<const Segment> overlapping(AddressRange range) const;
  [[nodiscard]] const Segment& at(Address address) const { return segments_[position_of(address)]; }

 private:
  [[nodiscard]] std::size_t position_of(Address address) const;

  std::vector<Segment> segments_;
};

}  // namespace mbconform
