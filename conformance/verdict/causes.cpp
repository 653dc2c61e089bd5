#include "conformance/verdict/causes.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "conformance/verdict/patterns.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

using Members = std::vector<std::size_t>;

// A slip in shared code shows at so many places or in so many functions. Separate faults hardly ever do.
constexpr std::size_t kManyPlaces = 5;
constexpr std::size_t kManyFunctions = 3;

// How the device went wrong, whatever the request was.
Symptom effect_of(const Violation& violation) {
  using enum FindingKind;
  const Symptom& symptom = violation.finding.symptom;
  if (violation.is_fallout) return {kNamedRule, "lasting damage"};
  if (violation.lost_the_device) return {kHang};
  // A sanitizer, or other data, turns one signal into another.
  if (symptom.kind == kCrash) return {kCrash};
  if (symptom.kind == kLostRequest) return {kDeaf};
  if (symptom.kind == kDeaf || symptom.kind == kUnwantedReply ||
      (symptom.kind == kMalformed && !violation.finding.is_superficial))
    return {symptom.kind};
  return {.kind = symptom.kind, .subject = symptom.subject, .answer = symptom.answer};
}

bool is_about_data(const Violation& violation) {
  const FindingKind kind = violation.kind();
  return gravity_of(violation) != Gravity::kCrashOrHang &&
         (kind == FindingKind::kWrongValue || kind == FindingKind::kWrongAfterWrite ||
          kind == FindingKind::kNeighbourChanged);
}

// A register that the profile names, with all its instances; or else one address.
struct Place {
  Table table;
  std::size_t key;
  friend auto operator<=>(const Place&, const Place&) = default;  // NOLINT(readability-implicit-bool-conversion)
};

class CauseSearch {
 public:
  CauseSearch(std::span<const Sighting> sightings, const RightAnswers& right, const Profile& profile, Mode mode)
      : sightings_{sightings},
        right_{right},
        profile_{profile},
        mode_{mode},
        leaders_(sightings.size()),
        triggers_(sightings.size()) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  std::vector<Cause> run() && {
    std::map<Symptom, Members> answers;
    Members odd_frames;
    Members data;
    Members others;
    for (std::size_t index = 0; index < sightings_.size(); ++index) {
      const Violation& violation = at(index);
      if (is_about_data(violation) || violation.reads_disagree) {
        data.push_back(index);
      } else if (oddity_of(index) != Oddity::kNone || effect_of(violation).kind == FindingKind::kDeaf) {
        odd_frames.push_back(index);
      } else {
        (violation.stimulus.request ? answers[effect_of(violation)] : others).push_back(index);
      }
    }
    for (const auto& [effect, members] : answers) group_answers(effect, members);
    group_places();
    group_odd_frames(odd_frames);
    group_data(data);
    group_others(others);

    std::vector<Cause> causes;
    for (std::size_t index = 0; index < sightings_.size(); ++index)
      causes.push_back({leader_of(index), triggers_[index]});
    return causes;
  }

 private:
  [[nodiscard]] const Violation& at(std::size_t index) const { return *sightings_[index].violation; }

  std::size_t leader_of(std::size_t index) {
    while (leaders_[index] != index) index = leaders_[index] = leaders_[leaders_[index]];
    return index;
  }

  void join(const Members& members, const std::string& trigger = {}) {
    for (const std::size_t member : members) {
      leaders_[leader_of(member)] = leader_of(members.front());
      if (!trigger.empty()) triggers_[member] = trigger;
    }
  }

  template <class Key>
  void join_all(const std::map<Key, Members>& groups) {
    Members all;
    for (const auto& [key, members] : groups) all.insert(all.end(), members.begin(), members.end());
    join(all);
  }

  // A request that is otherwise answered, and is lost just after an odd frame, is lost because of that frame.
  [[nodiscard]] Oddity oddity_of(std::size_t index) const {
    const Stimulus& stimulus = at(index).stimulus;
    const bool is_lost_after_one = stimulus.oddity == Oddity::kNone && stimulus.follows != Oddity::kNone &&
                                   at(index).kind() == FindingKind::kNoReply && stimulus.request &&
                                   right_.has(*stimulus.request);
    return is_lost_after_one ? stimulus.follows : stimulus.oddity;
  }

  [[nodiscard]] RequestTraits request_of(std::size_t index) const {
    RequestTraits request = at(index).stimulus.request.value_or(RequestTraits{});
    // A device that has never served a function may simply lack it, whatever else is wrong with the request.
    const Truth supported = profile_.spec(request.function).supported;
    if (supported != Truth::kYes && !right_.has_served(request.function) && is_valid(request.function)) {
      request.situations = situations_of({Situation::kUnsupportedFunction});
    }
    return request;
  }

