#pragma once

#include <map>

#include "conformance/verdict/verdicts.h"

namespace mbconform {

// From the outcomes of a run's checks to its results.

struct ResultTerms {
  const Profile& profile;
  Mode mode;
  const RightAnswers& right;
  bool is_strict = false;  // A warning fails.
};

// Each check gets a result for its gravest fault, and a further one for each other cause that it met. What went wrong
// `outside_checks` gets results only for the causes that no check has met.
std::vector<CheckResult> results_of(std::span<const CheckOutcome> outcomes,
                                    std::span<const CheckOutcome> outside_checks, const ResultTerms& terms);

// A result that shows the violation.
CheckResult result_from(const std::string& id, Verdict verdict, const Violation& violation);

// Waives the failures that have the cause of one of a profile's known faults, which are given by their symptoms.
void waive_known_faults(std::span<CheckResult> results, const std::map<std::string, Rule>& known_faults);

}  // namespace mbconform
