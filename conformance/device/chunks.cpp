#include "conformance/device/chunks.h"

namespace mbconform {

AddressRange item_of(const Profile& profile, Cell cell) {
  const Segment& segment = profile.map(cell.table).at(cell.address);
  const std::size_t size = profile.entry(segment).item_size;
  return segment.range.slice(segment.range.offset_of(cell.address) / size * size, size);
}

std::vector<AddressRange> readable_chunks(const Profile& profile, Table table, AddressRange range, std::size_t limit) {
  std::vector<AddressRange> chunks;
  const Entry* previous = nullptr;
  for (const Segment& segment : profile.map(table).overlapping(range)) {
    const Entry& entry = profile.entry(segment);
    if (!entry.is_readable()) continue;
    const AddressRange part = segment.range.overlap(range).value_or(range);
    for (std::size_t done = 0; done < part.count();) {
      const bool joins = previous != nullptr && previous->needs == entry.needs &&
                         chunks.back().after() == part.at(done) && chunks.back().count() + entry.item_size <= limit;
      const std::size_t room = limit - (joins ? chunks.back().count() : 0);
      const AddressRange next = part.slice(done, room < entry.item_size ? room : room - room % entry.item_size);
      if (joins) {
        chunks.back() = {chunks.back().first(), next.last()};
      } else {
        chunks.push_back(next);
      }
      done += next.count();
      previous = &entry;
    }
  }
  return chunks;
}

}  // namespace mbconform