  [[nodiscard]] Function function_of(std::size_t index) const {
    const Violation& violation = at(index);
    return violation.stimulus.request ? violation.stimulus.request->function : violation.function.value_or(Function{});
  }

  // Those of one function have one cause. So have those of a pair of functions, or of many.
  void join_by_function(const Members& members) {
    std::map<Function, Members> by_function;
    for (const std::size_t member : members) by_function[first_of_pair(function_of(member))].push_back(member);
    for (const auto& [function, group] : by_function) join(group);
    if (by_function.size() >= kManyFunctions) join_all(by_function);
  }

  [[nodiscard]] bool is_named(Cell cell) const {
    const Entry& entry = profile_.entry(cell);
    return entry.is_present() && entry.name != name_of(profile_.stored(cell).table);
  }

  [[nodiscard]] Place place_of(Cell cell) const {
    return {profile_.stored(cell).table,
            is_named(cell) ? kAddressSpace + profile_.map(cell.table).at(cell.address).entry : cell.address.value};
  }

  // The one cell that a wrong answer can be about, if there is one.
  [[nodiscard]] std::optional<Cell> only_cell_of(std::size_t index) const {
    const RequestTraits request = request_of(index);
    const auto table = facts_of(request.function).table;
    const auto range = request.written ? request.written : request.read;
    if (!table || !range || !may_be_about_a_place(request)) return std::nullopt;
    if (request.situations != 0 && at(index).finding.cell) return at(index).finding.cell;
    return request.quantity() == 1 && request.read.value_or(*range) == *range
               ? std::optional{Cell{*table, range->first()}}
               : std::nullopt;
  }

  static bool may_be_about_a_place(const RequestTraits& request) {
    using enum Situation;
    return (request.situations & ~situations_of({kBadStart, kBadEnd, kReadOnly, kAccessDenied, kOutOfRange})) == 0;
  }

  [[nodiscard]] bool reaches(std::size_t index, Cell cell, bool by_writing) const {
    const RequestTraits request = request_of(index);
    const auto table = facts_of(request.function).table;
    const auto range = by_writing ? request.written : request.read;
    return table && range && may_be_about_a_place(request) &&
           profile_.stored({*table, cell.address}) == profile_.stored(cell) && range->contains(cell.address);
  }

  // Whether the same function gives the right answer at another place.
  [[nodiscard]] bool works_elsewhere(std::size_t index) const {
    const RequestTraits request = request_of(index);
    return std::any_of(right_.items().begin(), right_.items().end(), [&](const RightAnswers::Item& item) {
      return item.request.function == request.function && item.request.situations == request.situations &&
             item.request.is_servable == request.is_servable;
    });
  }

  void group_answers(const Symptom& effect, const Members& members) {
    std::vector<WrongAnswer> wrong;
    for (const std::size_t member : members) wrong.push_back({request_of(member), sightings_[member].is_a_variation});
    // Each such cell is one that is to blame, with whether that showed in writing.
    std::map<std::pair<Cell, bool>, std::size_t> culprits;
    std::set<std::size_t> rest{members.begin(), members.end()};
    const bool is_an_answer = effect.kind == FindingKind::kWrongAnswer;
    std::vector<PatternMatch> matches = find_patterns(
        wrong, {profile_, mode_, right_, effect.kind == FindingKind::kDamaged || effect.kind == FindingKind::kWrongUnit,
                is_an_answer && effect.answer.is_served(), is_an_answer && effect.answer == kIllegalFunction});
    for (PatternMatch& match : matches) {
      for (std::size_t& member : match.members) rest.erase(member = members[member]);
    }
    for (const std::size_t member : rest) {
      const std::optional<Cell> cell =
          sightings_[member].is_a_variation || at(member).is_only_framing ? std::nullopt : only_cell_of(member);
      if (!cell) continue;
      if (culprits.try_emplace({*cell, request_of(member).written.has_value()}, member).second &&
          !works_elsewhere(member))
        continue;
      const bool is_about_bounds =
          request_of(member).situations == situations_of({Situation::kOutOfRange}) || effect.answer == kIllegalValue;
      // A register that needs the wrong password is both served and refused wrongly.
      places_[is_an_answer && !is_about_bounds ? Symptom{effect.kind} : effect][place_of(*cell)].push_back(member);
    }
    const auto culprit_for = [&](const Members& group) {
      return std::find_if(culprits.begin(), culprits.end(), [&](const auto& culprit) {
        return std::all_of(group.begin(), group.end(), [&](std::size_t member) {
          return reaches(member, culprit.first.first, culprit.first.second);
        });
      });
    };
    // Requests that all reach a faulty address need no other explanation.
    for (PatternMatch& match : matches) {
      const auto culprit = culprit_for(match.members);
      if (culprit != culprits.end()) match.members.push_back(culprit->second);
      join(match.members, culprit == culprits.end() ? match.text : "");
    }
    std::map<Symptom, Members> alike;
    for (const std::size_t member : rest) {
      if (sightings_[member].is_a_variation) continue;
      if (const auto culprit = culprit_for({member}); culprit != culprits.end()) {
        join({culprit->second, member});
      } else {
        alike[{.kind = effect.kind, .situation = at(member).finding.symptom.situation}].push_back(member);
      }
    }
    for (const auto& [symptom, group] : alike) {
      join_by_function(group);
      // They have in common whatever their check does, which may be something that no pattern knows of.
      std::map<std::size_t, Members> by_check;
      for (const std::size_t member : group) by_check[sightings_[member].check].push_back(member);
      for (const auto& [check, same] : by_check) join(same);
    }
    // A well-known slip is too particular to be made twice.
    if (effect.kind == FindingKind::kDamaged && !effect.subject.empty()) join(members);
  }

