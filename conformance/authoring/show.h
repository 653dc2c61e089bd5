#pragma once

#include "core/model/profile.h"

namespace mbconform {

// Its functions, its map by address, and its gates, with everything inherited.
std::string profile_summary(const Profile& profile);

}  // namespace mbconform
