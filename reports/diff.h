#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

struct Difference {
  std::string text;
  bool is_worse = false;  // Something broke, or fails in another way.
};

// What changed between two sets of runs of the same profiles.
Difference difference(Runs older, Runs newer);

}  // namespace mbconform
