#include "reports/console.h"

#include <fmt/format.h>

#include "reports/digest.h"
#include "reports/skipped.h"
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

std::string waived_section(const RunRecord& run, ConsoleStyle style) {
  std::string text;
  for (const auto& [own_run, result, reach, count] : problems_in({&run, 1})) {
    if (result->verdict != Verdict::kWaived) continue;
    text += fmt::format("{}{}{}\n", text.empty() ? "\n" : "", console_line(*result, style),
                        reach.checks.empty() ? "" : ". Also in " + printable(reach.checks));
  }
  return text;
}

std::string output_section(const RunRecord& run) {
  constexpr std::size_t kLines = 12;
  const std::vector<std::string> lines = printable_lines(run.target_output);
  std::string text = lines.empty() ? "" : "\nThe command's last output\n";
  for (const std::string& line : std::span{lines}.last(std::min(kLines, lines.size()))) text += "  " + line + '\n';
  return text;
}

std::string run_section(const RunRecord& run, ConsoleStyle style) {
  std::string text = fmt::format(
      "{} ({})\n{}, {}{}\n", printable(run.profile), printable(run.title), printable(run.target), line_text(run),
      run.purpose == Purpose::kCapture ? "" : fmt::format(", allowed up to {}", name_of(run.level)));
  for (const RunFact& fact : facts_to_repeat(run)) {
    if (fact.name == "label" || fact.name == "identity" || fact.name == "shard" || fact.name == "filter")
      text += fmt::format("{}: {}\n", fact.name, printable(fact.value));
  }
  if (!run.notes.empty()) text += "\nFound\n";
  for (const std::string& note : run.notes) text += fmt::format("  {}\n", printable(note));
  if (!run.deviations.empty() && !run.results.empty())
    text += "\nWhere the manual departs from the standard (not failures)\n";
  for (const Rule& deviation : run.results.empty() ? std::vector<Rule>{} : run.deviations) {
    text += fmt::format("  {}\n", printable(deviation.text));
  }
  if (Summary{run}.exit_status() != kExitConforms) text += output_section(run);
  text += skipped_section(run, style);
  if (!style.verbose) return text + waived_section(run, style);
  text += '\n';
  for (const CheckResult& result : run.results) text += console_line(result, style) + '\n';
  return text;
}

Verdict overall_verdict(const RunRecord& run) {
  const Summary summary{run};
  if (summary.exit_status() == kExitConforms) return Verdict::kPass;
  if (summary.count(Verdict::kFail) > 0) return Verdict::kFail;
  const bool is_all_skipped = !run.results.empty() && summary.count(Verdict::kSkip) == run.results.size();
  return is_all_skipped && summary.is_complete() ? Verdict::kSkip : Verdict::kInconclusive;
}

std::string problem_section(Runs runs, Verdict verdict, ConsoleStyle style) {
  std::string text;
  for (const auto& [run, result, reach, count] : problems_in(runs)) {
    if (result->verdict != verdict) continue;
    text += fmt::format("\n{}  {}  ({}{})\n{}", verdict_label(verdict, style), printable(result->id),
                        runs.size() > 1 ? printable(run->profile) + ", " + printable(run->target) + ", " : "",
                        line_text(*run), explanation(*run, *result, reach));
  }
  return text;
}

std::string shortened(const std::string& text, std::size_t width) {
  const std::string start = fmt::format("{:.{}}", text, width);
  return start.size() == text.size() ? text : fmt::format("{:.{}}...", text, width - 3);
}

// The details above may have scrolled out of sight. One failure by itself is still in sight.
std::string causes_section(Runs runs, ConsoleStyle style) {
  constexpr std::size_t kWidth = 136;
  std::vector<Problem> problems = problems_in(runs);
  std::erase_if(problems, [](const Problem& problem) { return problem.result->verdict != Verdict::kFail; });
  if (problems.size() < 2) return "";
  std::string text = fmt::format("\n{} causes, the most serious first\n", problems.size());
  for (const Problem& problem : problems) {
    text += fmt::format(
        "  {}  {}\n", painted(fmt::format("{:<19}", kind_of(problem)), kRed, style),
        shortened(printable(fmt::format("{}{}: {}", runs.size() > 1 ? run_name(runs, *problem.run) + ": " : "",
                                        problem.result->id, problem.result->message)),
                  kWidth));
  }
  return text;
}

std::string conclusion(Runs runs, ConsoleStyle style) {
  const Summary summary{runs};
  std::string text;
  std::uint64_t exchanges = 0;
  Duration line_time{};
  for (const RunRecord& run : runs) {
    exchanges += run.exchange_count;
    line_time += run.line_time;
    if (run.soak) text += "\nSoak: " + soak_text(*run.soak);
    if (run.frames) text += fmt::format("\n{} valid frames, {} damaged", run.frames->valid, run.frames->damaged);
    for (const std::string& alarm : alarms_of(run)) text += '\n' + painted(printable(alarm), kRed, style);
  }
  const std::string_view colour = summary.count(Verdict::kFail) > 0 ? kRed : kYellow;
  const std::string verdict = painted(headline(runs), summary.exit_status() == kExitConforms ? kGreen : colour, style);
  return fmt::format("{}\n{}: {} ({} exchanges{})\n", text.empty() ? "" : text + "\n", verdict, counts_text(summary),
                     exchanges, line_time > 0s ? ", " + duration_text(line_time) + " on the line" : "");
}

}  // namespace

std::string skipped_section(const RunRecord& run, ConsoleStyle style) {
  const std::vector<SkippedGroup> groups = style.verbose ? skipped_groups(run) : skipped_overview(run);
  if (groups.empty()) return "";
  std::string text = style.verbose ? "\nNot tested\n" : "\nNot tested (--verbose lists each check)\n";
  for (const auto& [reason, ids] : groups) {
    text += fmt::format("  {:>3}  {}{}\n", ids.size(), printable(reason),
                        ids.size() == 1 ? " (" + printable(ids.front()) + ")" : "");
  }
  return text;
}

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
      const Verdict overall = overall_verdict(run);
      text += fmt::format("{}  {:<24} {}{}\n", verdict_label(overall, style), printable(run_name(runs, run)),
                          counts_text(summary),
                          overall == Verdict::kSkip ? ": " + printable(run.results.front().message) : "");
    }
  }
  for (const Verdict verdict : {Verdict::kWarn, Verdict::kInconclusive, Verdict::kFail}) {
    text += problem_section(runs, verdict, style);
  }
  return text + causes_section(runs, style) + conclusion(runs, style);
}

}  // namespace mbconform
