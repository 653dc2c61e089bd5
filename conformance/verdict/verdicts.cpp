#include "conformance/verdict/verdicts.h"

#include <fmt/format.h>

#include "conformance/verdict/attribution.h"
#include "conformance/verdict/results.h"

namespace mbconform {
namespace {

std::string tally(std::size_t sightings, std::size_t tries) {
  return tries == 1 ? ""
                    : fmt::format(" ({} of {} tries{})", sightings, tries,
                                  sightings < tries ? ": it happens only sometimes" : "");
}

// A fault that has been seen may make the guard refuse the next try.
std::size_t tries_made(std::span<const Attempt> attempts) {
  return static_cast<std::size_t>(std::count_if(attempts.begin(), attempts.end(), [](const Attempt& one) {
    return !one.failures.empty() || one.result.verdict != Verdict::kSkip;
  }));
}

// Something went wrong, but not in a way that blames the device.
CheckResult inconclusive(std::span<const Attempt> attempts, const std::string& suspects) {
  const Violation& first = attempts.front().failures.front();
  const std::size_t sightings = count_attempts_with(attempts, [](const Violation&) { return true; });
  CheckResult result = result_from(attempts.front().result.id, Verdict::kInconclusive, first);
  result.message +=
      first.attribution == Attribution::kLine
          ? tally(sightings, attempts.size())
          : fmt::format("; {} of {} tries went wrong, but not each in the same way. Suspect {}, and then the device",
                        sightings, attempts.size(), suspects);
  return result;
}

}  // namespace

std::vector<Violation> Verdicts::to_repeat(std::span<const Attempt> attempts) const {
  std::vector<Violation> open;
  for (const Violation& failure : attempts.front().failures) {
    if (!knows(failure) && !has_same_fault(open, failure) &&
        needs_another_attempt(failure, attempts, has_virtual_time_))
      open.push_back(failure);
  }
  return open;
}

bool Verdicts::is_certain(const Violation& violation, std::span<const Attempt> attempts) const {
  if (violation.lost_the_device || is_proof(violation, has_virtual_time_)) return true;
  if (violation.attribution == Attribution::kLine) return false;
  const auto is_the_same = [&](const Violation& one) {
    return is_same_occasion(one, violation) && one.attribution != Attribution::kLine;
  };
  return knows(violation) || count_attempts_with(attempts, is_the_same) == kMostAttempts;
}

CheckOutcome Verdicts::conclude(std::span<const Attempt> attempts) const {
  CheckOutcome outcome{attempts.back().result,
                       {},
                       attempts.front().failures.empty() ? attempts.back().warnings : attempts.front().warnings};
  for (const Attempt& attempt : attempts) {
    // A later attempt adds only the faults that the earlier ones have not settled.
    const std::vector<Violation> settled = outcome.failures;
    for (Violation failure : attempt.failures) {
      if (has_same_fault(settled, failure) || !is_certain(failure, attempts)) continue;
      const auto is_this_fault = [&](const Violation& one) { return is_same_fault(one, failure); };
      failure.remark += failure.lost_the_device ? "; after that, the device answered nothing more" + failure.whereabouts
                                                : tally(count_attempts_with(attempts, is_this_fault),
                                                        knows(failure) ? 1 : tries_made(attempts));
      outcome.failures.push_back(std::move(failure));
    }
  }
  if (attempts.back().lost_the_device && attempts.back().failures.empty()) {
    outcome.failures.push_back(
        {.finding = make_finding({}, outcome.result.rule, "the check's own requests were answered"),
         .remark = "; after that, the device answered nothing more",
         .died_in_teardown = true});
  }
  const auto is_more_than_chance = [](const Violation& one) { return one.attribution != Attribution::kDeviceOrChance; };
  if (outcome.failures.empty() && !attempts.front().failures.empty() &&
      (!attempts.back().failures.empty() || count_attempts_with(attempts, is_more_than_chance) > 0))
    outcome.result = inconclusive(attempts, suspects_);
  if (outcome.failures.empty() && outcome.result.verdict == Verdict::kInconclusive) outcome.warnings.clear();
  return outcome;
}

void Verdicts::add(CheckOutcome outcome) {
  for (const Violation& failure : outcome.failures) {
    if (!failure.is_fallout) known_.emplace(failure.finding.symptom, failure.lost_the_device);
    if (failure.function) faults_.faulted_functions.insert(*failure.function);
    // The wrong form of a reply says nothing against the addresses that were asked for.
    if (failure.subject && !failure.is_only_framing && failure.kind() != FindingKind::kMalformed)
      faults_.failed_addresses.push_back(*failure.subject);
    faults_.has_failed = true;
  }
  faults_.has_judged = faults_.has_judged || faults_.has_failed || outcome.result.verdict != Verdict::kSkip;
  outcomes_.push_back(std::move(outcome));
}

void Verdicts::keep_first(std::size_t count) {
  std::vector<CheckOutcome> kept = std::exchange(outcomes_, {});
  kept.resize(std::min(count, kept.size()));
  faults_ = {};
  known_.clear();
  for (CheckOutcome& outcome : kept) add(std::move(outcome));
}

void Verdicts::make_failures_void() {
  for (CheckOutcome& outcome : outcomes_) {
    if (outcome.failures.empty()) continue;
    outcome = {result_from(outcome.result.id, Verdict::kInconclusive, outcome.failures.front())};
    outcome.result.message += "; this does not count, since something else was later found to be sending on the line";
  }
}

}  // namespace mbconform
