#pragma once

#include "conformance/cli/plan.h"

namespace mbconform {

// Prints what the checks would send to a device like the profile's reference slave, and opens no port.
void print_dry_run(const Plan& plan, const Checks& checks);

}  // namespace mbconform
