#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// A check for each scenario, whose id is "scenario." and the scenario's own.
Checks scenario_checks(const std::vector<Scenario>& scenarios);

std::set<Table> tables_written_by(const std::vector<Scenario>& scenarios);

}  // namespace mbconform
