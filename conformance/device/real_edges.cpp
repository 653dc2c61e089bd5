#include "conformance/device/real_edges.h"

#include <fmt/format.h>

#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {

std::string find_undeclared_addresses(Master& master, Table table) {
  constexpr std::size_t kMostUndeclared = 200;
  // A check may be off by one, or round bits up to a whole word.
  const std::size_t most_of_a_slip = holds_bits(table) ? 16 : 1;
  Profile& profile = master.model.profile;
  const Segment& end = profile.map(table).segments().back();
  if (profile.spec(read_function(table)).supported != Truth::kYes || end.entry != Profile::kUnmapped ||
      !end.range.before())
    return "";
  const AddressRange beyond = end.range.head(kMostUndeclared + 1);
  const auto is_served = [&](AddressRange range) {
    const Pdu request = read_request(table, range);
    return master.transport.allows(request) &&
           Answer::of(master.transport.send(request, Expecting::kReply).pdu).is_served();
  };
  std::size_t extra = 0;
  while (extra < beyond.count() && is_served(beyond.slice(extra, 1))) ++extra;
  if (extra <= most_of_a_slip || extra == beyond.count()) return "";
  if (is_served(beyond.slice(extra - 1, 2)) || !is_served(beyond.slice(extra - 2, 2))) return "";
  const EntryIndex undeclared = profile.add(
      {.name = "undeclared", .presence = Presence::kOptional, .steadiness = Steadiness::kLive, .level = Level::kNever});
  profile.map(table).assign(beyond.head(extra), undeclared);
  return fmt::format("{} {}", name_of(table), describe(beyond.head(extra)));
}

}  // namespace mbconform
