#pragma once

#include "conformance/fuzzing/case.h"

namespace mbconform {

// One fault can spoil many kinds of sequence, each of which shrinks to a case of its own. Given one of those, this
// returns the plainest case of the same fault that it can find, whose symptom may be another.
Case plainest_cause(Player& player, Case shrunk);

}  // namespace mbconform
