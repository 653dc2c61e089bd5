#include "reports/diff.h"

#include <fmt/format.h>

#include <map>

#include "reports/digest.h"
#include "reports/text.h"

namespace mbconform {
namespace {

enum Change : std::size_t {
  kBroke,
  kFailsOtherwise,
  kFixed,
  kNewWarning,
  kNoLongerTested,
  kNewlyTested,
  kStillFails,
  kNoChange
};
constexpr std::array kChangeTitles{"broke",        "fail in another way", "fixed",
                                   "new warnings", "no longer tested",    "newly tested, and pass",
                                   "still fail"};

Change change_between(const CheckResult& older, const CheckResult& newer) {
  if (newer.shows_a_fault()) {
    // Release 0.1.0 skipped a check that met a fault which another had reported.
    if (!older.shows_a_fault())
      return older.stopped_by.empty() || older.symptom != newer.symptom ? kBroke : kStillFails;
    return older.symptom == newer.symptom ? kStillFails : kFailsOtherwise;
  }
  const bool was_tested = older.has_passed() || older.shows_a_fault();
  if (!newer.has_passed()) return was_tested ? kNoLongerTested : kNoChange;
  if (older.shows_a_fault()) return kFixed;
  if (newer.own_verdict() == Verdict::kWarn && older.own_verdict() != Verdict::kWarn) return kNewWarning;
  return was_tested ? kNoChange : kNewlyTested;
}

using ResultPairs = std::map<std::string, std::array<CheckResult, 2>>;

// The devices of a rack are paired in the order in which they come, since their labels may differ.
void add_side(ResultPairs& pairs, Runs runs, std::size_t side, bool names_runs) {
  std::map<std::string, int> seen;
  for (const RunRecord& run : runs) {
    const int number = ++seen[run.profile];
    const std::string prefix = names_runs ? run.profile + (number > 1 ? fmt::format(" #{}: ", number) : ": ") : "";
    for (const CheckResult& result : run.results) pairs[prefix + result.id][side] = result;
  }
}

}  // namespace

Difference difference(Runs older, Runs newer) {
  ResultPairs pairs;
  add_side(pairs, older, 0, older.size() + newer.size() > 2);
  add_side(pairs, newer, 1, older.size() + newer.size() > 2);
  std::array<std::string, kNoChange + 1> lines;
  std::array<std::size_t, kNoChange + 1> counts{};
  for (const auto& [name, pair] : pairs) {
    const Change change = change_between(pair[0], pair[1]);
    ++counts[change];
    std::string remark = change == kFixed ? "was: " + pair[0].message : pair[1].message;
    if (pair[1].id.empty()) remark = "it is not in the newer results";
    lines[change] += fmt::format("  {}{}\n", printable(name), change >= kNewlyTested ? "" : "  " + printable(remark));
    if (change == kFailsOtherwise) lines[change] += fmt::format("    was: {}\n", printable(pair[0].message));
  }
  Difference result{.is_worse = counts[kBroke] + counts[kFailsOtherwise] > 0};
  for (std::size_t change = 0; change < kNoChange; ++change) {
    if (counts[change] > 0)
      result.text += fmt::format("{} {}\n{}\n", counts[change], kChangeTitles[change], lines[change]);
  }
  if (counts[kNoChange] + counts[kStillFails] == pairs.size()) result.text += "No verdict has changed.\n";
  for (const auto& [name, runs] : {std::pair{"before", older}, {"now", newer}}) {
    result.text += fmt::format("{:<7} {}: {}{}\n", name, headline(runs), counts_text(Summary{runs}),
                               Summary{runs}.is_complete() ? "" : " (incomplete)");
  }
  return result;
}

}  // namespace mbconform
