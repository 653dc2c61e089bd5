#include "core/model/table_map.h"

#include "core/property_support.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

TEST(TableMap, AgreesWithAPlainArrayAfterAnyAssignments) {
  expect_property([] {
    constexpr std::uint16_t kSize = 40;
    TableMap map;
    std::vector<EntryIndex> plain(kSize + 1);
    for (int left = *rc::gen::inRange(0, 12); left > 0; --left) {
      const AddressRange part =
          range(*rc::gen::inRange<std::uint16_t>(0, kSize), *rc::gen::inRange<std::uint16_t>(0, kSize));
      const auto entry = *rc::gen::inRange<EntryIndex>(0, 3);
      map.assign(part, entry);
      for (const Address address : part) plain[address.value] = entry;
      if (*rc::gen::arbitrary<bool>()) map.merge();
    }
    for (const Address address : range(0, kSize)) RC_ASSERT(map.at(address).entry == plain[address.value]);
    std::size_t covered = 0;
    for (const Segment& segment : map.segments()) covered += segment.range.count();
    RC_ASSERT(covered == kAddressSpace);
  });
}

}  // namespace
}  // namespace mbconform
