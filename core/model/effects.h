#pragma once

#include "core/model/decision.h"

namespace mbconform {

// How requests change a state. The slave and the judge share these, so an unknown value stays unknown.

// The request was carried out.
void carry_out(const Profile& profile, DeviceState& state, const Request& request);

// It may have been, wholly or in part: forgets what it could have changed.
void forget_targets(const Profile& profile, DeviceState& state, const Request& request);

// A restart need not be a whole reset, so a belief only forgets what one would set. The reference slave's is whole.
void restart(const Profile& profile, DeviceState& state);

void apply_effects(const Profile& profile, DeviceState& state, const std::vector<Effect>& effects, std::uint16_t data);

}  // namespace mbconform
