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

// "FAIL  read-holding.edges  message".
std::string console_line(const CheckResult& result, ConsoleStyle style);

}  // namespace mbconform
