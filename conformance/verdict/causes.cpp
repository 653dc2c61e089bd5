#include "conformance/verdict/causes.h"

#include <algorithm>

#include "conformance/verdict/cause_links.h"

namespace mbconform {
namespace {

bool is_a_wrong_value(const Violation& violation) {
  const FindingKind kind = violation.kind();
  return violation.reads_disagree || (gravity_of(violation) != Gravity::kCrashOrHang &&
                                      (kind == FindingKind::kWrongValue || kind == FindingKind::kWrongAfterWrite ||
                                       kind == FindingKind::kNeighbourChanged));
}

// A request that is otherwise answered, and is lost just after an odd frame, is lost because of that frame.
Oddity oddity_behind(const Violation& violation, const RightAnswers& right) {
  const Stimulus& stimulus = violation.stimulus;
  const bool is_lost_after_one = stimulus.oddity == Oddity::kNone && stimulus.follows != Oddity::kNone &&
                                 violation.kind() == FindingKind::kNoReply && stimulus.request &&
                                 right.has(*stimulus.request);
  return is_lost_after_one ? stimulus.follows : stimulus.oddity;
}

// The device has died on a request that it answers at other times.
bool is_due_to_its_moment(const Violation& violation, const RightAnswers& right) {
  const Stimulus& stimulus = violation.stimulus;
  return stimulus.moment != Moment::kAny && gravity_of(violation) == Gravity::kCrashOrHang &&
         (!stimulus.request || right.has(*stimulus.request));
}

// A device that goes wrong on the plainest frame of a kind will do so on the others.
Oddity plainest_like(Oddity oddity, bool was_answered) {
  using enum Oddity;
  if (oddity == kOthersReply || oddity == kOthersException) return kOtherUnit;
  if (oddity == kNoFrame || oddity == kSplit || oddity == kTooLong || oddity == kBadChecksum)
    return was_answered ? kBadChecksum : kNoFrame;
  return oddity;
}

void link_by_oddity(CauseLinks& links, std::map<std::pair<Symptom, Oddity>, Members>& groups) {
  for (auto& [key, group] : groups) {
    const bool was_answered = key.first.kind == FindingKind::kUnwantedReply;
    const Oddity plainest = plainest_like(key.second, was_answered);
    const auto explanation = groups.find({key.first, plainest});
    if (explanation != groups.end()) group.push_back(explanation->second.front());
    // Otherwise there are many ways to take bytes for a frame that is none, each with its own rule.
    const bool goes_by_rule =
        explanation == groups.end() && plainest == Oddity::kBadChecksum && key.second != Oddity::kSplit;
    std::map<Symptom, Members> by_rule;
    for (const std::size_t member : group)
      by_rule[goes_by_rule ? links.at(member).finding.symptom : Symptom{}].push_back(member);
    for (const auto& [symptom, same] : by_rule) links.join(same);
  }
}

void link_odd_frames(CauseLinks& links, const Members& members, const Members& wrong_answers) {
  std::map<std::pair<Symptom, Oddity>, Members> groups;
  std::map<std::pair<Symptom, Moment>, Members> at_moments;
  for (const std::size_t member : members) {
    const Violation& violation = links.at(member);
    Symptom effect = effect_of(violation);
    if (effect.kind == FindingKind::kNoReply) effect = {FindingKind::kDeaf};
    if (effect.kind == FindingKind::kNamedRule && !violation.is_fallout) effect = {FindingKind::kUnwantedReply};
    const Moment moment = violation.stimulus.moment;
    (moment == Moment::kAny ? groups[{effect, oddity_behind(violation, links.right)}] : at_moments[{effect, moment}])
        .push_back(member);
    // A frame that kills the device whichever unit it is for does so in the receiver.
    const auto is_the_same_frame = [&](std::size_t other) {
      return effect_of(links.at(other)) == effect && links.sightings[other].check == links.sightings[member].check;
    };
    const auto own = std::find_if(wrong_answers.begin(), wrong_answers.end(), is_the_same_frame);
    if (own != wrong_answers.end() && gravity_of(violation) == Gravity::kCrashOrHang) links.join({*own, member});
  }
  // A device that starts inside a frame gets a fragment. That is to blame if fragments do the same at other times.
  for (auto& [key, group] : at_moments) {
    const auto fragments = groups.find({key.first, Oddity::kNoFrame});
    if (key.second == Moment::kPowerUp && fragments != groups.end()) group.push_back(fragments->second.front());
    links.join(group);
  }
  link_by_oddity(links, groups);
}

// What checks report by their own rules.
void link_others(CauseLinks& links, const Members& members) {
  std::map<std::pair<FindingKind, std::string>, Members> by_rule;
  std::map<Locus, Members> by_place;
  for (const std::size_t member : members) {
    const Violation& violation = links.at(member);
    const Symptom effect = effect_of(violation);
    by_rule[{effect.kind, effect.kind == FindingKind::kCheckRule ? violation.finding.rule.text : effect.subject}]
        .push_back(member);
    if (violation.finding.cell) by_place[links.place_of(*violation.finding.cell)].push_back(member);
  }
  for (const auto& [rule, group] : by_rule) links.join_by_function(group);
  for (const auto& [place, group] : by_place) links.join(group);
}

}  // namespace

std::vector<Cause> find_causes(std::span<const Sighting> sightings, const RightAnswers& right, const Profile& profile,
                               Mode mode) {
  CauseLinks links{sightings, right, profile, mode};
  const bool is_crc_to_blame = std::any_of(sightings.begin(), sightings.end(),
                                           [](const Sighting& one) { return one.violation->is_due_to_its_crc; });
  Members by_crc;
  Members values;
  Members odd_frames;
  Members answers;
  Members counts;
  Members others;
  std::map<std::string, Members> by_crash_site;
  for (std::size_t index = 0; index < sightings.size(); ++index) {
    const Violation& violation = links.at(index);
    const RequestTraits request = violation.stimulus.request.value_or(RequestTraits{});
    const bool has_that_crc =
        violation.is_due_to_its_crc || (request.crc_ends_in_zero && right.has_served(request.function));
    // Memory that an earlier frame has damaged may crash the firmware anywhere.
    if (!violation.site.place.empty() && !violation.is_fallout) {
      by_crash_site[violation.site.place].push_back(index);
    } else if (is_crc_to_blame && has_that_crc && gravity_of(violation) != Gravity::kCrashOrHang) {
      by_crc.push_back(index);
    } else if (violation.miscount && !violation.lost_the_device) {
      counts.push_back(index);
    } else if (is_a_wrong_value(violation)) {
      values.push_back(index);
    } else if (oddity_behind(violation, right) != Oddity::kNone || effect_of(violation).kind == FindingKind::kDeaf ||
               is_due_to_its_moment(violation, right)) {
      odd_frames.push_back(index);
    } else {
      (violation.stimulus.request ? answers : others).push_back(index);
    }
  }
  links.join(by_crc, "any request whose CRC ends in 00");
  for (const auto& [place, group] : by_crash_site) links.join(group);
  link_wrong_answers(links, answers);
  link_wrong_values(links, values, answers);
  link_odd_frames(links, odd_frames, answers);
  for (const std::size_t member : link_wrong_counts(links, counts)) others.push_back(member);
  link_others(links, others);
  return links.causes();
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
