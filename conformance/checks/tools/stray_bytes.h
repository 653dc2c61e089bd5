#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Of the whole run so far. It fails the check or leaves it undecided.
void expect_no_stray_bytes(const CheckContext& context);

}  // namespace mbconform
