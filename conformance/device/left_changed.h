#pragma once

#include "conformance/device/device.h"

namespace mbconform {

// What a run has left changed, in words.

// "holding register 10, setpoint, held 7".
std::string change_text(const Profile& profile, Cell cell, std::optional<std::uint16_t> original);

// The values that restoring has given up on.
std::vector<std::string> unrestored_changes(const Master& master);

// What else the ledger says may be changed, for when the device can no longer be reached.
std::vector<std::string> possible_changes(const Master& master);

std::vector<std::string> suspected_changes(const Profile& profile,
                                           const std::map<Cell, Surroundings::Suspect>& suspects);

}  // namespace mbconform
