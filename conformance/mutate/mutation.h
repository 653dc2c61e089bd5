#pragma once

#include <string>
#include <vector>

#include "core/model/profile.h"

namespace mbconform {

struct MutantResult {
  std::string description;
  bool is_forbidden = false;
  std::string witness;    // A request whose answer the manual forbids, where the model found one.
  std::string caught_by;  // The check that failed; empty if none did.
  std::string message;

  // A forbidden mutant that passed, or an allowed one that failed.
  [[nodiscard]] bool is_misjudged() const { return is_forbidden == caught_by.empty(); }
};

// Runs the profile's unchanged checks against each of its mutants, on all cores. With `one_in` above 1, only a sample.
std::vector<MutantResult> run_mutants(const Profile& profile, std::size_t one_in = 1);

}  // namespace mbconform
