#pragma once

#include "conformance/fuzzing/findings.h"
#include "conformance/run/runner.h"

namespace mbconform {

struct CampaignOptions {
  // Given the number of sequences played. Shrinking asks too, with the same number.
  std::function<bool(std::size_t)> is_over;
  std::function<bool()> restart_device;  // For one that has hung. Returns whether that worked.
  std::function<void(std::size_t sequences, std::size_t findings)> on_progress;
};

// Makes contact and surveys as a run does, plays generated sequences until it is over, and puts everything back.
// The record has a result for each group of findings, or one that says that there were none.
RunRecord run_campaign(const Profile& profile, Link& link, const RunOptions& run, const CampaignOptions& options,
                       Findings& findings);

// A player that knows the device's functions and, if it can be switched off, its power-up state.
std::unique_ptr<Player> prepare_player(CheckContext& context, bool is_strict);

// One check for each, which sends it and judges the replies by the profile.
Checks checks_of(const std::vector<StoredVector>& vectors);

}  // namespace mbconform
