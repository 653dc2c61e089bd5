#include "conformance/verdict/same_cause.h"

#include <fmt/format.h>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// A device takes one path for all the function codes that mean nothing to it.
Symptom without_unassigned_code(Symptom symptom) {
  if (symptom.function_is_unassigned) symptom.function = "unassigned";
  return symptom;
}

std::string narrow_text(const Violation& violation) {
  return signature_of(without_unassigned_code(violation.finding.symptom));
}

// Without the details that change as a sequence is shrunk: which request was lost, and how a crash showed.
Symptom broad_symptom(const Violation& violation) {
  const Symptom& symptom = violation.finding.symptom;
  if (symptom.kind == FindingKind::kNoReply) return {FindingKind::kNeverAnswered};
  // A sanitizer turns a signal into an exit status.
  if (symptom.kind == FindingKind::kCrash) return {FindingKind::kCrash};
  if (symptom.kind == FindingKind::kHalt) return {FindingKind::kHalt, symptom.subject};
  return without_unassigned_code(symptom);
}

std::string broad_text(const Violation& violation) {
  return violation.kind() == FindingKind::kCrash ? "crash" : signature_of(broad_symptom(violation));
}

}  // namespace

bool is_same_fault(const Violation& one, const Violation& other) {
  return one.finding.symptom == other.finding.symptom && one.lost_the_device == other.lost_the_device &&
         one.site.place == other.site.place;
}

bool is_same_occasion(const Violation& one, const Violation& other) {
  return one.occasion == other.occasion && one.finding.symptom == other.finding.symptom;
}

bool has_same_fault(std::span<const Violation> violations, const Violation& other) {
  return std::any_of(violations.begin(), violations.end(),
                     [&](const Violation& one) { return is_same_fault(one, other); });
}

bool is_broadly_the_same(const Violation& one, const Violation& other) {
  return one.site.place == other.site.place && broad_symptom(one) == broad_symptom(other);
}

std::string group_of_site(const Violation& crash) {
  return fmt::format("{} in {}", crash.kind() == FindingKind::kCrash ? "crash" : "hang",
                     crash.site.function.empty() ? "unnamed code" : crash.site.function);
}

std::string group_of(const Violation& violation, std::span<const StepOutline> steps) {
  // The judge's symptom says what was special about a lone request, and names its function only if that matters.
  if (steps.size() == 1 && violation.kind() == FindingKind::kNoReply && !steps[0].follows_a_pause)
    return narrow_text(violation);
  const bool last_is_the_cause = violation.is_crash() || (violation.kind() == FindingKind::kHang && steps.size() == 1);
  std::string causes;
  for (const StepOutline& step : steps) {
    const bool only_shows_it =
        violation.kind() == FindingKind::kWrongValue ? step.only_reads : &step == &steps.back() && !last_is_the_cause;
    if (only_shows_it && step.is_plain && !step.meets_a_clock_wrap) continue;
    causes += (causes.empty() ? "" : ", ") + step.name;
  }
  return causes.empty() ? broad_text(violation) : fmt::format("{} [{}]", broad_text(violation), causes);
}

std::string sighting_of(const Violation& violation, std::span<const StepOutline> steps) {
  if (!violation.site.place.empty()) return violation.site.place;
  const Finding& finding = violation.finding;
  if (finding.kind() == FindingKind::kWrongValue)
    return narrow_text(violation) + (finding.cell ? describe(*finding.cell) : "");
  std::string sighting = fmt::format("{} {}", narrow_text(violation), steps.back().name);
  if (finding.kind() != FindingKind::kNoReply || finding.symptom.situation || steps.size() < 2) return sighting;
  // When a valid request is lost, the cause is the step before it.
  const StepOutline& before = steps[steps.size() - 2];
  return (before.is_plain ? sighting : "no reply") + " after " + before.name;
}

}  // namespace mbconform
