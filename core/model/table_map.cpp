#include "core/model/table_map.h"

namespace mbconform {

void TableMap::assign(AddressRange range, EntryIndex entry) {
  const std::span<const Segment> covered = overlapping(range);
  const Segment& low = covered.front();
  const Segment& high = covered.back();
  std::vector<Segment> pieces;
  if (const auto before = range.before(); before && low.range.contains(*before)) {
    pieces.push_back({{low.range.first(), *before}, low.entry});
  }
  pieces.push_back({range, entry});
  if (const auto after = range.after(); after && high.range.contains(*after)) {
    pieces.push_back({{*after, high.range.last()}, high.entry});
  }
  const auto first = segments_.begin() + (covered.data() - segments_.data());
  // Later segments move only if the count changes. Otherwise giving each a new entry would be quadratic.
  const auto reused = pieces.begin() + std::min(std::ssize(pieces), std::ssize(covered));
  const auto surplus = std::copy(pieces.begin(), reused, first);
  segments_.insert(segments_.erase(surplus, first + std::ssize(covered)), reused, pieces.end());
}

void TableMap::merge() {
  std::vector<Segment> merged;
  for (const Segment& segment : segments_) {
    if (!merged.empty() && merged.back().entry == segment.entry) {
      merged.back().range = {merged.back().range.first(), segment.range.last()};
    } else {
      merged.push_back(segment);
    }
  }
  segments_ = std::move(merged);
}

}  // namespace mbconform
