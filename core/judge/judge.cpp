#include "core/judge/judge.h"

#include <fmt/format.h>

#include "core/judge/inspector.h"
#include "core/model/effects.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// Codes that only some commands, or a gateway, may give; elsewhere they are a wrong word for a right refusal.
bool is_out_of_place(Answer answer) {
  using enum ExceptionCode;
  constexpr std::array kCodes{kAcknowledge, kNegativeAcknowledge, kMemoryParity, kGatewayPath, kGatewayTarget};
  return std::any_of(kCodes.begin(), kCodes.end(), [&](ExceptionCode code) { return answer == Answer::refusal(code); });
}

// One mistake in a shared routine shows in every function and register, so a symptom leaves those out where it can.
Symptom symptom_of_answer(const FunctionSpec& spec, const Objection* objection, Answer answer) {
  const Symptom symptom{.kind = answer.is_silence() ? FindingKind::kNoReply : FindingKind::kWrongAnswer,
                        .situation = objection != nullptr ? std::optional{objection->situation} : std::nullopt,
                        .answer = answer};
  const bool is_about_the_function = objection == nullptr || objection->situation == Situation::kUnsupportedFunction;
  return is_about_the_function ? symptom.in(spec) : symptom;
}

Rule broken_rule(const Profile& profile, const Request& request, const Objection* objection, Answer answer) {
  const auto is_in_doubt = [&](Situation situation) {
    return objection != nullptr && objection->situation == situation && !objection->is_certain;
  };
  // Whether or not the device implements what was asked, it must not be silent.
  if (answer.is_silence() &&
      (is_in_doubt(Situation::kUnsupportedFunction) || is_in_doubt(Situation::kUnsupportedSubFunction))) {
    return {"A request gets a reply: a normal one, or an exception if the device cannot serve it.",
            objection->policy->rule.source};
  }
  // A device that refuses with another code than 01 has the function, and has broken that function's rule.
  const bool has_the_function = is_in_doubt(Situation::kUnsupportedFunction) && answer.is_refusal();
  if (objection != nullptr && !has_the_function) {
    if (objection->gate) return profile.gates[*objection->gate].rule;
    const Policy& policy = *objection->policy;
    return policy.cites_entry && objection->cell ? Rule{policy.rule.text, profile.entry(*objection->cell).source}
                                                 : policy.rule;
  }
  const SubFunction* sub = called_sub_function(profile, request);
  return sub != nullptr ? sub->rule : profile.spec(request.function).rule;
}

std::string reason_of(const Profile& profile, const Objection* objection) {
  if (objection == nullptr || !objection->cell || !objection->is_certain) return "";
  const Entry& entry = profile.entry(*objection->cell);
  const std::string cell = describe(*objection->cell);
  if (entry.presence == Presence::kAbsent) return fmt::format("; {} does not exist", cell);
  if (objection->gate) {
    return fmt::format("; {} is {}, and {} is closed", cell, entry.name, profile.gates[*objection->gate].name);
  }
  // An address with no name of its own has its table's.
  return from_name<Table>(entry.name) ? "" : fmt::format("; {} is {}", cell, entry.name);
}

// Where the quantity is past the standard's limit and leaves the map too, the documents disagree on the exception.
std::optional<Finding> judge_order_of_tests(const Decision& decision, const Request& request, Answer answer) {
  // Function 17h has two ranges, and nothing says in which order they are tested.
  if (answer != kIllegalAddress || decision.is_certain(Situation::kBadStart) ||
      request.function == Function::kReadWrite)
    return std::nullopt;
  for (const Objection& objection : decision.objections()) {
    if (objection.situation != Situation::kAboveStandardLimit || objection.policy->pass.contains(answer)) continue;
    return make_finding(
        {.kind = FindingKind::kWrongAnswer, .situation = objection.situation, .answer = answer},
        {"The quantity is tested before the addresses, so one above the limit gets exception 03 even if it leaves the "
         "map.",
         "Application Protocol V1.1b3, figures 11-14, 21 and 22"},
        fmt::format("{}: got {}, expected {}", describe(request), describe(answer), describe(objection.policy->pass)),
        Severity::kWarn, {1, 2});
  }
  return std::nullopt;
}

std::optional<Finding> judge_answer(const Profile& profile, const Decision& decision, const Request& request,
                                    Answer answer) {
  const AnswerSet passing = decision.passing();
  if (passing.contains(answer)) return judge_order_of_tests(decision, request, answer);
  const bool must_refuse = !passing.contains(Answer::served()) && !passing.contains(Answer::silence());
  const bool may_refuse = must_refuse || passing.contains(kIllegalAddress) || passing.contains(kIllegalValue);
  const bool is_tolerated = decision.tolerated().contains(answer) || (may_refuse && is_out_of_place(answer));
  const Objection* objection = decision.against(answer);
  Finding finding = make_finding(symptom_of_answer(profile.spec(request.function), objection, answer),
                                 broken_rule(profile, request, objection, answer),
                                 fmt::format("{}: got {}, expected {}{}", describe(request), describe(answer),
                                             describe(passing), reason_of(profile, objection)),
                                 is_tolerated ? Severity::kWarn : Severity::kFail,
                                 answer.is_refusal() && must_refuse ? PduSpan{1, 2} : PduSpan{});
  finding.cell = objection != nullptr ? objection->cell : std::nullopt;
  finding.is_superficial = must_refuse && answer.is_refusal() && answer != kIllegalFunction;
  return finding;
}

