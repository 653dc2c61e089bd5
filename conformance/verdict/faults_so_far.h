#pragma once

#include <map>
#include <set>

#include "conformance/verdict/stops.h"

namespace mbconform {

// What the verdicts so far mean for the checks that are still to run.
struct FaultsSoFar {
  // Functions whose plainest request failed, and the check that said so.
  std::map<Function, std::string> broken_functions;
  std::set<Function> faulted_functions;  // Those that have had any failure at all.
  std::vector<MapSpan> failed_addresses;
  bool has_failed = false;
  bool has_judged = false;  // Some check was not skipped.
};

inline CheckSkipped stopped_by(const std::string& check) {
  return CheckSkipped{"stopped by the fault that " + check + " reports", check};
}

}  // namespace mbconform
