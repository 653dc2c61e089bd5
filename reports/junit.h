#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

// One test suite for each run. A failed check is a <failure>; an inconclusive one, or a run that gave no verdict, is
// an <error>, so that no reader takes either for a pass.
std::string junit_report(Runs runs);

}  // namespace mbconform
