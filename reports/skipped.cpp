#include "reports/skipped.h"

#include <fmt/format.h>

#include <map>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

using SkippedResults = std::vector<const CheckResult*>;

SkippedResults skipped_in(const RunRecord& run) {
  SkippedResults skipped;
  for (const CheckResult& result : run.results) {
    if (result.verdict == Verdict::kSkip) skipped.push_back(&result);
  }
  return skipped;
}

// The largest first.
std::vector<SkippedGroup> grouped_by(const SkippedResults& results, std::string CheckResult::* key) {
  std::vector<SkippedGroup> groups;
  std::map<std::string_view, std::size_t> places;
  for (const CheckResult* result : results) {
    const auto [place, is_new] = places.try_emplace(result->*key, groups.size());
    if (is_new) groups.push_back({result->*key});
    groups[place->second].ids.push_back(result->id);
  }
  std::stable_sort(groups.begin(), groups.end(),
                   [](const SkippedGroup& a, const SkippedGroup& b) { return a.ids.size() > b.ids.size(); });
  return groups;
}

// Moves the results that `belongs` accepts into a new group, if there are any.
template <class Predicate>
void take_group(SkippedResults& rest, std::string reason, Predicate belongs, std::vector<SkippedGroup>& groups) {
  SkippedGroup group{std::move(reason)};
  for (const CheckResult* result : rest) {
    if (belongs(result)) group.ids.push_back(result->id);
  }
  std::erase_if(rest, belongs);
  if (!group.ids.empty()) groups.push_back(std::move(group));
}

}  // namespace

std::vector<SkippedGroup> skipped_groups(const RunRecord& run) {
  return grouped_by(skipped_in(run), &CheckResult::message);
}

std::vector<SkippedGroup> skipped_overview(const RunRecord& run) {
  constexpr std::size_t kMostOptions = 4;
  constexpr std::size_t kMostOwnReasons = 3;
  SkippedResults rest = skipped_in(run);
  std::set<Function> missing;
  for (const CheckResult* result : rest) {
    if (result->missing_function) missing.insert(*result->missing_function);
  }
  std::vector<SkippedGroup> groups;
  take_group(
      rest,
      fmt::format("the device does not implement function{} {}", missing.size() > 1 ? "s" : "", codes_text(missing)),
      [](const CheckResult* result) { return result->missing_function.has_value(); }, groups);
  const auto has_few_reasons = [&] { return grouped_by(rest, &CheckResult::message).size() <= kMostOwnReasons; };
  if (!has_few_reasons()) {
    std::vector<SkippedGroup> by_options = grouped_by(rest, &CheckResult::needs_options);
    std::erase_if(by_options, [](const SkippedGroup& group) { return group.reason.empty(); });
    for (const SkippedGroup& group : std::span{by_options}.first(std::min(by_options.size(), kMostOptions))) {
      take_group(
          rest, "these need " + group.reason,
          [&](const CheckResult* result) { return result->needs_options == group.reason; }, groups);
    }
    take_group(
        rest, "these can run once the failures are fixed",
        [](const CheckResult* result) { return !result->stopped_by.empty(); }, groups);
    take_group(rest, "other reasons", [is_few = has_few_reasons()](const CheckResult*) { return !is_few; }, groups);
  }
  for (SkippedGroup& group : grouped_by(rest, &CheckResult::message)) groups.push_back(std::move(group));
  return groups;
}

}  // namespace mbconform
