#pragma once

#include "conformance/faults/catalogue.h"
#include "conformance/target/target_kind.h"

namespace mbconform {

// The profile's own reference slave, in this process: healthy, or with a named fault.
TargetKind reference_target();

// The fault that `words` names, or null. Throws an InputError if there is none of that name.
const Fault* chosen_fault(const TargetWords& words);

}  // namespace mbconform
