#include <fmt/core.h>
#include <fnmatch.h>

#include "conformance/load/input_error.h"
#include "conformance/run/runner.h"

namespace mbconform {
namespace {

bool matches(const std::string& pattern, const Check& check) {
  return fnmatch(pattern.c_str(), check.id.c_str(), 0) == 0;
}

bool any_matches(const std::vector<std::string>& patterns, const Check& check) {
  return std::any_of(patterns.begin(), patterns.end(),
                     [&](const std::string& pattern) { return matches(pattern, check); });
}

}  // namespace

void select_checks(std::span<Checks> suites, const std::vector<std::string>& only,
                   const std::vector<std::string>& skip) {
  for (const std::string& pattern : only) {
    std::vector<std::string> ids;
    bool is_used = false;
    for (const Checks& checks : suites) {
      for (const Check& check : checks) {
        ids.push_back(check.id);
        is_used = is_used || matches(pattern, check);
      }
    }
    if (is_used) continue;
    throw InputError{fmt::format("--only selects nothing: {} ('mbconform list checks' shows the ids)",
                                 unknown_name_message("check", pattern, ids))};
  }
  std::size_t left = 0;
  for (Checks& checks : suites) {
    std::erase_if(checks, [&](const Check& check) {
      return (!only.empty() && !any_matches(only, check)) || any_matches(skip, check);
    });
    left += checks.size();
  }
  if (left == 0) throw InputError{"--skip leaves no check to run ('mbconform list checks' shows the ids)"};
}

}  // namespace mbconform
