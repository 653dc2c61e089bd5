#pragma once

#include "conformance/cli/plan.h"

namespace mbconform {

// Opens the target that the user named, lets `work` at it, and completes the record. A real target that cannot be
// opened gives a record that says so. On a real target, it asks before moving anything, and keeps the journal.
RunRecord on_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work);

}  // namespace mbconform
