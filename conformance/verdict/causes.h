#pragma once

#include "conformance/verdict/violation.h"

namespace mbconform {

// Which violations of a run have one cause.

struct Sighting {
  const Violation* violation;
  std::size_t check = 0;        // Equal for those of one check.
  bool is_a_variation = false;  // It was sent only to find the cause, and has no result.
};

struct Cause {
  std::size_t number = 0;  // Equal for the sightings of one cause.
  std::string trigger;     // What the requests that show it have in common, where that is known.
};

// One for each sighting. Two share a cause only if the device went wrong in the same way, and something else links
// them: a pattern in the requests that no right answer refutes, an address, or the kind of odd frame that came before.
std::vector<Cause> find_causes(std::span<const Sighting> sightings, const RightAnswers& right, const Profile& profile,
                               Mode mode);

Gravity gravity_of(const Violation& violation);

}  // namespace mbconform
