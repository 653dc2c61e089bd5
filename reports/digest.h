#pragma once

#include <string>

#include "reports/record.h"
#include "reports/text.h"

namespace mbconform {

// What several writers say of a run, in plain words that are not yet escaped.

// "CONFORMS", "DOES NOT CONFORM", "NO VERDICT", and so on, with the remark below.
std::string headline(Runs runs);
// Says that no device was tested, if that is so. It begins with a blank.
std::string self_test_remark(Runs runs);
// "12 pass, 5 fail (2 causes), 3 skip".
std::string counts_text(const Summary& summary);
// The profile, and what tells this run from others of that profile.
std::string run_name(Runs runs, const RunRecord& run);

// What it takes to repeat a run.
struct RunFact {
  std::string_view name;
  std::string value;
};
std::vector<RunFact> facts_to_repeat(const RunRecord& run);

// What the reader must not miss: values not put back, and why the run is incomplete.
std::vector<std::string> alarms_of(const RunRecord& run);

// One for each cause that needs attention: failures first, and of those the gravest.
struct Problem {
  const RunRecord* run;
  const CheckResult* result;  // The first with that cause.
  CauseReach reach;
  std::size_t result_count = 1;
};
std::vector<Problem> problems_in(Runs runs);
// "wrong data", "warning" and so on.
std::string_view kind_of(const Problem& problem);

}  // namespace mbconform
