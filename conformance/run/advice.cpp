#include "conformance/run/advice.h"

#include <fmt/format.h>

#include "core/pdu/request.h"

namespace mbconform {
namespace {

std::string for_a_refusal(const Request& request) {
  const std::optional<Table> table = facts_of(request.function).table;
  if (!table) return "";
  if (request.function == Function::kReadWrite)
    return "a lower 'limit' or 'write_limit' for the function in a profile would say so";
  if (!facts_of(request.function).only_reads) {
    return "'access: read-only', 'min' and 'max', or 'item_size' in a profile would say why; or leave the address out "
           "of scratch";
  }
  if (read_extent(request).value_or(Extent{}).quantity > 1) {
    return fmt::format(
        "a lower 'limit' for the function, 'item_size' or 'access: write-only' in a profile would say so; --set "
        "avoid_{} keeps the run off an address",
        name_of(*table));
  }
  return fmt::format(
      "'access: write-only' or 'presence: optional' in a profile would say so; --set avoid_{} keeps the run off the "
      "address",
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
      return "give the whole table with --set, or 'unlisted: may-exist' in a profile";
    if (symptom.situation == kUnsupportedFunction) return "'supports' or 'may_support' in a profile would say so";
    if (symptom.situation == kReadOnly)
      return "'access: read-write' or 'access: ignores-writes' in the profile would say so";
    if (symptom.situation == kOutOfRange) return "'accepts' in place of 'min' and 'max' in the profile would say so";
  }
  if (symptom.situation == kBadStart && symptom.answer.is_refusal() && facts_of(request.function).only_reads)
    return "'answers: bad_start' in a profile would say so, or 'access: write-only' if the address exists";
  return fmt::format("'answers: {}' in a profile would say so", name_of(*symptom.situation));
}

std::string for_a_value(const Violation& violation, const Profile& profile) {
  const Entry* entry =
      violation.subject ? &profile.entry({violation.subject->table, violation.subject->range.first()}) : nullptr;
  if (entry == nullptr || entry->steadiness == Steadiness::kFixed || entry->reads) return "";
  return entry->is_scratch ? "leave the address out of scratch; --settle is for a write that shows late"
                           : "'holds: live' in the profile would say so";
}

}  // namespace

std::string advice_for(const Violation& violation, const Profile& profile) {
  const FindingKind kind = violation.kind();
  std::string advice;
  if (kind == FindingKind::kWrongAnswer || kind == FindingKind::kNoReply) advice = for_an_answer(violation);
  if (kind == FindingKind::kWrongValue || kind == FindingKind::kWrongAfterWrite)
    advice = for_a_value(violation, profile);
  if (kind == FindingKind::kLate)
    advice = profile.line.reply_limit ? "'reply_limit_ms' in the profile would say so" : "give a longer --timeout";
  return advice.empty() ? "" : "If the device is meant to do this, " + advice;
}

}  // namespace mbconform
