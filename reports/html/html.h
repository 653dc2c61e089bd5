#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

// One page that needs nothing else. All of it is in the markup; its script only filters.
std::string html_report(Runs runs);

}  // namespace mbconform
