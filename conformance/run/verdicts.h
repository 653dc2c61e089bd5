#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// How one run of a check ended.
struct Attempt {
  CheckResult result;  // As it stands if there was no trouble.
  std::optional<Violation> violation;
  std::vector<Violation> warnings;
  bool lost_the_device = false;
};

// Turns attempts into verdicts: it decides what must be repeated, and sees that one fault gives one failure.
class Verdicts {
 public:
  Verdicts(RunFacts& facts, bool link_is_exact, bool is_strict)
      : facts_{facts}, link_is_exact_{link_is_exact}, is_strict_{is_strict} {}

  [[nodiscard]] bool needs_repeating(const std::vector<Attempt>& attempts) const;
  // The device has twice been silent at the same point, as a slow one would be.
  [[nodiscard]] static bool calls_for_gentleness(const std::vector<Attempt>& attempts);
  // Another master has been at work, for nobody knows how long.
  void make_failures_void();
  void conclude(const Check& check, const std::vector<Attempt>& attempts, Duration line_time);

  [[nodiscard]] bool has_reported(const Violation& violation) const { return earlier_report(violation).has_value(); }
  [[nodiscard]] std::size_t count() const { return results_.size(); }
  // Each failure names the later checks that met the same fault.
  std::vector<CheckResult> take() &&;

 private:
  [[nodiscard]] bool is_proven(const Attempt& attempt) const;
  [[nodiscard]] std::optional<std::size_t> earlier_report(const Violation& violation) const;
  CheckResult without_trouble(const Attempt& attempt);
  CheckResult failure(const Check& check, const Attempt& attempt, std::string_view remark);

  RunFacts& facts_;
  bool link_is_exact_;
  bool is_strict_;
  std::vector<CheckResult> results_;
  // These lead to the index of the result that reported a fault.
  std::map<std::string, std::size_t> failures_;
  std::map<std::string, std::size_t> warnings_;
  std::map<Circumstance, std::size_t> explanations_;
  std::map<std::size_t, std::vector<std::string>> also_met_by_;
};

}  // namespace mbconform