  // Those at one place have one cause. So have those at most of the places behind a gate, or at many places.
  void group_places() {
    for (auto& [effect, places] : places_) {
      for (const auto& [place, members] : places) {
        const Cell cell = only_cell_of(members.front()).value_or(Cell{});
        join(members,
             is_named(cell) ? "requests for " + profile_.entry(cell).name : "requests that reach " + describe(cell));
      }
      for (GateIndex gate = 0; gate < profile_.gates.size(); ++gate) group_behind(gate, places);
      if (places.size() < kManyPlaces) continue;
      join_all(places);
      for (const auto& [place, members] : places) join(members, "requests for many addresses");
    }
  }

  void group_behind(GateIndex gate, std::map<Place, Members>& places) {
    const auto is_guarded = [&](const Entry& entry) {
      return entry.is_present() && std::count(entry.needs.begin(), entry.needs.end(), gate) +
                                           std::count(entry.write_needs.begin(), entry.write_needs.end(), gate) >
                                       0;
    };
    const auto is_behind = [&](const auto& item) {
      return item.first.key >= kAddressSpace && is_guarded(profile_.entries[item.first.key - kAddressSpace]);
    };
    const auto failed = std::count_if(places.begin(), places.end(), is_behind);
    if (failed < 2 || 2 * failed <= std::count_if(profile_.entries.begin(), profile_.entries.end(), is_guarded)) return;
    Members all;
    for (const auto& item : places) {
      if (is_behind(item)) all.insert(all.end(), item.second.begin(), item.second.end());
    }
    join(all, fmt::format("the registers that '{}' guards", profile_.gates[gate].name));
    std::erase_if(places, is_behind);
  }

  void group_odd_frames(const Members& members) {
    using enum Oddity;
    std::map<std::pair<Symptom, Oddity>, Members> groups;
    for (const std::size_t member : members) {
      Symptom effect = effect_of(at(member));
      if (effect.kind == FindingKind::kNoReply) effect = {FindingKind::kDeaf};
      if (effect.kind == FindingKind::kNamedRule && !at(member).is_fallout) effect = {FindingKind::kUnwantedReply};
      groups[{effect, oddity_of(member)}].push_back(member);
    }
    for (auto& [key, group] : groups) {
      // A device that goes wrong on the plainest frame of a kind will do so on the others.
      const auto& [effect, oddity] = key;
      const bool is_a_reply = effect.kind == FindingKind::kUnwantedReply;
      Oddity plainest = oddity;
      if (oddity == kOthersReply || oddity == kOthersException) plainest = kOtherUnit;
      if (oddity == kNoFrame || oddity == kTooLong || oddity == kBadChecksum)
        plainest = is_a_reply ? kBadChecksum : kNoFrame;
      const auto explanation = groups.find({effect, plainest});
      if (explanation != groups.end()) group.push_back(explanation->second.front());
      // Otherwise there are many ways to take bytes for a frame that is none, each with its own rule.
      const bool goes_by_rule = explanation == groups.end() && is_a_reply && plainest == kBadChecksum;
      std::map<Symptom, Members> by_rule;
      for (const std::size_t member : group)
        by_rule[goes_by_rule ? at(member).finding.symptom : Symptom{}].push_back(member);
      for (const auto& [symptom, same] : by_rule) join(same);
    }
  }

  [[nodiscard]] Cell wrong_cell_of(std::size_t index) const {
    const Violation& violation = at(index);
    return violation.finding.cell.value_or(
        violation.subject ? Cell{violation.subject->table, violation.subject->range.first()} : Cell{Table::kVariables});
  }

