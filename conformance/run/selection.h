#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Which checks the user wants: those that match one of `only` (if any) and none of `skip`, dealt out to the shards.
class Selection {
 public:
  explicit Selection(std::vector<std::string> only, std::vector<std::string> skip = {}, Shard shard = {})
      : only_{std::move(only)}, skip_{std::move(skip)}, shard_{shard} {}

  // Throws an InputError if a pattern of `only` matches nothing in any of the suites, or if nothing is left.
  void apply(std::span<Checks> suites);
  // A check that the suite never had counts as the first shard's.
  [[nodiscard]] bool leaves_out(std::size_t suite, const std::string& id) const;
  // Drops the results of another shard's checks, unless they show a problem.
  void trim(std::size_t suite, RunRecord& run) const;

 private:
  [[nodiscard]] bool is_filtered(const std::string& id) const;

  std::vector<std::string> only_;
  std::vector<std::string> skip_;
  Shard shard_;
  std::vector<std::map<std::string, std::size_t>> shard_of_;
};

}  // namespace mbconform
