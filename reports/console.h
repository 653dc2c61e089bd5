#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

struct ConsoleStyle {
  bool colour = false;
  bool verbose = false;  // Lists every check, not only the ones that need attention.
};

// The whole report: each run's findings, then the failures in full, then the verdict.
std::string console_report(Runs runs, ConsoleStyle style);

// What was not tested, and what would let it run. It begins with an empty line, unless it is empty.
std::string skipped_section(const RunRecord& run, ConsoleStyle style);

// "FAIL  read-holding.edges  message".
std::string console_line(const CheckResult& result, ConsoleStyle style);

}  // namespace mbconform
