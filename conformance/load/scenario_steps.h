#pragma once

#include "conformance/load/node.h"
#include "core/model/profile.h"

namespace mbconform {

// Throws an InputError with the file and the line.
ScenarioStep read_scenario_step(const Node& node, const Profile& profile);

}  // namespace mbconform
