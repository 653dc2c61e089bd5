#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Runs `step`, and returns the violation that failed it, if one did. Unless the violation has evidence of its own, it
// gets the last `exchanges` exchanges. Nothing else catches a failed check.
template <class Step>
std::optional<Violation> failure_of(const CheckContext& context, std::size_t exchanges, Step step) {
  try {
    step();
    return std::nullopt;
  } catch (CheckFailed& failure) {
    if (failure.violation.exchanges.empty())
      failure.violation.exchanges = context.transport.evidence().records(exchanges);
    return std::move(failure.violation);
  }
}

// Runs a check once, and undoes nothing. It lets Interrupted and a LinkError through.
Attempt attempt(const Check& check, CheckContext& context, const Verdicts& verdicts);

}  // namespace mbconform
