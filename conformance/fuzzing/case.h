#pragma once

#include "conformance/fuzzing/player.h"

namespace mbconform {

// A sequence that breaks a rule with its last step.
struct Case {
  Sequence sequence;
  Violation violation;
};

// See verdict/same_cause.h.
std::string group_of(const Case& found);
// As group_of(), but by all of its steps and never by the place of a crash. Files from release 0.1.0 hold that.
std::string group_by_steps(const Case& found);
std::string sighting_of(const Violation& violation, std::span<const FrameStep> played);

// Replays the steps. If they fail in broadly that way, returns them up to that failure.
std::optional<Case> case_like(const Violation& wanted, Player& player, Sequence steps);

// Sends a stored finding again. Other faults may show on the way, and one of those is returned only if `group` does
// not.
std::optional<SequenceFailure> replay_finding(Player& player, const Sequence& sequence, const std::string& group);

// Makes the case fail without the search's assumptions. Nothing if it will not fail again.
std::optional<Case> reproduce(Player& player, const Case& found);

// The shortest and plainest sequence that can be found with the same symptom, before `is_out_of_time` says so.
Case shrink(Player& player, Case found, const std::function<bool()>& is_out_of_time);

}  // namespace mbconform
