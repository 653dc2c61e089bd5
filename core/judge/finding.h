#pragma once

#include "core/model/rule.h"

namespace mbconform {

enum class Severity : std::uint8_t { kWarn, kFail };

// A rule that one exchange broke.
struct Finding {
  Severity severity = Severity::kFail;
  // The same for every sighting of one fault: the rule, the function or register, and the symptom.
  std::string signature;
  Rule rule;
  std::string message;
};

}  // namespace mbconform
