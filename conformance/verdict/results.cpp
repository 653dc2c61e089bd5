#include "conformance/verdict/results.h"

#include <fmt/format.h>

#include "conformance/verdict/causes.h"
#include "conformance/verdict/symptom_text.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// A failure that stops a step says more than one that the step goes on past. Otherwise the first one met is the
// plainest.
int rank_of(const Violation& violation) {
  if (gravity_of(violation) == Gravity::kCrashOrHang) return 0;
  return violation.finding.is_superficial ? 2 : 1;
}

class ResultWriter {
 public:
  ResultWriter(std::array<std::span<const CheckOutcome>, 2> all_outcomes, const ResultTerms& terms) : terms_{terms} {
    std::vector<Sighting> sightings;
    for (const std::span<const CheckOutcome> outcomes : all_outcomes) {
      for (const CheckOutcome& outcome : outcomes) {
        const std::size_t check = sightings.size();
        for (const Violation& failure : outcome.failures) sightings.push_back({&failure, check});
        for (const Violation& variation : outcome.variations) sightings.push_back({&variation, check, true});
      }
    }
    std::vector<Cause> causes = find_causes(sightings, terms.right, terms.profile, terms.mode);
    for (std::size_t index = 0; index < sightings.size(); ++index)
      causes_[sightings[index].violation] = std::move(causes[index]);
  }

  void add_check(const CheckOutcome& outcome) {
    std::size_t count = add_failures(outcome, true);
    for (const Violation& warning : outcome.warnings) {
      // A further result is not worth it for a warning that the user has seen already.
      if (count == 0 || !first_warnings_.contains(warning.finding.symptom)) add_warning(outcome, warning, ++count);
    }
    if (count == 0) results_.push_back(outcome.result);
  }

  // Returns how many results that makes.
  std::size_t add_failures(const CheckOutcome& outcome, bool repeats_causes) {
    std::vector<const Violation*> failures;
    failures.reserve(outcome.failures.size());
    for (const Violation& failure : outcome.failures) failures.push_back(&failure);
    std::stable_sort(failures.begin(), failures.end(),
                     [](const Violation* a, const Violation* b) { return rank_of(*a) < rank_of(*b); });
    std::map<std::size_t, std::size_t> result_of_cause;
    for (const Violation* failure : failures) {
      const Cause& cause = causes_.at(failure);
      if (!repeats_causes && first_failures_.contains(cause.number)) continue;
      if (result_of_cause.try_emplace(cause.number, results_.size()).second) {
        CheckResult& result = add(outcome, *failure, Verdict::kFail, result_of_cause.size());
        result.cause = first_failures_.try_emplace(cause.number, result.id).first->second;
        if (!cause.trigger.empty() && !failure->is_fallout) result.message += ". It happens with " + cause.trigger;
        if (!failure->advice.empty()) result.message += ". " + failure->advice;
      }
      if (failure->function) results_[result_of_cause[cause.number]].functions.insert(*failure->function);
    }
    return result_of_cause.size();
  }

  std::vector<CheckResult> take() { return std::move(results_); }

 private:
  void add_warning(const CheckOutcome& outcome, const Violation& warning, std::size_t number) {
    CheckResult& result = add(outcome, warning, terms_.is_strict ? Verdict::kFail : Verdict::kWarn, number);
    result.cause = first_warnings_.try_emplace(warning.finding.symptom, result.id).first->second;
    if (warning.function) result.functions.insert(*warning.function);
    // Release 0.1.0 gave each warning only once.
    if (result.cause != result.id) result.revision = kRevisionWithCauses;
  }

  CheckResult& add(const CheckOutcome& outcome, const Violation& violation, Verdict verdict, std::size_t number) {
    CheckResult& result = results_.emplace_back(result_from(further_id(outcome.result.id, number), verdict, violation));
    result.message += violation.remark;
    result.line_time = number == 1 ? outcome.result.line_time : 0s;
    result.is_about_the_run = outcome.result.is_about_the_run;
    result.revision = std::max(outcome.result.revision, violation.revision);
    result.needs_checks = violation.needs_checks;
    if (result.is_about_the_run && !result.needs_checks) result.needs_checks.emplace();
    return result;
  }

  const ResultTerms& terms_;
  std::map<const Violation*, Cause> causes_;
  std::map<std::size_t, std::string> first_failures_;  // By the number of their cause.
  std::map<Symptom, std::string> first_warnings_;
  std::vector<CheckResult> results_;
};

}  // namespace

std::vector<CheckResult> results_of(std::span<const CheckOutcome> outcomes,
                                    std::span<const CheckOutcome> outside_checks, const ResultTerms& terms) {
  ResultWriter writer{{outcomes, outside_checks}, terms};
  for (const CheckOutcome& outcome : outcomes) writer.add_check(outcome);
  for (const CheckOutcome& outcome : outside_checks) writer.add_failures(outcome, false);
  return writer.take();
}

CheckResult result_from(const std::string& id, Verdict verdict, const Violation& violation) {
  return {.id = id,
          .verdict = verdict,
          .rule = violation.finding.rule,
          .message = violation.finding.message,
          .exchanges = violation.exchanges,
          .symptom = symptom_text(violation.finding, violation.lost_the_device),
          .gravity = gravity_of(violation)};
}

void waive_known_faults(std::span<CheckResult> results, const std::map<std::string, Rule>& known_faults) {
  std::map<std::string, const Rule*> by_cause;
  for (const CheckResult& result : results) {
    const auto known = known_faults.find(printable(result.symptom));
    if (result.verdict == Verdict::kFail && known != known_faults.end())
      by_cause.try_emplace(result.cause_id(), &known->second);
  }
  for (CheckResult& result : results) {
    if (result.verdict != Verdict::kFail || !by_cause.contains(result.cause_id())) continue;
    result.verdict = Verdict::kWaived;
    result.message +=
        fmt::format(". The profile lists this as a known fault ({})", by_cause.at(result.cause_id())->source);
  }
}

}  // namespace mbconform
