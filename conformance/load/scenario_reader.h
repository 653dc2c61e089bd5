#pragma once

#include "conformance/load/node.h"
#include "core/model/profile.h"

namespace mbconform {

// These throw an InputError with the file and the line.

// The items under `scenarios` in a file of scenarios.
std::vector<Node> scenario_nodes(const Node& document);
// The same, of these files, and of all the YAML files in these folders.
std::vector<Node> load_scenario_nodes(const std::vector<std::string>& paths);

// `profile` has the names that the steps may use.
std::vector<Scenario> read_scenarios(std::span<const Node> nodes, const Profile& profile);

}  // namespace mbconform
