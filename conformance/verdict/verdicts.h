#pragma once

#include "conformance/verdict/faults_so_far.h"
#include "conformance/verdict/retry.h"
#include "conformance/verdict/same_cause.h"

namespace mbconform {

// What follows for other checks if a check fails.
struct Consequences {
  std::optional<Function> breaks;               // Other checks of this function are pointless.
  Circumstance explains = Circumstance::kNone;  // Whatever else goes wrong in this circumstance is the same fault.
};

// Turns the attempts at each check into its result, so that one fault gives one failure.
class Verdicts {
 public:
  // `suspects` are what else than the device could lose or damage bytes on this link, in words.
  Verdicts(bool has_virtual_time, bool is_strict, std::string suspects = "the line")
      : has_virtual_time_{has_virtual_time}, is_strict_{is_strict}, suspects_{std::move(suspects)} {}

  // Of the failures that one attempt met, the one to go by: the first that has not been reported yet.
  [[nodiscard]] std::optional<Violation> most_telling(std::span<const Violation> failures) const;
  [[nodiscard]] bool needs_repeating(std::span<const Attempt> attempts) const;
  void conclude(std::span<const Attempt> attempts, Consequences consequences = {}, Duration line_time = {});
  // Makes every failure inconclusive. Another master has been sending, and nobody knows since when.
  void make_failures_void();

  [[nodiscard]] bool has_reported(const Violation& violation) const { return failures_.find(violation).has_value(); }
  [[nodiscard]] const FaultsSoFar& faults() const { return faults_; }
  [[nodiscard]] std::size_t count() const { return results_.size(); }
  // Each failure names the later checks that met the same fault.
  [[nodiscard]] std::vector<CheckResult> results() const;

 private:
  CheckResult same_as_earlier(const Attempt& attempt, std::size_t earlier, Consequences consequences);
  CheckResult failure(const Attempt& attempt, Consequences consequences);
  CheckResult without_failure(const Attempt& attempt);
  void note_fault(const Violation& violation, Consequences consequences, const std::string& reported_by);

  bool has_virtual_time_;
  bool is_strict_;
  std::string suspects_;
  std::vector<CheckResult> results_;
  FaultsSoFar faults_;
  ReportedFaults failures_;
  ReportedFaults warnings_;
  std::map<std::size_t, std::vector<std::string>> also_met_by_;  // By the index of a result.
};

// A result that shows the violation.
CheckResult result_from(const std::string& id, Verdict verdict, const Violation& violation);

// Waives the failures that have the symptom of one of a profile's known faults.
void waive_known_faults(std::span<CheckResult> results, const std::map<std::string, Rule>& known_faults);

}  // namespace mbconform
