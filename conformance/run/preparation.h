#pragma once

#include "conformance/run/runner.h"

namespace mbconform {

// Gives the profile what the user has said of the device. It sends nothing, and is the first part of prepare().
void apply_settings(Master& master, const Settings& settings);

// Everything before the first check, all by reading: contact, the address base, the survey, and the scratch ranges.
// `survey_time` is for each table, in place of the usual budget.
void prepare(Master& master, Device& device, const RunOptions& options, RunFacts& facts,
             std::optional<Duration> survey_time = {});

}  // namespace mbconform
