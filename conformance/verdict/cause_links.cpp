#include "conformance/verdict/cause_links.h"

#include <numeric>
#include <set>

#include "conformance/verdict/patterns.h"

namespace mbconform {

CauseLinks::CauseLinks(std::span<const Sighting> all, const RightAnswers& right_answers, const Profile& own_profile,
                       Mode line_mode)
    : sightings{all},
      right{right_answers},
      profile{own_profile},
      mode{line_mode},
      leaders_(all.size()),
      triggers_(all.size()) {
  std::iota(leaders_.begin(), leaders_.end(), 0);
}

Function CauseLinks::function_of(std::size_t index) const {
  const Violation& violation = at(index);
  return violation.stimulus.request ? violation.stimulus.request->function : violation.function.value_or(Function{});
}

RequestTraits CauseLinks::request_of(std::size_t index) const {
  const Violation& violation = at(index);
  RequestTraits request = violation.stimulus.request.value_or(RequestTraits{});
  const std::optional<Situation> situation = violation.finding.symptom.situation;
  if (situation && situation != Situation::kUnsupportedFunction)
    request.situations |= situations_of({*situation}) & request.doubts;
  request.leniencies &= situation ? situations_of({*situation}) : 0;
  // A device that has never served a function may simply lack it, whatever else is wrong with the request.
  if (profile.spec(request.function).supported != Truth::kYes && !right.has_served(request.function) &&
      is_valid(request.function))
    request.situations = situations_of({Situation::kUnsupportedFunction});
  return request;
}

Locus CauseLinks::place_of(Cell cell) const {
  const Entry& entry = profile.entry(cell);
  const Table table = profile.stored(cell).table;
  return entry.is_present() && entry.name != name_of(table) ? Locus{table, entry.name} : Locus{table, "", cell.address};
}

std::size_t CauseLinks::leader_of(std::size_t index) {
  while (leaders_[index] != index) index = leaders_[index] = leaders_[leaders_[index]];
  return index;
}

void CauseLinks::join(const Members& members, const std::string& trigger) {
  // A crash or a hang is never folded into a lesser fault, whatever else they have in common.
  std::map<bool, std::size_t> firsts;
  for (const std::size_t member : members) {
    const std::size_t first = firsts.try_emplace(gravity_of(at(member)) == Gravity::kCrashOrHang, member).first->second;
    const std::size_t leader = leader_of(first);
    leaders_[leader_of(member)] = leader;
    if (!trigger.empty()) triggers_[member] = trigger;
  }
}

void CauseLinks::join_by_function(const Members& members) {
  std::map<Function, Members> by_pair;
  std::set<Function> functions;
  for (const std::size_t member : members) {
    by_pair[first_of_pair(function_of(member))].push_back(member);
    functions.insert(function_of(member));
  }
  for (const auto& [function, group] : by_pair) join(group);
  if (functions.size() >= kSeveral) join(members);
}

std::vector<Cause> CauseLinks::causes() {
  std::map<std::size_t, std::map<std::string, std::size_t>> votes;  // By the leader, and then by the trigger.
  for (std::size_t index = 0; index < sightings.size(); ++index) {
    if (!triggers_[index].empty()) ++votes[leader_of(index)][triggers_[index]];
  }
  // Where a cause's requests fit several descriptions, none is given unless it fits most.
  std::map<std::size_t, std::string> triggers;
  for (const auto& [leader, counts] : votes) {
    std::size_t total = 0;
    for (const auto& [trigger, count] : counts) total += count;
    for (const auto& [trigger, count] : counts) {
      if (4 * count > 3 * total) triggers[leader] = trigger;
    }
  }
  std::vector<Cause> causes;
  for (std::size_t index = 0; index < sightings.size(); ++index)
    causes.push_back({leader_of(index), triggers[leader_of(index)]});
  return causes;
}

Symptom effect_of(const Violation& violation) {
  using enum FindingKind;
  const Symptom& symptom = violation.finding.symptom;
  if (violation.lost_the_device) return {kHang};
  // A sanitizer, or other data, turns one signal into another.
  if (symptom.kind == kCrash) return {kCrash};
  if (violation.is_fallout) return {kNamedRule, "lasting damage"};
  if (symptom.kind == kLostRequest) return {kDeaf};
  // An echo of the right length has another cause than one that is cut short.
  const RequestTraits request = violation.stimulus.request.value_or(RequestTraits{});
  if (symptom.kind == kMalformed && request.sub_function && request.reply_length == request.length)
    return {kMalformed, symptom.subject};
  if (symptom.kind == kDeaf || symptom.kind == kUnwantedReply ||
      (symptom.kind == kMalformed && !violation.finding.is_superficial))
    return {symptom.kind};
  return {.kind = symptom.kind, .subject = symptom.subject, .answer = symptom.answer};
}

}  // namespace mbconform
