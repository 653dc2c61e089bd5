#pragma once

#include "conformance/verdict/violation.h"

namespace mbconform {

// How one run of a check ended.
struct Attempt {
  CheckResult result;               // As it stands if there is no failure.
  std::vector<Violation> failures;  // In the order in which they were met.
  std::vector<Violation> warnings;
  bool lost_the_device = false;

  // The device answered nothing when the check's changes were to be undone.
  void note_loss_of_device(const std::string& whereabouts = {}) {
    lost_the_device = true;
    if (failures.empty()) return;
    failures.back().lost_the_device = true;
    if (!whereabouts.empty()) failures.back().whereabouts = whereabouts;
  }
  // Someone started the plant during the check. That explains any failure.
  void note_start_of_plant() {
    if (failures.empty()) return;
    failures.clear();
    result.verdict = Verdict::kInconclusive;
    result.message = "somebody started to use the device during this check";
  }
};

}  // namespace mbconform
