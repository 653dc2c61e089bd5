// Mutants of functions, limits, answers, counters and identity.

#include <fmt/format.h>

#include "conformance/mutate/mutants.h"

namespace mbconform {
namespace {

using Mutants = std::vector<Mutant>;

// Where a function is optional, a device that refuses every call of it as unsupported is simply one without it.
bool looks_absent(const Profile& manual, Situation situation, Answer answer) {
  const auto says_so = [&](Function function, Situation absence) {
    const Policy& policy = manual.policy(absence);
    return manual.spec(function).supported == Truth::kMaybe && (policy.pass | policy.warn).contains(answer);
  };
  if (situation == Situation::kListenOnly || situation == Situation::kUnknownFormat)
    return says_so(Function::kDiagnostics, Situation::kUnsupportedSubFunction);

  return situation == Situation::kUnlistedValue && says_so(Function::kWriteRegister, Situation::kUnsupportedFunction);
}

// With `function`, for that function's own policy.
void add_answer_mutants(const Profile& manual, const Policy& current, Situation situation,
                        std::optional<Function> function, Mutants& mutants) {
  const Policy& allowed = function ? manual.policy(situation, *function) : manual.policy(situation);
  const std::string where = function ? " in " + manual.spec(*function).name : "";
  const auto policy_of = [=](Profile& profile) -> Policy& {
    return function ? profile.spec(*function).policies[situation]
                    : profile.policies[static_cast<std::size_t>(situation)];
  };
  const bool has_queues = manual.may_support(Function::kReadFifo);
  // The framer drops such frames before the slave sees them.
  if (situation == Situation::kOversizeFrame) return;
  const bool is_framing = situation == Situation::kSplitFrame || situation == Situation::kMissingTerminator;
  for (const Answer answer :
       {Answer::served(), kIllegalFunction, kIllegalAddress, kIllegalValue, kDeviceFailure, Answer::silence()}) {
    const bool is_allowed = (allowed.pass | allowed.warn).contains(answer);
    // Each such refusal is allowed, but a device that takes no value at all is another matter.
    const bool refuses_everything = situation == Situation::kUnlistedValue && is_allowed;
    // The model sees neither frames, nor that a long queue cannot be served rightly.
    const bool is_plain = is_framing || (situation == Situation::kFifoLength && answer.is_served() && has_queues);
    if (answer == current.typical || (is_framing && answer.is_refusal()) || refuses_everything) continue;
    std::optional<bool> is_forbidden = is_plain ? std::optional{!is_allowed} : std::nullopt;
    if (looks_absent(manual, situation, answer)) is_forbidden = false;
    mutants.push_back({fmt::format("{}{} gets {}", name_of(situation), where, describe(answer)),
                       [=](Profile& profile) { policy_of(profile).allow_only(answer); }, is_forbidden,
                       situation == Situation::kMissingTerminator ? Mode::kAscii : Mode::kRtu});
  }
}

void add_limit_mutants(const Profile& device, Function function, std::uint16_t FunctionSpec::* limit, int most,
                       Mutants& mutants) {
  const FunctionSpec& spec = device.spec(function);
  for (const int changed : {spec.*limit - 1, spec.*limit + 1}) {
    if (changed < 1 || changed > most) continue;
    mutants.push_back(
        {fmt::format("{}: a limit of {}, not {}", spec.name, changed, spec.*limit), [=](Profile& profile) {
           FunctionSpec& mutated = profile.spec(function);
           mutated.*limit = static_cast<std::uint16_t>(changed);
           Policy policy = profile.policy(Situation::kAboveLimit, function);
           if (policy.typical.is_served()) policy.allow_only(kIllegalValue);
           mutated.policies[Situation::kAboveLimit] = policy;
         }});
  }
}

std::optional<bool> allowed_if_optional(Truth supported) {
  return supported == Truth::kMaybe ? std::optional{false} : std::nullopt;
}

void add_sub_function_mutants(const FunctionSpec& stated, const FunctionSpec& spec, Function function,
                              Mutants& mutants) {
  for (std::size_t index = 0; index < spec.sub_functions.size(); ++index) {
    const SubFunction& sub = spec.sub_functions[index];
    const auto add = [&](std::string_view what, auto change) {
      mutants.push_back({fmt::format("{} {}: {}", spec.name, sub.name, what),
                         [=](Profile& profile) { change(profile.spec(function).sub_functions[index]); }});
    };
    const bool is_there = sub.supported == Truth::kYes;
    add(is_there ? "missing" : "served", [=](SubFunction& changed) { changed.supported = truth_of(!is_there); });
    mutants.back().is_forbidden = allowed_if_optional(stated.sub_functions[index].supported);
    if (!is_there || !sub.data || sub.data->low == sub.data->high) continue;
    add("the lowest value is refused",
        [](SubFunction& changed) { changed.data = {changed.data.value_or(ValueRange{}).low + 1, 0xFFFF}; });
    add("the highest value is refused",
        [](SubFunction& changed) { changed.data = {0, changed.data.value_or(ValueRange{}).high - 1}; });
  }
}

void add_mutants_of(const Profile& manual, const Profile& device, Function function, Mutants& mutants) {
  const FunctionSpec& spec = device.spec(function);
  const FunctionFacts& facts = facts_of(function);
  const bool is_there = spec.supported == Truth::kYes;
  // One user-defined code and one unassigned code stand for the rest.
  if (facts.name.empty() && spec.is_unassigned && code_of(function) != 0x45 && code_of(function) != 0x55) return;
  mutants.push_back({fmt::format("{}: {}", spec.name, is_there ? "missing" : "served"),
                     [=](Profile& profile) { profile.spec(function).supported = truth_of(!is_there); },
                     allowed_if_optional(manual.spec(function).supported)});
  if (!is_there) return;
  if (facts.max_quantity > 1) add_limit_mutants(device, function, &FunctionSpec::limit, facts.max_quantity, mutants);
  if (function == Function::kReadWrite)
    add_limit_mutants(device, function, &FunctionSpec::write_limit, kMaxReadWriteWrites, mutants);
  if ((facts.table && !facts.only_reads) || function == Function::kWriteFile) {
    const BroadcastUse other = spec.broadcast == BroadcastUse::kActs ? BroadcastUse::kIgnored : BroadcastUse::kActs;
    mutants.push_back(
        {fmt::format("{}: a broadcast {}", spec.name, other == BroadcastUse::kActs ? "acts" : "is ignored"),
         [=](Profile& profile) { profile.spec(function).broadcast = other; },
         manual.spec(function).broadcast != BroadcastUse::kEither});
  }
  for (const auto& [situation, policy] : spec.policies)
    add_answer_mutants(manual, policy, situation, function, mutants);
  add_sub_function_mutants(manual.spec(function), spec, function, mutants);
}

bool is_shown(const Profile& device, Cell variable) {
  if (variable == device.event_count) return device.may_support(Function::kEventCounter);
  const auto& subs = device.spec(Function::kDiagnostics).sub_functions;
  return device.may_support(Function::kDiagnostics) &&
         std::any_of(subs.begin(), subs.end(),
                     [&](const SubFunction& sub) { return sub.shows == variable && sub.supported == Truth::kYes; });
}

void add_counter_mutants(const Profile& manual, const Profile& device, Mutants& mutants) {
  for (std::size_t index = 0; index < device.counters.size(); ++index) {
    const Counter& counter = device.counters[index];
    for (std::size_t kind = 0; kind < kTrafficCount && is_shown(device, counter.cell); ++kind) {
      const Counting stated = manual.counters[index].counting[kind];
      const Counting other = is_counted(counter.counting[kind]) ? Counting::kIgnores : Counting::kCounts;
      if (stated == Counting::kUnstated && kind > static_cast<std::size_t>(Traffic::kServedBroadcast)) continue;
      mutants.push_back({fmt::format("{} {} {} frames", device.entry(counter.cell).name, name_of(other),
                                     name_of(static_cast<Traffic>(kind))),
                         [=](Profile& profile) { profile.counters[index].counting[kind] = other; },
                         stated == Counting::kCounts || stated == Counting::kIgnores});
    }
  }
}

void add_identity_mutants(const Profile& manual, const Profile& device, Mutants& mutants) {
  const ByteString& example = device.server_id.example;
  for (const auto& layout :
       device.may_support(Function::kReportId) ? manual.server_id.layouts : decltype(manual.server_id.layouts){}) {
    if (layout.size() != example.size()) continue;
    mutants.push_back(
        {"report-id: one byte more", [](Profile& profile) { profile.server_id.example.push_back(0); }, true});
    for (std::size_t index = 0; index < layout.size(); ++index) {
      const std::uint8_t other = example[index] ^ 0xC0U;
      mutants.push_back({fmt::format("report-id: byte {} is {:02X}", index + 1, other),
                         [=](Profile& profile) { profile.server_id.example[index] = other; },
                         !layout[index].allowed[other] && !layout[index].is_advice});
    }
    break;
  }
  for (std::size_t index = 0;
       index < device.identification.objects.size() && device.may_support(Function::kIdentification); ++index) {
    const IdObjectSpec& object = device.identification.objects[index];
    mutants.push_back({fmt::format("identification: object {:02X} has another text", object.id),
                       [=](Profile& profile) { profile.identification.objects[index].text += '!'; }, object.is_exact});
  }
  if (!manual.exception_status_coils || !device.may_support(Function::kExceptionStatus)) return;
  mutants.push_back({"exception-status: shows the next coils",
                     [](Profile& profile) {
                       profile.exception_status_coils = profile.exception_status_coils.value_or(Address{}).plus(1);
                     },
                     true});
}

}  // namespace

void add_function_mutants(const Profile& manual, const Profile& device, Mutants& mutants) {
  for (std::size_t index = 0; index < kSituationCount; ++index) {
    const auto situation = static_cast<Situation>(index);
    if (situation == Situation::kMissingTerminator && !manual.line.has_ascii) continue;
    add_answer_mutants(manual, device.policy(situation), situation, std::nullopt, mutants);
  }
  for (unsigned code = 1; code < kExceptionBit; ++code)
    add_mutants_of(manual, device, static_cast<Function>(code), mutants);
  add_counter_mutants(manual, device, mutants);
  add_identity_mutants(manual, device, mutants);
}

std::vector<Mutant> generate_mutants(const Profile& manual, const Profile& device) {
  Mutants mutants;
  add_function_mutants(manual, device, mutants);
  add_map_mutants(manual, device, mutants);
  return mutants;
}

}  // namespace mbconform