  // For a wrong value, the stimulus is the last write before it, if there was one.
  void group_data(const Members& members) {
    Members disagreements;
    std::map<Table, std::size_t> misread;
    for (const std::size_t member : members) {
      if (!at(member).reads_disagree) continue;
      disagreements.push_back(member);
      misread.try_emplace(facts_of(function_of(member)).table.value_or(Table::kVariables), member);
    }
    join_by_function(disagreements);

    std::map<std::pair<Oddity, Situations>, Members> by_occasion;
    std::map<std::pair<Table, Function>, Members> served_writes;
    std::map<Place, Members> by_place;
    for (const std::size_t member : members) {
      const Violation& violation = at(member);
      const Cell cell = wrong_cell_of(member);
      const RequestTraits request = violation.stimulus.request.value_or(RequestTraits{});
      const Entry& entry = profile_.entry(cell);
      if (violation.reads_disagree) continue;
      if (misread.contains(cell.table)) {
        join({misread.at(cell.table), member});
      } else if (violation.kind() == FindingKind::kWrongValue &&
                 (entry.reads || entry.steadiness != Steadiness::kStable)) {
        by_place[place_of(cell)].push_back(member);
      } else if (violation.stimulus.oddity != Oddity::kNone || request.situations != 0) {
        by_occasion[{violation.stimulus.oddity, violation.stimulus.oddity == Oddity::kNone ? request.situations : 0}]
            .push_back(member);
      } else {
        served_writes[{cell.table, request.function}].push_back(member);
      }
    }
    group_served_writes(served_writes, by_place);
    for (const auto& [place, group] : by_place) join(group);
    if (by_place.size() >= kManyPlaces) join_all(by_place);
    for (const auto& [occasion, group] : by_occasion) {
      // A broadcast write that is not carried out may be the fault of that write.
      occasion.first == Oddity::kToAll ? join_by_function(group) : join(group);
    }
  }

  // Either a function is at fault, wherever it writes, or an address is, whatever writes to it.
  void group_served_writes(const std::map<std::pair<Table, Function>, Members>& writes,
                           std::map<Place, Members>& by_place) {
    std::map<Place, std::set<Function>> functions_at;
    for (const auto& [key, members] : writes) {
      for (const std::size_t member : members) functions_at[place_of(wrong_cell_of(member))].insert(key.second);
    }
    std::map<Table, Members> by_table;
    for (const auto& [key, members] : writes) {
      std::set<Place> places;
      for (const std::size_t member : members) places.insert(place_of(wrong_cell_of(member)));
      for (const std::size_t member : members) {
        const Cell cell = wrong_cell_of(member);
        const bool is_local = places.size() < kManyFunctions && at(member).kind() != FindingKind::kNeighbourChanged &&
                              (is_named(cell) || functions_at[place_of(cell)].size() > 1);
        (is_local ? by_place[place_of(cell)] : by_table[key.first]).push_back(member);
      }
    }
    for (const auto& [table, members] : by_table) join_by_function(members);
  }

  // What a check reports by its own rule.
  void group_others(const Members& members) {
    std::map<std::pair<FindingKind, std::string>, Members> by_rule;
    std::map<std::string, Members> by_counter;
    for (const std::size_t member : members) {
      const Symptom effect = effect_of(at(member));
      if (effect.kind == FindingKind::kWrongCount) {
        by_counter[effect.subject].push_back(member);
      } else {
        by_rule[{effect.kind, effect.kind == FindingKind::kCheckRule ? at(member).finding.rule.text : effect.subject}]
            .push_back(member);
      }
    }
    for (const auto& [rule, group] : by_rule) join_by_function(group);
    for (const auto& [counter, group] : by_counter) join(group);
    if (by_counter.size() >= kManyFunctions) join_all(by_counter);
  }

  std::span<const Sighting> sightings_;
  const RightAnswers& right_;
  const Profile& profile_;
  Mode mode_;
  Members leaders_;
  std::vector<std::string> triggers_;
  std::map<Symptom, std::map<Place, Members>> places_;  // Of wrong answers, by their effects.
};

}  // namespace

std::vector<Cause> find_causes(std::span<const Sighting> sightings, const RightAnswers& right, const Profile& profile,
                               Mode mode) {
  return CauseSearch{sightings, right, profile, mode}.run();
}

Gravity gravity_of(const Violation& violation) {
  using enum FindingKind;
  if (violation.is_crash() || violation.lost_the_device || violation.died_in_teardown || violation.is_fallout)
    return Gravity::kCrashOrHang;
  switch (violation.kind()) {
    case kHang:
      return Gravity::kCrashOrHang;
    case kNoReply:
    case kLostRequest:
    case kDeaf:
    case kNeverAnswered:
    case kLate:
    case kEarly:
    case kUnwantedReply:
    case kRepeatedReply:
    case kAnsweredDamage:
    case kAnsweredBroadcast:
      return Gravity::kLostRequest;
    case kMalformedException:
      return Gravity::kWrongException;
    case kWrongAnswer:
      return violation.finding.symptom.answer.is_served() ? Gravity::kWrongData : Gravity::kWrongException;
    default:
      return Gravity::kWrongData;
  }
}

}  // namespace mbconform
