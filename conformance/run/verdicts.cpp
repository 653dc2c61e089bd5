#include "conformance/run/verdicts.h"

#include <fmt/core.h>

namespace mbconform {
namespace {

constexpr std::size_t kAttempts = 3;

CheckResult result_from(const std::string& id, Verdict verdict, const Trouble& trouble) {
  return {id, verdict, trouble.finding.rule, trouble.finding.message, trouble.exchanges};
}

template <class Predicate>
std::size_t count_troubles(const std::vector<Attempt>& attempts, Predicate wanted) {
  return static_cast<std::size_t>(std::count_if(
      attempts.begin(), attempts.end(), [&](const Attempt& one) { return one.trouble && wanted(*one.trouble); }));
}

CheckResult unsteady(const Check& check, const std::vector<Attempt>& attempts) {
  CheckResult result = result_from(check.id, Verdict::kInconclusive, attempts.front().trouble.value_or(Trouble{}));
  result.message += fmt::format(
      "; {} of {} tries went wrong, but not each in the same way. Suspect the line (noise, termination, another "
      "master) or a busy host, and then the device",
      count_troubles(attempts, [](const Trouble&) { return true; }), attempts.size());
  return result;
}

}  // namespace

bool Verdicts::is_proven(const Attempt& attempt) const {
  if (attempt.lost_the_device) return true;
  return attempt.trouble &&
         (attempt.trouble->proof == Proof::kSeenOnce || (attempt.trouble->proof == Proof::kLine && link_is_exact_));
}

std::optional<std::size_t> Verdicts::earlier_report(const Trouble& trouble) const {
  if (const auto same = failures_.find(trouble.finding.signature); same != failures_.end()) return same->second;
  const auto explained = explanations_.find(trouble.circumstance);
  return explained != explanations_.end() ? std::optional{explained->second} : std::nullopt;
}

bool Verdicts::needs_repeating(const std::vector<Attempt>& attempts) const {
  const Attempt& last = attempts.back();
  return last.trouble && !is_proven(last) && !earlier_report(*last.trouble) && attempts.size() < kAttempts;
}

void Verdicts::conclude(const Check& check, const std::vector<Attempt>& attempts, Duration line_time) {
  const Attempt& last = attempts.back();
  const Trouble trouble = last.trouble.value_or(Trouble{});
  const std::size_t repeats =
      count_troubles(attempts, [&](const Trouble& one) { return one.occasion == trouble.occasion; });
  const std::size_t line_troubles =
      count_troubles(attempts, [](const Trouble& one) { return one.proof == Proof::kLine; });
  CheckResult result;
  if (const auto earlier = last.trouble ? earlier_report(trouble) : std::nullopt) {
    result = result_from(check.id, Verdict::kSkip, trouble);
    result.message = fmt::format("stopped by the fault that {} reports", results_[*earlier].id);
    also_met_by_[*earlier].push_back(check.id);
    if (check.establishes) facts_.broken_functions[*check.establishes] = results_[*earlier].id;
    if (trouble.function) facts_.faulted_functions.insert(*trouble.function);
  } else if (is_proven(last)) {
    result = failure(check, last, last.lost_the_device ? "; after that, the device answered nothing more" : "");
  } else if (repeats == kAttempts) {
    result = failure(check, last, fmt::format(" ({0} of {0} tries)", kAttempts));
  } else {
    result = last.trouble || line_troubles > 0 ? unsteady(check, attempts) : without_trouble(last);
  }
  result.line_time = line_time;
  facts_.has_judged = facts_.has_judged || result.verdict != Verdict::kSkip;
  results_.push_back(std::move(result));
}

CheckResult Verdicts::without_trouble(const Attempt& attempt) {
  for (const Trouble& warning :
       attempt.result.verdict == Verdict::kInconclusive ? std::vector<Trouble>{} : attempt.warnings) {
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
  const Trouble trouble =
      attempt.trouble.value_or(Trouble{{.rule = check.rule, .message = "the check's own requests were answered"}});
  CheckResult result = result_from(check.id, Verdict::kFail, trouble);
  result.message += remark;
  if (attempt.trouble) failures_.try_emplace(trouble.finding.signature, results_.size());
  if (check.explains != Circumstance::kNone) explanations_.try_emplace(check.explains, results_.size());
  if (check.establishes) facts_.broken_functions[*check.establishes] = check.id;
  if (trouble.function) facts_.faulted_functions.insert(*trouble.function);
  facts_.has_failed = true;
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
