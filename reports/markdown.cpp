#include "reports/markdown.h"

#include <fmt/format.h>

#include "reports/digest.h"
#include "reports/skipped.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// GitHub drops a summary of more than a mebibyte.
constexpr std::size_t kMostListed = 50;

// Nothing in it makes markup, a link, a mention or a table cell.
std::string as_markdown(std::string_view raw) {
  const std::string text = printable(raw);
  std::string safe;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char character = text[at];
    const std::string_view rest = std::string_view{text}.substr(at);
    const bool may_link =
        rest.starts_with("://") || (character == '.' && at >= 3 && text.compare(at - 3, 3, "www") == 0);
    if (character == '<' || character == '>' || character == '&') {
      safe += character == '&' ? "&amp;" : (character == '<' ? "&lt;" : "&gt;");
    } else if (character == '@') {
      safe += "@&#8288;";  // A word joiner.
    } else {
      if (may_link || std::string_view{"\\`*_[]|~#!$"}.find(character) != std::string_view::npos) safe += '\\';
      safe += character;
    }
  }
  return safe;
}

std::string markdown_row(std::string_view name, std::string_view value) {
  return value.empty() ? "" : fmt::format("| {} | {} |\n", name, as_markdown(value));
}

std::string markdown_problem(Runs runs, const Problem& problem) {
  const RunRecord& run = *problem.run;
  const CheckResult& result = *problem.result;
  std::string text = fmt::format("\n### {}: {}{}\n\n| Problem | {} |\n| --- | --- |\n", name_of(result.verdict),
                                 as_markdown(result.id), runs.size() > 1 ? ", " + as_markdown(run_name(runs, run)) : "",
                                 as_markdown(result.message));
  text += markdown_row("Rule", result.rule.text) + markdown_row("Source", result.rule.source);
  text += markdown_row("Functions", problem.reach.functions) + markdown_row("Also in", problem.reach.checks);
  for (const ExchangeRecord& exchange : result.exchanges) {
    text += markdown_row("Sent", wire_text(exchange.sent, run.line.mode)) + markdown_row("Expected", exchange.expected);
    text += markdown_row("Received", exchange.received.empty() ? exchange.received_meaning
                                                               : wire_text(exchange.received, run.line.mode));
  }
  return text + markdown_row("Rerun", rerun_command(run, result));
}

std::string markdown_run(Runs runs, const RunRecord& run) {
  std::string text = fmt::format("\n### {}\n\n| Results | {} |\n| --- | --- |\n", as_markdown(run_name(runs, run)),
                                 counts_text(Summary{run}));
  for (const RunFact& fact : facts_to_repeat(run)) text += markdown_row(fact.name, fact.value);
  const std::vector<SkippedGroup> groups = skipped_overview(run);
  if (!groups.empty()) text += "\n<details><summary>Not tested</summary>\n\n| Checks | Why |\n| ---: | --- |\n";
  for (const SkippedGroup& group : groups) text += markdown_row(std::to_string(group.ids.size()), group.reason);
  return text + (groups.empty() ? "" : "\n</details>\n");
}

}  // namespace

std::string markdown_report(Runs runs) {
  std::string text = fmt::format("## mbconform: {}\n\n{}\n", headline(runs), counts_text(Summary{runs}));
  for (const RunRecord& run : runs) {
    for (const std::string& alarm : alarms_of(run)) text += fmt::format("\n> {}\n", as_markdown(alarm));
  }
  const std::vector<Problem> problems = problems_in(runs);
  for (const Problem& problem : std::span{problems}.first(std::min(problems.size(), kMostListed)))
    text += markdown_problem(runs, problem);
  if (problems.size() > kMostListed)
    text += fmt::format("\n{} more are in the HTML and JSON reports.\n", problems.size() - kMostListed);
  for (const RunRecord& run : runs) text += markdown_run(runs, run);
  return text;
}

}  // namespace mbconform
