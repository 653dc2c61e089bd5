#pragma once

#include "conformance/run/runner.h"

namespace mbconform {

// Runs the checks as on a real device, but against the profile's reference slave on a simulated line. That shows what a
// run would send, and how long each check would take with a device that answers at once.
RunRecord rehearse(const Profile& profile, const Checks& checks, RunOptions options);

// What a run at that level may move or change on a real device, one phrase each.
std::vector<std::string> what_may_move(const Profile& profile, const Settings& settings, Level level);

}  // namespace mbconform
