#pragma once

#include "conformance/checks/check.h"
#include "conformance/load/settings.h"

namespace mbconform {

// Everything before the first check, all by reading: contact, the address base, the survey, and the scratch ranges.
void prepare(Session& session, Device& device, const Settings& settings, RunFacts& facts);

}  // namespace mbconform
