#include "conformance/run/verdicts.h"

#include <fmt/core.h>

#include "conformance/run/symptom.h"

namespace mbconform {
namespace {

constexpr std::size_t kAttempts = 3;

CheckResult result_from(const std::string& id, Verdict verdict, const Violation& violation) {
  return {.id = id,
          .verdict = verdict,
          .rule = violation.finding.rule,
          .message = violation.finding.message,
          .exchanges = violation.exchanges,
          .symptom = symptom_text(id, violation.finding)};
}

template <class Predicate>
std::size_t count_troubles(const std::vector<Attempt>& attempts, Predicate wanted) {
  return static_cast<std::size_t>(std::count_if(
      attempts.begin(), attempts.end(), [&](const Attempt& one) { return one.violation && wanted(*one.violation); }));
}

std::string tally(std::size_t sightings, std::size_t tries) {
  return tries == 1 ? ""
                    : fmt::format(" ({} of {} tries{})", sightings, tries,
                                  sightings < tries ? ": it shows only sometimes" : "");
}

CheckResult unsteady(const Check& check, const std::vector<Attempt>& attempts) {
  CheckResult result = result_from(check.id, Verdict::kInconclusive, attempts.front().violation.value_or(Violation{}));
  if (attempts.front().violation.value_or(Violation{}).attribution == Attribution::kLine) {
    result.message += tally(count_troubles(attempts, [](const Violation&) { return true; }), attempts.size());
    return result;
  }
  result.message += fmt::format(
      "; {} of {} tries went wrong, but not each in the same way. Suspect the line (noise, termination, another "
      "master) or a busy host, and then the device",
      count_troubles(attempts, [](const Violation&) { return true; }), attempts.size());
  return result;
}

}  // namespace

bool Verdicts::is_proven(const Attempt& attempt) const {
  if (attempt.lost_the_device) return true;
  return attempt.violation && (attempt.violation->attribution <= Attribution::kDevice ||
                               (attempt.violation->attribution == Attribution::kDeviceOrLine && link_is_exact_));
}

std::optional<std::size_t> Verdicts::earlier_report(const Violation& violation) const {
  if (const auto same = failures_.find(violation.finding.signature); same != failures_.end()) return same->second;
  const auto explained = explanations_.find(violation.circumstance);
  return explained != explanations_.end() ? std::optional{explained->second} : std::nullopt;
}

bool Verdicts::needs_repeating(const std::vector<Attempt>& attempts) const {
  const Attempt& last = attempts.back();
  const std::optional<Violation>& first = attempts.front().violation;
  if (!first || first->attribution == Attribution::kCounted || last.lost_the_device || earlier_report(*first) ||
      attempts.size() >= kAttempts)
    return false;
  if (link_is_exact_) return last.violation && !is_proven(last);
  // On a real line even a proven failure is repeated, to tell its owner whether it always shows.
  return last.violation || count_troubles(attempts, [](const Violation& one) {
                             return one.attribution != Attribution::kDeviceOrChance;
                           }) > 0;
}

bool Verdicts::calls_for_gentleness(const std::vector<Attempt>& attempts) {
  const auto is_the_same_silence = [&](const Violation& one) {
    return one.attribution == Attribution::kDeviceOrLine &&
           one.occasion == attempts.front().violation.value_or(Violation{}).occasion &&
           one.finding.signature.ends_with(describe(Answer::silence()));
  };
  return attempts.size() == kAttempts - 1 && count_troubles(attempts, is_the_same_silence) == attempts.size();
}

void Verdicts::make_failures_void() {
  for (CheckResult& result : results_) {
    if (result.verdict != Verdict::kFail) continue;
    result.verdict = Verdict::kInconclusive;
    result.message += "; void, since something else was later found sending";
  }
}

void Verdicts::conclude(const Check& check, const std::vector<Attempt>& attempts, Duration line_time) {
  const auto proven =
      std::find_if(attempts.begin(), attempts.end(), [&](const Attempt& one) { return is_proven(one); });
  const Attempt& telling = proven != attempts.end() ? *proven : attempts.back();
  const Violation violation = telling.violation.value_or(Violation{});
  const auto count = [&](auto wanted) { return count_troubles(attempts, wanted); };
  const std::size_t repeats = count([&](const Violation& one) {
    return one.occasion == violation.occasion && one.attribution != Attribution::kLine;
  });
  CheckResult result;
  if (const auto earlier =
          telling.violation && violation.attribution != Attribution::kLine ? earlier_report(violation) : std::nullopt) {
    result = result_from(check.id, Verdict::kSkip, violation);
    result.stopped_by = results_[*earlier].id;
    result.message = violation.finding.is_superficial
                         ? fmt::format("it met only the fault that {} reports", result.stopped_by)
                         : stopped_message(result.stopped_by);
    also_met_by_[*earlier].push_back(check.id);
    if (check.establishes && !violation.finding.is_superficial)
      facts_.broken_functions[*check.establishes] = results_[*earlier].id;
    if (violation.function) facts_.faulted_functions.insert(*violation.function);
  } else if (proven != attempts.end() || repeats == kAttempts) {
    const std::size_t sightings =
        count([&](const Violation& one) { return one.finding.signature == violation.finding.signature; });
    result = failure(check, telling,
                     attempts.back().lost_the_device ? "; after that, the device answered nothing more"
                                                     : tally(sightings, attempts.size()));
  } else {
    const bool had_line_trouble =
        count([](const Violation& one) { return one.attribution != Attribution::kDeviceOrChance; }) > 0;
    result = telling.violation || had_line_trouble ? unsteady(check, attempts) : without_trouble(telling);
  }
  for (const auto& [function, id] : facts_.broken_functions) {
    if (result.message == stopped_message(id)) result.stopped_by = id;
  }
  result.line_time = line_time;
  facts_.has_judged = facts_.has_judged || result.verdict != Verdict::kSkip;
  results_.push_back(std::move(result));
}

CheckResult Verdicts::without_trouble(const Attempt& attempt) {
  for (const Violation& warning :
       attempt.result.verdict == Verdict::kInconclusive ? std::vector<Violation>{} : attempt.warnings) {
    const auto [earlier, is_new] = warnings_.try_emplace(warning.finding.signature, results_.size());
    if (is_new) return result_from(attempt.result.id, is_strict_ ? Verdict::kFail : Verdict::kWarn, warning);
    also_met_by_[earlier->second].push_back(attempt.result.id);
  }
  CheckResult result = attempt.result;
  if (result.verdict == Verdict::kPass && !attempt.warnings.empty()) {
    result.message =
        fmt::format("but for what {} warns of", results_[warnings_.at(attempt.warnings.front().finding.signature)].id);
  }
  return result;
}

CheckResult Verdicts::failure(const Check& check, const Attempt& attempt, std::string_view remark) {
  const Violation violation =
      attempt.violation.value_or(Violation{{.rule = check.rule, .message = "the check's own requests were answered"}});
  CheckResult result = result_from(check.id, Verdict::kFail, violation);
  result.message += remark;
  if (attempt.violation) failures_.try_emplace(violation.finding.signature, results_.size());
  if (check.explains != Circumstance::kNone) explanations_.try_emplace(check.explains, results_.size());
  if (check.establishes && !violation.finding.is_superficial) facts_.broken_functions[*check.establishes] = check.id;
  if (violation.function) facts_.faulted_functions.insert(*violation.function);
  facts_.has_failed = true;
  if (violation.subject) facts_.failed_addresses.push_back(*violation.subject);
  return result;
}

std::vector<CheckResult> Verdicts::take() && {
  constexpr std::size_t kMostNamed = 6;
  for (const auto& [index, ids] : also_met_by_) {
    std::string& message = results_[index].message;
    for (std::size_t named = 0; named < std::min(ids.size(), kMostNamed); ++named) {
      message += (named == 0 ? ". Also seen in " : ", ") + ids[named];
    }
    if (ids.size() > kMostNamed) message += fmt::format(" and {} more checks", ids.size() - kMostNamed);
  }
  return std::move(results_);
}

}  // namespace mbconform