// What every way through the gate requires must be so if it is open.
void learn_from_open_gate(DeviceState& belief, const Gate& gate) {
  if (gate.open.empty()) return;
  for (const Condition& condition : gate.open.front()) {
    const auto requires_it = [&](const Clause& clause) {
      return std::find(clause.begin(), clause.end(), condition) != clause.end();
    };
    if (condition.low == condition.high && !condition.low.cell && !belief.get(condition.cell) &&
        std::all_of(gate.open.begin(), gate.open.end(), requires_it) &&
        std::all_of(gate.unsure.begin(), gate.unsure.end(), requires_it)) {
      belief.set(condition.cell, static_cast<std::uint16_t>(condition.low.constant));
    }
  }
}

// In a state that the manual leaves open, one register may take a write and the next not.
bool is_unsure_for_writes(const Profile& profile, const DeviceState& belief, const Objection& objection) {
  if (!objection.gate || !objection.cell) return false;
  const std::vector<GateIndex>& gates = profile.entry(*objection.cell).write_needs;
  const std::vector<Clause>& ways = profile.gates[*objection.gate].open;
  return std::count(gates.begin(), gates.end(), *objection.gate) > 0 &&
         std::all_of(ways.begin(), ways.end(),
                     [&](const Clause& way) { return holds(profile, belief, way) == Truth::kNo; });
}

void sense_gates(const Profile& profile, DeviceState& belief, const Decision& decision, Answer answer) {
  const Objection* only_explanation = nullptr;
  std::size_t explanations = 0;
  for (const Objection& objection : decision.objections()) {
    if (is_unsure_for_writes(profile, belief, objection)) return;
    if (answer.is_served() && objection.gate && !objection.is_certain) {
      belief.sensed_gates[*objection.gate] = true;
      learn_from_open_gate(belief, profile.gates[*objection.gate]);
    }
    if (answer.is_refusal() && objection.policy->pass.contains(answer)) {
      only_explanation = &objection;
      ++explanations;
    }
  }
  if (explanations == 1 && only_explanation->gate && !only_explanation->is_certain) {
    belief.sensed_gates[*only_explanation->gate] = false;
  }
}

// The documents allow some odd requests to be served without saying how.
bool has_undefined_result(const Decision& decision) {
  using enum Situation;
  constexpr std::array kUndefined{kUnknownFormat, kZeroQuantity,           kMeiType,    kFileEmptyGroup,
                                  kOutOfRange,    kUnsupportedSubFunction, kLongRequest};
  return std::any_of(kUndefined.begin(), kUndefined.end(), [&](Situation odd) { return decision.is_certain(odd); });
}

bool rests_on_a_gate(const Decision& decision) {
  return std::any_of(decision.objections().begin(), decision.objections().end(),
                     [](const Objection& objection) { return objection.gate.has_value(); });
}

}  // namespace

std::optional<Finding> judge(const Profile& profile, DeviceState& belief, const Decision& decision, Bytes request,
                             Bytes reply) {
  const Request parsed = parse_request(profile, request);
  const Answer answer = Answer::of(reply);
  Inspector inspector{profile, belief, request, parsed, reply};
  std::optional<Finding> finding = reply.empty() ? std::nullopt : inspector.inspect_header();
  if (!finding) finding = judge_answer(profile, decision, parsed, answer);
  const bool has_failed = finding && finding->severity == Severity::kFail;
  if (has_failed || answer == kDeviceFailure || (answer.is_served() && has_undefined_result(decision))) {
    forget_targets(profile, belief, parsed);
    return finding;
  }
  sense_gates(profile, belief, decision, answer);
  if (decision.takes_effect(answer)) carry_out(profile, belief, parsed);
  if (!answer.is_served()) return finding;
  std::optional<Finding> content = inspector.inspect_content();
  if (content && content->severity == Severity::kFail) return content;
  // The values just read may show that they should not have been readable.
  if (!finding && rests_on_a_gate(decision) && facts_of(parsed.function).only_reads) {
    finding = judge_answer(profile, decide(profile, belief, request, parsed), parsed, answer);
  }
  return finding ? std::move(finding) : std::move(content);
}

void note_broadcast(const Profile& profile, DeviceState& belief, Bytes request) {
  const Request parsed = parse_request(profile, request);
  const BroadcastUse use = profile.spec(parsed.function).broadcast;
  const Decision decision = decide(profile, belief, request, parsed);
  if (use == BroadcastUse::kIgnored || !decision.tolerated().contains(Answer::served())) return;
  const bool is_sure = use == BroadcastUse::kActs && decision.passing() == AnswerSet{Answer::served()};
  is_sure ? carry_out(profile, belief, parsed) : forget_targets(profile, belief, parsed);
}

}  // namespace mbconform
