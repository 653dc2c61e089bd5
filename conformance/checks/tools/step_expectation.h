#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// The way in which a reply is not what a scenario's step expects.
struct Mismatch {
  std::string message;
  std::string kind;  // In words that no value changes, since baselines hold them.
  std::optional<Cell> cell;
  PduSpan wrong;
  Attribution attribution = Attribution::kDevice;
  std::string advice;  // If the step itself may be mistaken.
};

// `response` is to `request`, the step's own.
std::optional<Mismatch> mismatch_of(const CheckContext& context, const ScenarioStep& step, Bytes request,
                                    const Response& response);

// A reply that is as expected is still too late if it alone took longer than the step allows.
std::optional<Mismatch> lateness_of(const ScenarioStep& step, const Response& response, Duration clock_error);

// What the step expects, without the values if its addresses are secret.
std::string expectation_text(const ScenarioStep& step, bool is_secret);

}  // namespace mbconform
