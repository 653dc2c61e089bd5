#pragma once

#include <set>

#include "conformance/verdict/stops.h"

namespace mbconform {

// What the verdicts so far come to. Only a check about the run as a whole may go by it.
struct FaultsSoFar {
  std::set<Function> faulted_functions;  // Those that have had any failure at all.
  std::vector<MapSpan> failed_addresses;
  bool has_failed = false;
  bool has_judged = false;  // Some check was not skipped.
};

}  // namespace mbconform
