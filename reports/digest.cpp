#include "reports/digest.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::string verdict_words(Runs runs) {
  const Summary summary{runs};
  const bool is_good = summary.exit_status() == kExitConforms;
  if (!runs.empty() && runs.front().purpose == Purpose::kRestore) return is_good ? "RESTORED" : "NOT RESTORED";
  const auto is_the_devices = [](const Problem& problem) {
    return problem.result->verdict == Verdict::kFail && problem.result->shows_a_fault();
  };
  const std::vector<Problem> problems = problems_in(runs);
  if (std::any_of(problems.begin(), problems.end(), is_the_devices)) return "DOES NOT CONFORM";
  if (summary.count(Verdict::kFail) > 0) return "DOES NOT MATCH THE BASELINE";
  if (!is_good) return "NO VERDICT";
  const std::size_t waived = summary.count(Verdict::kWaived);
  return waived > 0 ? fmt::format("CONFORMS, WITH {} WAIVED FAILURE{}", waived, waived > 1 ? "S" : "") : "CONFORMS";
}

CauseReach reach_of(std::span<const CheckResult* const> results) {
  constexpr std::size_t kMostChecks = 8;
  constexpr std::size_t kMostFunctions = 16;
  std::set<Function> functions;
  std::vector<std::string> checks;
  for (const CheckResult* result : results) {
    functions.insert(result->functions.begin(), result->functions.end());
    if (result != results.front()) checks.push_back(check_of(result->id));
  }
  const auto and_more = [](std::size_t count, std::size_t most) {
    return count > most ? fmt::format(" and {} more", count - most) : "";
  };
  const auto shown = static_cast<std::ptrdiff_t>(std::min(functions.size(), kMostFunctions));
  return {
      codes_text({functions.begin(), std::next(functions.begin(), shown)}) + and_more(functions.size(), kMostFunctions),
      fmt::format("{}{}", fmt::join(std::span{checks}.first(std::min(checks.size(), kMostChecks)), ", "),
                  and_more(checks.size(), kMostChecks))};
}

void add_problems(const RunRecord& run, Verdict verdict, std::vector<Problem>& problems) {
  std::vector<std::vector<const CheckResult*>> causes;
  std::map<std::string_view, std::size_t> places;
  for (const CheckResult& result : run.results) {
    if (result.verdict != verdict) continue;
    const auto [place, is_new] = places.try_emplace(result.cause_id(), causes.size());
    if (is_new) causes.emplace_back();
    causes[place->second].push_back(&result);
  }
  for (const auto& results : causes) problems.push_back({&run, results.front(), reach_of(results), results.size()});
}

}  // namespace

std::string self_test_remark(Runs runs) {
  const auto count = static_cast<std::size_t>(
      std::count_if(runs.begin(), runs.end(), [](const RunRecord& run) { return run.is_self_test; }));
  if (count == 0) return "";
  if (count == runs.size()) return " (self-test: no device was tested)";
  return fmt::format(" (self-test in {} of {} runs: no device was tested in those)", count, runs.size());
}

std::string headline(Runs runs) { return verdict_words(runs) + self_test_remark(runs); }

std::string counts_text(const Summary& summary) {
  std::string text = fmt::format("{} pass, {} fail", summary.count(Verdict::kPass), summary.count(Verdict::kFail));
  if (summary.causes() > 0) text += fmt::format(" ({} cause{})", summary.causes(), summary.causes() > 1 ? "s" : "");
  for (const Verdict verdict : {Verdict::kWarn, Verdict::kInconclusive, Verdict::kWaived, Verdict::kSkip}) {
    if (summary.count(verdict) > 0) text += fmt::format(", {} {}", summary.count(verdict), name_of(verdict));
  }
  return text;
}

std::string run_name(Runs runs, const RunRecord& run) {
  const auto own_words = [](const RunRecord& one) {
    return one.labels.empty() || one.purpose == Purpose::kCapture
               ? fmt::format("{}, unit {}", one.target, one.unit.value)
               : fmt::format("{}", fmt::join(one.labels, ", "));
  };
  std::size_t of_the_profile = 0;
  std::size_t earlier_namesakes = 0;
  for (const RunRecord& other : runs) {
    if (other.profile != run.profile) continue;
    ++of_the_profile;
    if (&other < &run && own_words(other) == own_words(run)) ++earlier_namesakes;
  }
  if (of_the_profile < 2) return run.profile;
  return fmt::format("{} ({}{})", run.profile, own_words(run),
                     earlier_namesakes > 0 ? fmt::format(", run {}", earlier_namesakes + 1) : "");
}

std::vector<RunFact> facts_to_repeat(const RunRecord& run) {
  const bool was_run = run.purpose != Purpose::kCapture;
  std::vector<RunFact> facts{
      {"label", fmt::format("{}", fmt::join(run.labels, "; "))},
      {"identity", fmt::format("{}", fmt::join(run.identity, "; "))},
      {"target", run.target},
      {"line", line_text(run)},
      {"profile", run.title.empty() ? run.profile : fmt::format("{} ({})", run.profile, run.title)},
      {"profile hash", run.profile_hash},
      {"level", was_run ? std::string{name_of(run.level)} : ""},
      {"seed", was_run ? std::to_string(run.seed) : ""},
      {"shard", run.shard.count > 1 ? fmt::format("{}/{}", run.shard.number, run.shard.count) : ""},
      {"filter", run.filter},
      {"started", run.started},
      {"version", run.version.empty() ? "" : "mbconform " + run.version},
      {"command", run.command}};
  std::erase_if(facts, [](const RunFact& fact) { return fact.value.empty(); });
  return facts;
}

std::vector<std::string> alarms_of(const RunRecord& run) {
  std::vector<std::string> alarms;
  std::transform(run.left_changed.begin(), run.left_changed.end(), std::back_inserter(alarms),
                 [](const std::string& change) { return "NOT PUT BACK: " + change; });
  if (!run.journal.empty()) {
    alarms.push_back("The old values are in a journal. To put them back: mbconform restore " +
                     shell_quoted(run.journal));
  }
  if (!run.stopped_because.empty()) alarms.push_back("The run is incomplete: " + run.stopped_because);
  return alarms;
}

std::string_view kind_of(const Problem& problem) {
  constexpr auto kWords =
      std::to_array<std::string_view>({"crash or hang", "wrong data", "lost or extra reply", "wrong exception"});
  const CheckResult& result = *problem.result;
  if (result.verdict == Verdict::kFail)
    return result.shows_a_fault() ? kWords[static_cast<std::size_t>(result.gravity)] : "not in baseline";
  return result.verdict == Verdict::kWarn ? "warning" : name_of(result.verdict);
}

std::vector<Problem> problems_in(Runs runs) {
  std::vector<Problem> problems;
  for (const Verdict verdict : {Verdict::kFail, Verdict::kInconclusive, Verdict::kWarn, Verdict::kWaived}) {
    const std::ptrdiff_t earlier = std::ssize(problems);
    for (const RunRecord& run : runs) add_problems(run, verdict, problems);
    if (verdict != Verdict::kFail) continue;
    std::stable_sort(problems.begin() + earlier, problems.end(),
                     [](const Problem& a, const Problem& b) { return a.result->gravity < b.result->gravity; });
  }
  return problems;
}

}  // namespace mbconform
