#include "reports/console.h"

#include <fmt/core.h>

#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::string_view kRed = "1;31";
constexpr std::string_view kGreen = "32";
constexpr std::string_view kYellow = "33";

std::string painted(std::string_view text, std::string_view colour, ConsoleStyle style) {
  return style.colour ? fmt::format("\x1b[{}m{}\x1b[0m", colour, text) : std::string{text};
}

std::string verdict_label(Verdict verdict, ConsoleStyle style) {
  constexpr auto kLabels = std::to_array<std::string_view>({"pass", "FAIL", "WARN", "skip", "INCONCLUSIVE", "waived"});
  constexpr auto kColours = std::to_array<std::string_view>({kGreen, kRed, kYellow, "2", "35", "36"});
  const auto index = static_cast<std::size_t>(verdict);
  return painted(kLabels[index], kColours[index], style);
}

std::string counts_text(const Summary& summary) {
  std::string text = fmt::format("{} pass, {} fail", summary.count(Verdict::kPass), summary.count(Verdict::kFail));
  for (const Verdict verdict : {Verdict::kWarn, Verdict::kInconclusive, Verdict::kWaived, Verdict::kSkip}) {
    if (summary.count(verdict) > 0) text += fmt::format(", {} {}", summary.count(verdict), name_of(verdict));
  }
  return text;
}

// Skipped checks by reason, the commonest first.
std::string skipped_section(const RunRecord& run) {
  std::vector<std::pair<std::string, std::vector<std::string>>> groups;
  for (const CheckResult& result : run.results) {
    if (result.verdict != Verdict::kSkip) continue;
    auto group =
        std::find_if(groups.begin(), groups.end(), [&](const auto& one) { return one.first == result.message; });
    if (group == groups.end()) group = groups.insert(group, {result.message, {}});
    group->second.push_back(result.id);
  }
  std::stable_sort(groups.begin(), groups.end(),
                   [](const auto& a, const auto& b) { return a.second.size() > b.second.size(); });
  std::string text = groups.empty() ? "" : "\nNot tested\n";
  for (const auto& [reason, ids] : groups) {
    text += fmt::format("  {:>3}  {} ({}{})\n", ids.size(), printable(reason), printable(ids.front()),
                        ids.size() > 1 ? ", ..." : "");
  }
  return text;
}

std::string run_section(const RunRecord& run, ConsoleStyle style) {
  std::string text =
      fmt::format("{} ({})\n{}, unit {}, {}, allowed up to {}\n", printable(run.profile), printable(run.title),
                  printable(run.target), run.unit.value, run.line.text(), name_of(run.level));
  if (!run.notes.empty()) text += "\nFound\n";
  for (const std::string& note : run.notes) text += fmt::format("  {}\n", printable(note));
  if (!run.deviations.empty() && !run.results.empty())
    text += "\nWhere the manual departs from the standard (not failures)\n";
  for (const Rule& deviation : run.results.empty() ? std::vector<Rule>{} : run.deviations) {
    text += fmt::format("  {}\n", printable(deviation.text));
  }
  if (!style.verbose) return text + skipped_section(run);
  text += '\n';
  for (const CheckResult& result : run.results) text += console_line(result, style) + '\n';
  return text;
}

std::string problem_section(Runs runs, Verdict verdict, ConsoleStyle style) {
  std::string text;
  for (const RunRecord& run : runs) {
    for (const CheckResult& result : run.results) {
      if (result.verdict != verdict) continue;
      text += fmt::format("\n{}  {}  ({}unit {}, {})\n{}", verdict_label(verdict, style), printable(result.id),
                          runs.size() > 1 ? printable(run.profile) + ", " : "", run.unit.value, run.line.text(),
                          explanation(run, result));
    }
  }
  return text;
}

std::string conclusion(Runs runs, ConsoleStyle style) {
  const Summary summary{runs};
  std::string text;
  std::size_t exchanges = 0;
  Duration line_time{};
  for (const RunRecord& run : runs) {
    exchanges += run.exchange_count;
    line_time += run.line_time;
    for (const std::string& change : run.left_changed) {
      text += fmt::format("\n{} {}", painted("NOT PUT BACK:", kRed, style), printable(change));
    }
    if (!run.journal.empty()) {
      text += fmt::format("\nThe old values are in a journal. To put them back: mbconform restore {}",
                          printable(shell_quoted(run.journal)));
    }
    if (run.soak) text += "\nSoak: " + soak_text(*run.soak);
    if (!run.stopped_because.empty())
      text += fmt::format("\nThe run is incomplete: {}", printable(run.stopped_because));
  }
  std::string verdict = painted("NO VERDICT", kYellow, style);
  if (summary.exit_status() == kExitConforms) verdict = painted("CONFORMS", kGreen, style);
  if (summary.count(Verdict::kFail) > 0) verdict = painted("DOES NOT CONFORM", kRed, style);
  if (!runs.empty() && runs.front().purpose == Purpose::kRestore) {
    verdict = summary.exit_status() == kExitConforms ? painted("RESTORED", kGreen, style)
                                                     : painted("NOT RESTORED", kRed, style);
  }
  return fmt::format("{}\n{}: {} ({} exchanges, {} on the line)\n", text.empty() ? "" : text + "\n", verdict,
                     counts_text(summary), exchanges, duration_text(line_time));
}

}  // namespace

std::string console_line(const CheckResult& result, ConsoleStyle style) {
  return fmt::format("{}  {}{}{}", verdict_label(result.verdict, style), printable(result.id),
                     result.message.empty() ? "" : "  ", printable(result.message));
}

std::string console_report(Runs runs, ConsoleStyle style) {
  std::string text;
  for (const RunRecord& run : runs) {
    if (runs.size() == 1 || style.verbose) {
      text += (text.empty() ? "" : "\n") + run_section(run, style);
    } else {
      const Summary summary{run};
      const Verdict worst = summary.exit_status() == kExitConforms ? Verdict::kPass : Verdict::kFail;
      text += fmt::format("{}  {:<24} {}\n", verdict_label(worst, style), printable(run.profile), counts_text(summary));
    }
  }
  for (const Verdict verdict : {Verdict::kWarn, Verdict::kInconclusive, Verdict::kFail}) {
    text += problem_section(runs, verdict, style);
  }
  return text + conclusion(runs, style);
}

}  // namespace mbconform
