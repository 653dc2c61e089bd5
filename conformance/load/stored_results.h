#pragma once

#include "conformance/load/node.h"
#include "reports/baseline.h"

namespace mbconform {

// These throw an InputError that names the file.

// With the shards among them merged.
std::vector<RunRecord> load_results(const std::vector<std::string>& paths);
Baseline read_baseline(const Node& document);

std::string baseline_text(const Baseline& baseline);

// Whether it is a day of the calendar, written as 2027-01-31.
bool is_a_date(const std::string& text);

}  // namespace mbconform
