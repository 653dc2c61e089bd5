#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

// docs/commands.md describes the format.
std::string json_report(Runs runs, std::string_view version);

}  // namespace mbconform
