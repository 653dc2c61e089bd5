#pragma once

#include <string>
#include <string_view>

#include "core/judge/finding.h"

namespace mbconform {

// How a check went wrong, in words that a baseline can keep.
std::string symptom_text(std::string_view check, const Finding& finding);

}  // namespace mbconform
