#include "conformance/run/advice.h"

#include <fmt/format.h>

#include "core/pdu/request.h"

namespace mbconform {
namespace {

std::string for_a_refusal(const Request& request) {
  const std::optional<Table> table = facts_of(request.function).table;
  if (!table) return "";
  if (request.function == Function::kReadWrite)
    return "give the function a lower 'limit' or 'write_limit' in a profile";
  if (!facts_of(request.function).only_reads) {
    return "describe the address in a profile with 'access: read-only', 'min' and 'max', or 'item_size'; or leave the "
           "address out of scratch";
  }
  if (read_extent(request).value_or(Extent{}).quantity > 1) {
    return fmt::format(
        "state it in a profile with a lower 'limit' for the function, 'item_size' or 'access: write-only'; or skip the "
        "address with --set avoid_{}",
        name_of(*table));
  }
  return fmt::format(
      "mark the address 'access: write-only' or 'presence: optional' in a profile; or skip it with --set avoid_{}",
      name_of(*table));
}

std::string for_an_answer(const Violation& violation) {
  using enum Situation;
  const Symptom& symptom = violation.finding.symptom;
  if (violation.request.empty()) return "";
  const Request request = parse_request(violation.request);
  if (symptom.answer.is_refusal() && symptom.answer != kIllegalFunction &&
      symptom.situation.value_or(kUnsupportedFunction) == kUnsupportedFunction)
    return for_a_refusal(request);
  if (!symptom.situation)
    return symptom.answer == kIllegalFunction ? "leave the function out of 'supports' in the profile" : "";
  if (symptom.answer.is_served()) {
    if (symptom.situation == kBadStart || symptom.situation == kBadEnd)
      return "give the whole table with --set, or put 'unlisted: may-exist' in a profile";
    if (symptom.situation == kUnsupportedFunction)
      return "list the function under 'supports' or 'may_support' in a profile";
    if (symptom.situation == kReadOnly)
      return "mark the address 'access: read-write' or 'access: ignores-writes' in the profile";
    if (symptom.situation == kOutOfRange) return "use 'accepts' in place of 'min' and 'max' in the profile";
  }
  if (symptom.situation == kBadStart && symptom.answer.is_refusal() && facts_of(request.function).only_reads) {
    return "allow this reply under 'answers: bad_start' in a profile; or, if the address exists, mark it 'access: "
           "write-only'";
  }
  return fmt::format("allow this reply under 'answers: {}' in a profile", name_of(*symptom.situation));
}

std::string for_a_value(const Violation& violation, const Profile& profile) {
  const Entry* entry =
      violation.subject ? &profile.entry({violation.subject->table, violation.subject->range.first()}) : nullptr;
  if (entry == nullptr || entry->steadiness == Steadiness::kFixed || entry->reads) return "";
  return entry->is_scratch ? "leave the address out of scratch; if a written value only appears late, use --settle"
                           : "mark the address 'holds: live' in the profile";
}

}  // namespace

std::string advice_for(const Violation& violation, const Profile& profile) {
  const FindingKind kind = violation.kind();
  std::string advice;
  if (kind == FindingKind::kWrongAnswer || kind == FindingKind::kNoReply) advice = for_an_answer(violation);
  if (kind == FindingKind::kWrongValue || kind == FindingKind::kWrongAfterWrite)
    advice = for_a_value(violation, profile);
  if (kind == FindingKind::kLate)
    advice = profile.line.reply_limit ? "raise 'reply_limit_ms' in the profile" : "give a longer --timeout";
  return advice.empty() ? "" : "If the device is meant to do this, " + advice;
}

}  // namespace mbconform
