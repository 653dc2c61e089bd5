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
std::string sighting_of(const Case& found);

// Makes the case fail without the search's assumptions. Nothing if it will not fail again.
std::optional<Case> reproduce(Player& player, const Case& found);

// The shortest and plainest sequence that can be found with the same symptom, before `is_out_of_time` says so.
Case shrink(Player& player, Case found, const std::function<bool()>& is_out_of_time);

}  // namespace mbconform
