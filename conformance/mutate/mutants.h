#pragma once

#include <functional>

#include "core/framing/line.h"
#include "core/model/profile.h"

namespace mbconform {

// A device that differs from the reference slave in one fact.
struct Mutant {
  std::string description;
  std::function<void(Profile&)> change;  // Of the realised profile.
  // Whether the manual forbids it, where that is plain. Otherwise the model is asked.
  std::optional<bool> is_forbidden;
  Mode mode = Mode::kRtu;
};

// `manual` says what is allowed; `device` is its realisation, with the same map.
std::vector<Mutant> generate_mutants(const Profile& manual, const Profile& device);

// The two halves of that.
void add_function_mutants(const Profile& manual, const Profile& device, std::vector<Mutant>& mutants);
void add_map_mutants(const Profile& manual, const Profile& device, std::vector<Mutant>& mutants);

}  // namespace mbconform
