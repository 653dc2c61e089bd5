#include "conformance/verdict/cause_links.h"

namespace mbconform {

// A wrong count is the fault of its counter, or of the way in which the device takes some kind of frame.

namespace {

// A device that takes some frames for its own, or takes no notice of broadcasts, shows that in its replies, in its data
// and in its counts. Returns the others of `counts`.
Members link_mistaken_frames(CauseLinks& links, const Members& counts) {
  std::map<Oddity, Members> mistaken;
  for (std::size_t index = 0; index < links.sightings.size(); ++index) {
    const Violation& violation = links.at(index);
    const Oddity oddity = violation.stimulus.oddity;
    const bool is_refused = violation.stimulus.request.value_or(RequestTraits{}).situations != 0;
    const bool has_wrong_data = violation.kind() == FindingKind::kWrongAfterWrite && !is_refused;
    if (oddity == Oddity::kToAll ? has_wrong_data : has_wrong_data || violation.kind() == FindingKind::kUnwantedReply)
      mistaken[oddity].push_back(index);
  }
  links.join(mistaken[Oddity::kOtherUnit]);
  Members others;
  for (const std::size_t member : counts) {
    const Oddity oddity = links.at(member).stimulus.oddity;
    if (oddity == Oddity::kNone || mistaken[oddity].empty()) {
      others.push_back(member);
    } else {
      links.join({mistaken[oddity].front(), member});
    }
  }
  return others;
}

// One counter that errs in one direction: too high, or not.
using CounterError = std::pair<Cell, bool>;

// Each counter has a test of its own for each kind of frame. Errors share a cause only if there are several alike.
void link_alike(CauseLinks& links, const std::map<CounterError, std::map<Traffic, Members>>& errors) {
  std::map<Traffic, std::map<Cell, Members>> too_high;
  std::map<Cell, Members> too_low;
  for (const auto& [error, kinds] : errors) {
    for (const auto& [traffic, group] : kinds) {
      links.join(group);
      Members& alike = error.second ? too_high[traffic][error.first] : too_low[error.first];
      alike.insert(alike.end(), group.begin(), group.end());
    }
    if (kinds.size() >= kSeveral) links.join_all(kinds);
  }
  if (too_low.size() >= kSeveral) links.join_all(too_low);
  for (const auto& [traffic, counters] : too_high) {
    if (counters.size() >= kSeveral) links.join_all(counters);
  }
}

}  // namespace

Members link_wrong_counts(CauseLinks& links, const Members& members) {
  std::map<CounterError, std::map<Traffic, Members>> errors;
  Members uncleared;
  for (const std::size_t member : link_mistaken_frames(links, members)) {
    const Miscount miscount = links.at(member).miscount.value_or(Miscount{});
    (miscount.traffic ? errors[{miscount.counter, miscount.is_too_high}][*miscount.traffic] : uncleared)
        .push_back(member);
  }
  link_alike(links, errors);
  Members others;
  for (const std::size_t member : uncleared) {
    // A counter that wrongly counts the requests that read it cannot be seen to be zero.
    const Members& served = errors[{links.at(member).miscount.value_or(Miscount{}).counter, true}][Traffic::kServed];
    served.empty() ? others.push_back(member) : links.join({served.front(), member});
  }
  return others;
}

}  // namespace mbconform
