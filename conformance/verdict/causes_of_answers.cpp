#include <algorithm>
#include <set>

#include "conformance/verdict/cause_links.h"
#include "conformance/verdict/causes_of_places.h"
#include "conformance/verdict/patterns.h"

namespace mbconform {

// Wrong answers are linked by a pattern in their requests, or by the address that they reach.

namespace {

constexpr Situations kAboutAPlace = situations_of(
    {Situation::kBadStart, Situation::kBadEnd, Situation::kReadOnly, Situation::kAccessDenied, Situation::kOutOfRange});

class AnswerLinker {
 public:
  explicit AnswerLinker(CauseLinks& links) : links_{links}, profile_{links.profile} {}

  void run(const Members& members) {
    std::map<Symptom, Members> by_effect;
    std::map<Symptom, Members> fallout;
    for (const std::size_t member : members)
      (links_.at(member).is_fallout ? fallout : by_effect)[effect_of(links_.at(member))].push_back(member);
    // A request that does damage is mostly answered rightly, so the right answers say nothing about it.
    for (const auto& [effect, group] : fallout) links_.join_by_function(group);
    for (const auto& [effect, group] : by_effect) {
      const auto is_illegal = [&](std::size_t member) { return links_.request_of(member).situations != 0; };
      const bool is_an_answer = effect.kind == FindingKind::kWrongAnswer || effect.kind == FindingKind::kNoReply;
      if (is_an_answer && std::any_of(group.begin(), group.end(), is_illegal)) wrong_refusals_.insert(effect);
    }
    for (const auto& [effect, group] : by_effect) link(effect, group);
    places_.link();
    const Members served = by_effect[{.kind = FindingKind::kWrongAnswer, .answer = Answer::served()}];
    for (const auto& [effect, group] : by_effect) {
      if (effect != Symptom{FindingKind::kMalformed} && effect.kind != FindingKind::kCheckRule) continue;
      for (const std::size_t member : group) {
        if (!explained_as_valid_.contains(member)) link_to_a_missing_refusal(member, served);
      }
    }
    link_empty_replies(by_effect[{FindingKind::kMalformed}], served);
  }

 private:
  // A cell that is to blame, and whether that showed in writing to it.
  using Culprits = std::map<std::pair<Cell, bool>, std::size_t>;

  // The one cell that a wrong answer can be about, if there is one.
  [[nodiscard]] std::optional<Cell> cell_to_blame(std::size_t index) const {
    const Violation& violation = links_.at(index);
    const RequestTraits request = links_.request_of(index);
    const auto table = facts_of(request.function).table;
    const auto range = request.written ? request.written : request.read;
    const bool may_be_local = violation.kind() == FindingKind::kWrongAnswer ||
                              violation.kind() == FindingKind::kNoReply || violation.is_crash();
    if (!table || !range || (request.situations & ~kAboutAPlace) != 0 || !may_be_local ||
        links_.sightings[index].is_a_variation)
      return std::nullopt;
    if (request.situations != 0 && violation.finding.cell) return violation.finding.cell;
    return request.quantity == 1 && request.read.value_or(*range) == *range
               ? std::optional{Cell{*table, range->first()}}
               : std::nullopt;
  }

  [[nodiscard]] bool reaches(std::size_t index, Cell cell, bool by_writing) const {
    const RequestTraits request = links_.request_of(index);
    const auto table = facts_of(request.function).table;
    const auto range = by_writing ? request.written : request.read;
    // No address can explain why a request was served that should have been refused for another reason.
    if (links_.at(index).finding.symptom.answer.is_served() && (request.situations & ~kAboutAPlace) != 0) return false;
    return table && range && profile_.stored({*table, cell.address}) == profile_.stored(cell) &&
           range->contains(cell.address);
  }

