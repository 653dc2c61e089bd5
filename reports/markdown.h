#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

// For a CI job's summary page, in GitHub's and GitLab's dialect.
std::string markdown_report(Runs runs);

}  // namespace mbconform
