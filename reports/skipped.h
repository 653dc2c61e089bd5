#pragma once

#include "reports/record.h"

namespace mbconform {

// What a run did not test, in plain words that are not yet escaped.

struct SkippedGroup {
  std::string reason;
  std::vector<std::string> ids;
};

// One for each reason, the commonest first.
std::vector<SkippedGroup> skipped_groups(const RunRecord& run);

// The same checks in a few groups: those about functions that the device lacks, those that each of the most useful
// options would run, and the rest.
std::vector<SkippedGroup> skipped_overview(const RunRecord& run);

}  // namespace mbconform
