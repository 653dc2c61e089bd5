#pragma once

#include "conformance/run/runner.h"
#include "conformance/run/teardown.h"
#include "conformance/verdict/verdicts.h"

namespace mbconform {

// Takes one check from its first attempt to its outcome: it repeats it where that is called for, undoes what it did,
// and looks into what a failure depends on.
class CheckRunner {
 public:
  CheckRunner(Master& master, Device& device, RunFacts& facts, const Verdicts& verdicts, Teardown& teardown,
              const RunOptions& options)
      : master_{master}, device_{device}, facts_{facts}, verdicts_{verdicts}, teardown_{teardown}, options_{options} {}

  // It lets Interrupted and a LinkError through.
  CheckOutcome run(const Check& check);

  // Failures that show only after the traffic of earlier checks, and so are no check's own.
  [[nodiscard]] const std::vector<Violation>& fallout() const { return fallout_; }

 private:
  std::vector<Attempt> first_attempts(const Check& check);
  void repeat(const Check& check, std::vector<Attempt>& attempts);
  // Returns whether the failure has been put down to `earlier`, the frames since the last restart.
  bool trace_to_earlier_checks(const Check& check, Violation failure, std::size_t first_frame,
                               std::span<const SentFrame> earlier);
  void look_into(const Check& check, CheckOutcome& outcome);
  void trace_within_the_check(CheckContext& context, CheckOutcome& outcome, Violation& failure);
  Attempt attempt_over_reconnections(const Check& check, const std::vector<Violation>& sought = {});
  Attempt attempt_and_undo(const Check& check, CheckContext& context);

  Master& master_;
  Device& device_;
  RunFacts& facts_;
  const Verdicts& verdicts_;
  Teardown& teardown_;
  const RunOptions& options_;
  int reconnections_ = 0;
  std::map<std::size_t, std::string> checks_by_first_frame_;
  std::vector<std::pair<std::size_t, std::size_t>>
      lives_;  // The frames of each attempt at this check, from first to end.
  std::vector<Violation> fallout_;
  std::size_t searches_ = 0;
  Duration time_of_inquiries_{};
};

}  // namespace mbconform
