#pragma once

#include "conformance/checks/check.h"
#include "conformance/verdict/attempt.h"

namespace mbconform {

// Runs a check once, and undoes nothing. It lets Interrupted and a LinkError through.
Attempt attempt(const Check& check, CheckContext& context);

}  // namespace mbconform
