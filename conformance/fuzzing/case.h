#pragma once

#include "conformance/fuzzing/player.h"

namespace mbconform {

// A sequence that breaks a rule with its last step.
struct Case {
  Sequence sequence;
  Violation violation;
};

// What went wrong, leaving out whatever differs between sightings of one fault.
std::string symptom_of(const Violation& violation);

// Equal for cases that are probably one fault. They must have been shrunk.
std::string group_of(const Case& found);

// Equal for cases that would probably shrink to one group; it costs no replay.
std::string sighting_of(const Case& found);

// Makes the case fail without the search's assumptions. Nothing if it will not fail again.
std::optional<Case> reproduce(Player& player, const Case& found);

// The shortest and plainest sequence that can be found with the same symptom, before `is_out_of_time` says so.
Case shrink(Player& player, Case found, const std::function<bool()>& is_out_of_time);

}  // namespace mbconform
