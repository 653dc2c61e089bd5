#include "conformance/verdict/verdicts.h"

#include <fmt/format.h>

#include "conformance/verdict/attribution.h"
#include "conformance/verdict/symptom_text.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::string tally(std::size_t sightings, std::size_t tries) {
  return tries == 1 ? ""
                    : fmt::format(" ({} of {} tries{})", sightings, tries,
                                  sightings < tries ? ": it shows only sometimes" : "");
}

// A fault that has been seen may make the guard refuse the next try.
std::size_t tries_made(std::span<const Attempt> attempts) {
  return static_cast<std::size_t>(std::count_if(attempts.begin(), attempts.end(), [](const Attempt& one) {
    return one.violation || one.result.verdict != Verdict::kSkip;
  }));
}

// Something went wrong, but not in a way that blames the device.
CheckResult inconclusive(std::span<const Attempt> attempts, const std::string& suspects) {
  const Violation first = attempts.front().violation.value_or(Violation{});
  const std::size_t sightings = count_violations(attempts, [](const Violation&) { return true; });
  CheckResult result = result_from(attempts.front().result.id, Verdict::kInconclusive, first);
  result.message +=
      first.attribution == Attribution::kLine
          ? tally(sightings, attempts.size())
          : fmt::format("; {} of {} tries went wrong, but not each in the same way. Suspect {}, and then the device",
                        sightings, attempts.size(), suspects);
  return result;
}

}  // namespace

CheckResult result_from(const std::string& id, Verdict verdict, const Violation& violation) {
  return {.id = id,
          .verdict = verdict,
          .rule = violation.finding.rule,
          .message = violation.finding.message,
          .exchanges = violation.exchanges,
          .symptom = symptom_text(violation.finding, violation.lost_the_device)};
}

void waive_known_faults(std::span<CheckResult> results, const std::map<std::string, Rule>& known_faults) {
  for (CheckResult& result : results) {
    const auto known = known_faults.find(printable(result.symptom));
    if (result.verdict != Verdict::kFail || known == known_faults.end()) continue;
    result.verdict = Verdict::kWaived;
    result.message += fmt::format(". The profile lists this as a known fault ({})", known->second.source);
  }
}

std::optional<Violation> Verdicts::most_telling(std::span<const Violation> failures) const {
  if (failures.empty()) return std::nullopt;
  const auto fresh =
      std::find_if(failures.begin(), failures.end(), [&](const Violation& one) { return !has_reported(one); });
  return fresh != failures.end() ? *fresh : failures.front();
}

bool Verdicts::needs_repeating(std::span<const Attempt> attempts) const {
  const std::optional<Violation>& first = attempts.front().violation;
  return first && !has_reported(*first) && needs_another_attempt(attempts, has_virtual_time_);
}

void Verdicts::make_failures_void() {
  for (CheckResult& result : results_) {
    if (result.verdict != Verdict::kFail) continue;
    result.verdict = Verdict::kInconclusive;
    result.message += "; void, since something else was later found sending";
  }
}

void Verdicts::conclude(std::span<const Attempt> attempts, Consequences consequences, Duration line_time) {
  const auto proven = std::find_if(attempts.begin(), attempts.end(), [&](const Attempt& one) {
    return one.lost_the_device || (one.violation && is_proof(*one.violation, has_virtual_time_));
  });
  const Attempt& telling = proven != attempts.end() ? *proven : attempts.back();
  const Violation violation = telling.violation.value_or(Violation{});
  const auto count = [&](auto wanted) { return count_violations(attempts, wanted); };
  const std::size_t repeats = count(
      [&](const Violation& one) { return is_same_occasion(one, violation) && one.attribution != Attribution::kLine; });
  const bool may_be_the_device = telling.violation && violation.attribution != Attribution::kLine;

  CheckResult result;
  if (const auto earlier = may_be_the_device ? failures_.find(violation) : std::nullopt) {
    result = same_as_earlier(telling, *earlier, consequences);
  } else if (proven != attempts.end() || repeats == kMostAttempts) {
    result = failure(telling, consequences);
    result.message +=
        attempts.back().lost_the_device
            ? "; after that, the device answered nothing more"
            : tally(count([&](const Violation& one) { return is_same_fault(one, violation); }), tries_made(attempts));
    if (!violation.advice.empty()) result.message += ". " + violation.advice;
  } else if (telling.violation ||
             count([](const Violation& one) { return one.attribution != Attribution::kDeviceOrChance; }) > 0) {
    result = inconclusive(attempts, suspects_);
  } else {
    result = without_failure(telling);
  }
  result.line_time = line_time;
  faults_.has_judged = faults_.has_judged || result.verdict != Verdict::kSkip;
  results_.push_back(std::move(result));
}

CheckResult Verdicts::same_as_earlier(const Attempt& attempt, std::size_t earlier, Consequences consequences) {
  const Violation& violation = attempt.violation.value();
  CheckResult result = result_from(attempt.result.id, Verdict::kSkip, violation);
  result.stopped_by = results_[earlier].id;
  result.message = violation.finding.is_superficial
                       ? fmt::format("it met only the fault that {} reports", result.stopped_by)
                       : stopped_by(result.stopped_by).what();
  also_met_by_[earlier].push_back(result.id);
  note_fault(violation, consequences, result.stopped_by);
  return result;
}

CheckResult Verdicts::failure(const Attempt& attempt, Consequences consequences) {
  // Without a violation, the device was lost while the check's changes were being undone.
  const Violation violation = attempt.violation.value_or(
      Violation{make_finding({}, attempt.result.rule, "the check's own requests were answered")});
  if (attempt.violation) failures_.add(violation, results_.size());
  failures_.add(consequences.explains, results_.size());
  note_fault(violation, consequences, attempt.result.id);
  faults_.has_failed = true;
  if (violation.subject) faults_.failed_addresses.push_back(*violation.subject);
  return result_from(attempt.result.id, Verdict::kFail, violation);
}

void Verdicts::note_fault(const Violation& violation, Consequences consequences, const std::string& reported_by) {
  // A function that also changes other cells still works, and the guard knows where it may be used.
  if (consequences.breaks && !violation.finding.is_superficial && violation.kind() != FindingKind::kNeighbourChanged)
    faults_.broken_functions[*consequences.breaks] = reported_by;
  if (violation.function) faults_.faulted_functions.insert(*violation.function);
}

CheckResult Verdicts::without_failure(const Attempt& attempt) {
  CheckResult result = attempt.result;
  if (result.verdict == Verdict::kInconclusive) return result;
  for (const Violation& warning : attempt.warnings) {
    const std::optional<std::size_t> earlier = warnings_.find(warning);
    if (!earlier) {
      warnings_.add(warning, results_.size());
      return result_from(result.id, is_strict_ ? Verdict::kFail : Verdict::kWarn, warning);
    }
    also_met_by_[*earlier].push_back(result.id);
    if (result.verdict == Verdict::kPass && &warning == &attempt.warnings.front())
      result.message = fmt::format("but for what {} warns of", results_[*earlier].id);
  }
  return result;
}

std::vector<CheckResult> Verdicts::results() const {
  constexpr std::size_t kMostNamed = 6;
  std::vector<CheckResult> results = results_;
  for (const auto& [index, ids] : also_met_by_) {
    std::string& message = results[index].message;
    for (std::size_t named = 0; named < std::min(ids.size(), kMostNamed); ++named) {
      message += (named == 0 ? ". Also seen in " : ", ") + ids[named];
    }
    if (ids.size() > kMostNamed) message += fmt::format(" and {} more checks", ids.size() - kMostNamed);
  }
  return results;
}

}  // namespace mbconform
