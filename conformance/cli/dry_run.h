#pragma once

#include "conformance/cli/plan.h"

namespace mbconform {

// Prints what the checks would do to a device like the profile's reference slave, and opens no port. With --verbose it
// lists the frames too.
void print_dry_run(const Arguments& arguments, const Plan& plan, const Checks& checks);

}  // namespace mbconform
