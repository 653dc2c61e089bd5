#include "conformance/device/address_base.h"

#include "core/pdu/build.h"

namespace mbconform {

AddressBase find_address_base(Master& master) {
  const Profile& profile = master.model.profile;
  std::array<int, 2> votes{};
  bool is_complete = true;
  for (const Table table : kWireTables) {
    if (profile.stored({table, {}}).table != table || !profile.may_support(read_function(table))) continue;
    for (const Segment& segment : profile.map(table).segments()) {
      // At base 1 this address holds the next segment's first item.
      const Address address = segment.range.last();
      const auto next = segment.range.after();
      if (!next) continue;
      const std::array<const Entry*, 2> by_base{&profile.entry(segment), &profile.entry({table, *next})};
      const auto is_absent = [&](std::size_t base) { return by_base[base]->presence == Presence::kAbsent; };
      const std::size_t serving_base = is_absent(0) ? 1 : 0;
      const Entry& entry = *by_base[serving_base];
      if (is_absent(0) == is_absent(1) || !entry.is_readable() || entry.item_size > 1 || !entry.needs.empty() ||
          !master.transport.allows(read_request({table, address})))
        continue;
      const Answer answer = Answer::of(master.transport.send(read_request({table, address}), Expecting::kReply).pdu);
      is_complete &= !answer.is_silence();
      if (!answer.is_silence()) ++votes[answer.is_served() ? serving_base : 1 - serving_base];
    }
  }
  return {votes[1] > votes[0] ? 1 : 0, is_complete && std::min(votes[0], votes[1]) == 0 && votes[0] + votes[1] >= 2};
}

}  // namespace mbconform
