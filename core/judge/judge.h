#pragma once

#include "core/judge/finding.h"
#include "core/model/decision.h"

namespace mbconform {

// Judges `reply`, a PDU or nothing for silence, as the answer to the PDU `request`, and brings `belief` up to date
// with both. `decision` is what decide() gave for the request. Nothing is allocated unless there is a finding.
std::optional<Finding> judge(const Profile& profile, DeviceState& belief, const Decision& decision, Bytes request,
                             Bytes reply);

// Brings `belief` up to date with a request that went to every unit.
void note_broadcast(const Profile& profile, DeviceState& belief, Bytes request);

}  // namespace mbconform
