#include "conformance/run/selection.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

bool any_matches(std::span<const std::string> patterns, const std::string& id) {
  return std::any_of(patterns.begin(), patterns.end(), [&](const std::string& pattern) {
    return fnmatch(check_of(pattern).c_str(), id.c_str(), 0) == 0 || pattern == id;
  });
}

void refuse_unused(const std::string& pattern, std::span<const Checks> suites) {
  std::vector<std::string> ids;
  for (const Checks& checks : suites) {
    for (const Check& check : checks) {
      if (any_matches({&pattern, 1}, check.id)) return;
      ids.push_back(check.id);
    }
  }
  throw InputError{fmt::format("--only selects nothing: {} ('mbconform list checks' shows the ids)",
                               unknown_name_message("check", pattern, ids))};
}

}  // namespace

bool Selection::is_filtered(const std::string& id) const {
  return (!only_.empty() && !any_matches(only_, id)) || any_matches(skip_, id);
}

void Selection::apply(std::span<Checks> suites) {
  for (const std::string& pattern : only_) refuse_unused(pattern, suites);
  std::size_t dealt = 0;
  for (Checks& checks : suites) {
    std::erase_if(checks, [&](const Check& check) { return is_filtered(check.id); });
    const std::size_t suite = shard_of_.size();
    shard_of_.emplace_back();
    for (const Check& check : checks) shard_of_.back()[check.id] = 1 + dealt++ % shard_.count;
    std::erase_if(checks, [&](const Check& check) { return leaves_out(suite, check.id) && !check.is_about_the_run; });
  }
  if (dealt == 0) throw InputError{"--skip leaves no check to run ('mbconform list checks' shows the ids)"};
  if (dealt < shard_.count)
    throw InputError{fmt::format("--shard: there are only {} checks for {} shards", dealt, shard_.count)};
}

bool Selection::leaves_out(std::size_t suite, const std::string& id) const {
  const auto found = shard_of_[suite].find(check_of(id));
  return is_filtered(check_of(id)) || (found != shard_of_[suite].end() ? found->second : 1) != shard_.number;
}

void Selection::trim(std::size_t suite, RunRecord& run) const {
  run.shard = shard_;
  std::erase_if(run.results, [&](const CheckResult& result) {
    return (result.verdict == Verdict::kPass || result.verdict == Verdict::kSkip) && leaves_out(suite, result.id);
  });
}

}  // namespace mbconform
