#pragma once

#include "conformance/verdict/faults_so_far.h"
#include "conformance/verdict/retry.h"
#include "conformance/verdict/same_cause.h"

namespace mbconform {

// What has been settled about one check.
struct CheckOutcome {
  CheckResult result;               // As it stands if there is no failure and no warning.
  std::vector<Violation> failures;  // Only those that blame the device.
  std::vector<Violation> warnings;
  std::vector<Violation> variations;  // What went wrong when a failed request was varied.
};

// Turns the attempts at each check into its outcome.
class Verdicts {
 public:
  // `suspects` are what else than the device could lose or damage bytes on this link, in words.
  explicit Verdicts(bool has_virtual_time, std::string suspects = "the line")
      : has_virtual_time_{has_virtual_time}, suspects_{std::move(suspects)} {}

  // The failures of the first attempt for which the check is to be run again. A fault that is known needs no repeating.
  [[nodiscard]] std::vector<Violation> to_repeat(std::span<const Attempt> attempts) const;
  [[nodiscard]] CheckOutcome conclude(std::span<const Attempt> attempts) const;
  void add(CheckOutcome outcome);
  // The later checks are to be run again.
  void keep_first(std::size_t count);
  // Makes every failure inconclusive. Another master has been sending, and nobody knows since when.
  void make_failures_void();

  // Whether an earlier check has failed with the same symptom.
  [[nodiscard]] bool knows(const Violation& violation) const {
    return known_.contains({violation.finding.symptom, violation.lost_the_device});
  }
  [[nodiscard]] const FaultsSoFar& faults() const { return faults_; }
  [[nodiscard]] const std::vector<CheckOutcome>& outcomes() const { return outcomes_; }

 private:
  [[nodiscard]] bool is_certain(const Violation& violation, std::span<const Attempt> attempts) const;

  bool has_virtual_time_;
  std::string suspects_;
  std::vector<CheckOutcome> outcomes_;
  FaultsSoFar faults_;
  std::set<std::pair<Symptom, bool>> known_;
};

}  // namespace mbconform
