#pragma once

#include <functional>
#include <map>
#include <set>

#include "reports/record.h"

namespace mbconform {

// A known failure.
struct Waiver {
  std::string symptom;
  std::string reason;
  std::string expires;         // The last day on which it holds, as 2027-01-31; empty if it always does.
  std::set<std::string> also;  // Checks that the same fault fails in the same way, or stops.
  std::string example;         // The failure's message, for whoever reads the file.
};

struct ProfileBaseline {
  std::map<std::string, Waiver> waivers;  // By check.
  std::set<std::string> passed;
  int checks_revision = kFirstRevision;  // Of the release that made it.
  bool needs_a_target = false;           // It was made on a device or on firmware, so a self-test cannot meet it.
};
using Baseline = std::map<std::string, ProfileBaseline>;  // By profile.

// Each waiver has the reason and the expiry of `terms`, unless `earlier` has one for the same failure.
Baseline baseline_of(Runs runs, const Waiver& terms, const Baseline& earlier);

struct GateTerms {
  std::string today;
  std::string file;                                     // The baseline's, for messages.
  std::function<bool(const std::string&)> is_left_out;  // By the user's own filter or shard.
};

// Waives what fails in the recorded way, and fails whatever else departs from the baseline.
void apply_baseline(RunRecord& run, const ProfileBaseline& baseline, const GateTerms& terms);

}  // namespace mbconform
