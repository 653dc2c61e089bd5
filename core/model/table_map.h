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
  [[nodiscard]] std::span<const Segment> overlapping(AddressRange range) const {
    const std::size_t first = position_of(range.first());
    const bool is_within_one = range.last() <= segments_[first].range.last();
    return segments().subspan(first, is_within_one ? 1 : position_of(range.last()) - first + 1);
  }
  [[nodiscard]] const Segment& at(Address address) const { return segments_[position_of(address)]; }

 private:
  [[nodiscard]] std::size_t position_of(Address address) const {
    const auto found = std::partition_point(segments_.begin(), segments_.end(), [&](const Segment& segment) {
      return segment.range.last().value < address.value;
    });
    return static_cast<std::size_t>(found - segments_.begin());
  }

  std::vector<Segment> segments_;
};

}  // namespace mbconform
