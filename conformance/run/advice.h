#pragma once

#include "conformance/verdict/violation.h"
#include "core/model/profile.h"

namespace mbconform {

// If the device is right and the profile is wrong: the profile key or the option that would describe what was seen.
// Nothing where no key can.
std::string advice_for(const Violation& violation, const Profile& profile);

}  // namespace mbconform
