#pragma once

#include <string>

#include "core/judge/finding.h"

namespace mbconform {

// How a check went wrong, in words that a baseline can keep.
// `device_was_lost`: it answered nothing afterwards.
std::string symptom_text(const Finding& finding, bool device_was_lost = false);

}  // namespace mbconform
