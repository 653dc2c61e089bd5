#pragma once

#include "conformance/target/target_kind.h"

namespace mbconform {

// Every kind of target. The last is the reference slave, which is tested when no target is named.
const std::vector<TargetKind>& target_kinds();

// The first kind that `words` names, or null.
const TargetKind* named_kind(const TargetWords& words);
inline const TargetKind& chosen_kind(const TargetWords& words) {
  const TargetKind* named = named_kind(words);
  return named != nullptr ? *named : target_kinds().back();
}

// Throws an InputError that names the option whose value is wrong.
void validate(const TargetWords& words);

// As they would be typed, each after a blank.
std::string command_words(const TargetWords& words);

}  // namespace mbconform
