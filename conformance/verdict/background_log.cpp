#include "conformance/verdict/background_log.h"

#include <fmt/format.h>

#include "conformance/verdict/same_cause.h"

namespace mbconform {

void BackgroundLog::add(Violation violation) {
  constexpr std::size_t kMostKept = 20;
  if (violation.attribution == Attribution::kLine) {
    line_fault_ = violation.finding.message;
  } else if (violation.attribution != Attribution::kDeviceOrChance && !has(violation) &&
             violations_.size() < kMostKept) {
    violations_.push_back(std::move(violation));
  }
}

bool BackgroundLog::has(const Violation& violation) const {
  return std::any_of(violations_.begin(), violations_.end(), [&](const Violation& one) {
    return violation.is_only_framing ? is_same_fault(one, violation) : is_same_occasion(one, violation);
  });
}

void BackgroundLog::count_recovery(const Violation& violation) {
  ++recoveries_;
  if (violation.attribution == Attribution::kLine) line_fault_ = violation.finding.message;
}

std::optional<Violation> BackgroundLog::unexplained(const FaultsSoFar& faults) const {
  for (Violation violation : violations_) {
    const bool is_reported = violation.function && faults.faulted_functions.contains(*violation.function);
    if (is_reported || (faults.has_failed && violation.attribution > Attribution::kDevice)) continue;
    violation.attribution = Attribution::kDevice;  // It was repeated at the time.
    return violation;
  }
  return std::nullopt;
}

std::string BackgroundLog::doubt() const {
  if (!line_fault_.empty() || recoveries_ == 0) return line_fault_;
  return fmt::format(
      "{} requests of the survey or of restoring got a damaged reply or none, and a good one when repeated",
      recoveries_);
}

}  // namespace mbconform