  [[nodiscard]] std::optional<std::size_t> culprit_for(const Members& group, const Culprits& culprits) const {
    for (const auto& [culprit, sighting] : culprits) {
      const auto is_reached = [&, key = culprit](std::size_t member) { return reaches(member, key.first, key.second); };
      if (std::all_of(group.begin(), group.end(), is_reached)) return sighting;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool other_refusals_differ(const Symptom& effect) const {
    // How a refusal is written, and when, does not depend on which one it is.
    return effect.kind != FindingKind::kMalformedException && effect.kind != FindingKind::kLate &&
           wrong_refusals_.size() > wrong_refusals_.count(effect);
  }

  void link(const Symptom& effect, const Members& members) {
    std::vector<WrongAnswer> wrong;
    for (const std::size_t member : members)
      wrong.push_back({links_.request_of(member), links_.sightings[member].is_a_variation});
    const bool is_an_answer = effect.kind == FindingKind::kWrongAnswer;
    const PatternQuery query{
        .profile = profile_,
        .mode = links_.mode,
        .right = links_.right,
        .is_about_framing = effect.kind == FindingKind::kDamaged || effect.kind == FindingKind::kWrongUnit,
        .is_about_content = effect.kind == FindingKind::kMalformed || effect.kind == FindingKind::kMalformedException ||
                            effect.kind == FindingKind::kCheckRule,
        .were_served = is_an_answer && effect.answer.is_served(),
        .were_declined = is_an_answer && effect.answer == kIllegalFunction,
        .other_refusals_differ = other_refusals_differ(effect)};
    std::vector<PatternMatch> matches = find_patterns(wrong, query);
    std::set<std::size_t> rest{members.begin(), members.end()};
    for (PatternMatch& match : matches) {
      for (std::size_t& member : match.members) rest.erase(member = members[member]);
      if (match.is_about_valid_requests) explained_as_valid_.insert(match.members.begin(), match.members.end());
    }
    std::erase_if(rest, [&](std::size_t member) { return links_.sightings[member].is_a_variation; });

    Culprits culprits;
    for (const std::size_t member : rest) {
      const std::optional<Cell> cell = cell_to_blame(member);
      if (!cell) continue;
      culprits.try_emplace({*cell, links_.request_of(member).written.has_value()}, member);
      places_.add(member, *cell);
    }
    link_matches(matches, culprits);
    link_chance_matches(matches);
    Members unexplained;
    for (const std::size_t member : rest) {
      const std::optional<std::size_t> culprit = culprit_for({member}, culprits);
      if (culprit) links_.join({*culprit, member});
      if (!culprit && !cell_to_blame(member) && !link_to_a_match(member, matches)) unexplained.push_back(member);
      link_to_a_match_at_its_cell(member, matches);
    }
    link_unexplained(unexplained);
    link_particular(effect, members);
    link_whole_functions(effect, members);
  }

  // A function that is missing, or that goes wrong in several of its sub-functions, does so whatever else is asked.
  void link_whole_functions(const Symptom& effect, const Members& members) {
    std::map<Function, std::map<std::optional<std::uint16_t>, Members>> groups;
    for (const std::size_t member : members)
      groups[links_.function_of(member)][links_.request_of(member).sub_function].push_back(member);
    for (const auto& [function, by_sub_function] : groups) {
      const bool is_missing = effect.answer == kIllegalFunction && !links_.right.has_served(function);
      if (is_missing || by_sub_function.size() - by_sub_function.count(std::nullopt) >= kSeveral)
        links_.join_all(by_sub_function);
    }
  }

  // Some ways of going wrong are too particular to be found twice in one device.
  void link_particular(const Symptom& effect, const Members& members) {
    const bool is_a_slip = effect.kind == FindingKind::kDamaged && !effect.subject.empty();
    if (is_a_slip || effect.kind == FindingKind::kWrongUnit) return links_.join(members);
    // Of the malformed replies, only those with spare bits set or with a wrong echo have a subject here.
    if (effect.kind == FindingKind::kMalformed && !effect.subject.empty()) links_.join_by_function(members);
    std::map<std::uint16_t, Members> exceptions_by_length;
    std::map<std::string, Members> frames_by_rule;
    std::map<Situations, Members> codes_by_situation;
    for (const std::size_t member : members) {
      if (links_.at(member).is_only_framing) frames_by_rule[links_.at(member).finding.rule.text].push_back(member);
      if (effect.kind == FindingKind::kMalformedException)
        exceptions_by_length[links_.request_of(member).reply_length].push_back(member);
      // Exceptions 01 to 03 may mean that a function or an address is missing, or that a limit is low.
      const Situations situations = links_.request_of(member).situations;
      if (situations != 0 && effect.answer.is_refusal() && effect.answer != kIllegalAddress &&
          effect.answer != kIllegalValue && effect.answer != kIllegalFunction)
        codes_by_situation[situations].push_back(member);
    }
    for (const auto& [length, group] : exceptions_by_length) links_.join(group);
    for (const auto& [rule, group] : frames_by_rule) links_.join(group);
    for (const auto& [situations, group] : codes_by_situation) links_.join(group);
  }

  void link_matches(std::vector<PatternMatch>& matches, const Culprits& culprits) {
    for (PatternMatch& match : matches) {
      // Requests that all reach a faulty address need no other explanation.
      const std::optional<std::size_t> culprit = culprit_for(match.members, culprits);
      if (culprit) match.members.push_back(*culprit);
      links_.join(match.members, culprit ? "" : match.text);
    }
  }

  // A fault that depends on data, or on the device's state, falls into several narrow patterns. None of them is true.
  void link_chance_matches(const std::vector<PatternMatch>& matches) {
    for (const PatternMatch& narrow : matches) {
      const auto is_kin = [&](const PatternMatch& other) {
        return &other != &narrow && links_.request_of(other.members.front()).is_servable &&
               links_.at(other.members.front()).finding.symptom == links_.at(narrow.members.front()).finding.symptom &&
               first_of_pair(links_.function_of(other.members.front())) ==
                   first_of_pair(links_.function_of(narrow.members.front()));
      };
      for (const PatternMatch& other : matches) {
        if (!narrow.may_be_chance || !other.may_be_chance || !is_kin(other)) continue;
        links_.join({narrow.members.front(), other.members.front()});
        links_.forget_trigger(narrow.members);
      }
    }
  }

  // Nothing shows that this one differs from those that a pattern explains: it has their function, and their symptom or
  // their check. Returns whether there is such a pattern.
  bool link_to_a_match(std::size_t member, const std::vector<PatternMatch>& matches) {
    for (const PatternMatch& match : matches) {
      const auto is_kin = [&](std::size_t other) {
        const Symptom& symptom = links_.at(other).finding.symptom;
        const Symptom& own = links_.at(member).finding.symptom;
        const bool is_alike = symptom == own || (links_.sightings[other].check == links_.sightings[member].check &&
                                                 symptom.situation == own.situation);
        return is_alike && links_.function_of(other) == links_.function_of(member) &&
               links_.request_of(other).sub_function == links_.request_of(member).sub_function;
      };
      if (std::none_of(match.members.begin(), match.members.end(), is_kin)) continue;
      links_.join({match.members.front(), member});
      if (match.may_be_chance) links_.forget_trigger(match.members);
      return true;
    }
    return false;
  }

  // An address that is refused to one request is refused to another, whatever else is wrong with that.
  void link_to_a_match_at_its_cell(std::size_t member, const std::vector<PatternMatch>& matches) {
    const std::optional<Cell> cell = cell_to_blame(member);
    if (!cell) return;
    for (const PatternMatch& match : matches) {
      for (const std::size_t other : match.members) {
        if (cell_to_blame(other) == cell && links_.request_of(other).situations == 0 &&
            links_.function_of(other) == links_.function_of(member))
          links_.join({other, member});
      }
    }
  }

  void link_unexplained(const Members& members) {
    std::map<Situations, Members> by_situation;
    std::map<std::size_t, Members> by_check;
    Members intermittent;
    for (const std::size_t member : members) {
      const RequestTraits request = links_.request_of(member);
      by_situation[with_their_families(request.situations)].push_back(member);
      // They have in common whatever their check does, which may be something that no pattern knows of.
      if (!links_.at(member).is_crash() && request.situations != situations_of({Situation::kUnsupportedFunction}))
        by_check[links_.sightings[member].check].push_back(member);
      // A request that is mostly answered rightly says nothing of the cause, so only the effect can.
      const FindingKind kind = links_.at(member).kind();
      const bool is_particular = kind == FindingKind::kWrongFunction || kind == FindingKind::kDamaged ||
                                 kind == FindingKind::kWrongUnit || kind == FindingKind::kLate;
      if (is_particular && links_.right.has(request)) intermittent.push_back(member);
    }
    for (const auto& [situations, group] : by_situation) links_.join_by_function(group);
    for (const auto& [check, group] : by_check) links_.join(group);
    links_.join(intermittent);
  }

  // A function that is only a stub gives one empty reply to valid requests and to all others.
  void link_empty_replies(const Members& malformed, const Members& served) {
    constexpr std::uint16_t kFunctionAndByteCount = 2;
    std::map<Function, Members> stubs;
    for (const std::size_t member : malformed) {
      if (links_.request_of(member).reply_length == kFunctionAndByteCount)
        stubs[links_.function_of(member)].push_back(member);
    }
    for (const std::size_t member : served) {
      const auto stub = stubs.find(links_.function_of(member));
      if (stub != stubs.end() && links_.request_of(member).reply_length == kFunctionAndByteCount)
        stub->second.push_back(member);
    }
    for (const auto& [function, group] : stubs) links_.join(group);
  }

  // Where the model cannot tell that a request must be refused, a device that fails to refuse it gives a malformed
  // reply.
  void link_to_a_missing_refusal(std::size_t member, const Members& served) {
    const RequestTraits request = links_.request_of(member);
    const Situations doubts = with_their_families(request.doubts & ~situations_of({Situation::kUnsupportedFunction}));
    const auto cause = std::find_if(served.begin(), served.end(), [&](std::size_t other) {
      return links_.function_of(other) == request.function && (links_.request_of(other).situations & doubts) != 0;
    });
    const bool is_mostly_right = (request.read || request.written) && links_.right.has(request);
    if (cause != served.end() && !is_mostly_right) links_.join({*cause, member});
  }

  CauseLinks& links_;
  const Profile& profile_;
  std::set<Symptom> wrong_refusals_;  // What has come in place of an exception that was due.
  PlaceLinker places_{links_};
  std::set<std::size_t> explained_as_valid_;
};

}  // namespace

void link_wrong_answers(CauseLinks& links, const Members& members) { AnswerLinker{links}.run(members); }

}  // namespace mbconform
