#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reports/digest.h"
#include "reports/html/html.h"
#include "reports/html/parts.h"
#include "reports/skipped.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// Later ones are only in the list, which keeps a page of many failures quick.
constexpr std::size_t kMostCards = 200;
constexpr std::size_t kRowsOfAChunk = 100;
constexpr std::size_t kMostSkippedIds = 12;

std::string badge(Verdict verdict) { return fmt::format(R"(<b class="badge {0}">{0}</b>)", name_of(verdict)); }

std::string term(std::string_view name, std::string_view value, bool is_code = false) {
  if (value.empty()) return "";
  return is_code ? fmt::format("<dt>{}</dt><dd><code>{}</code></dd>", name, escaped(value))
                 : fmt::format("<dt>{}</dt><dd>{}</dd>", name, escaped(value));
}

std::string list_html(std::string_view title, const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) html += fmt::format("<li>{}</li>", escaped(item));
  return items.empty() ? "" : fmt::format("<h3>{}</h3><ul>{}</ul>", title, html);
}

// By the best name that the record has for it.
std::string device_html(const RunRecord& run) {
  const std::string labels = fmt::format("{}", fmt::join(run.labels, ", "));
  const std::string profile = run.title.empty() ? run.profile : run.title;
  const bool is_named = !labels.empty();
  return fmt::format(R"(<p class="device">{}</p><p class="quiet">{}{} &middot; {}{}</p>{})",
                     escaped(is_named ? labels : run.target), is_named ? escaped(run.target) + ", " : "",
                     escaped(line_text(run)), escaped(profile),
                     run.started.empty() ? "" : " &middot; " + escaped(run.started),
                     run.identity.empty() ? ""
                                          : fmt::format(R"(<p class="quiet">It identifies itself: {}</p>)",
                                                        escaped(fmt::format("{}", fmt::join(run.identity, "; ")))));
}

std::string header_html(Runs runs) {
  const Summary summary{runs};
  const Verdict bad = summary.count(Verdict::kFail) > 0 ? Verdict::kFail : Verdict::kInconclusive;
  std::string html =
      fmt::format(R"(<header class="{}"><p class="quiet">Modbus conformance test report</p>{}<h1>{}</h1><p>{}</p>)",
                  name_of(summary.exit_status() == kExitConforms ? Verdict::kPass : bad),
                  runs.size() == 1 ? device_html(runs.front()) : "", headline(runs), counts_text(summary));
  for (const RunRecord& run : runs) {
    if (runs.size() > 1) {
      html += fmt::format(R"(<p><a href="#run-{}">{}</a>: {}, {}</p>)", &run - runs.data(),
                          escaped(run_name(runs, run)), headline({&run, 1}), counts_text(Summary{run}));
    }
    for (const std::string& alarm : alarms_of(run)) html += fmt::format(R"(<p class="alarm">{}</p>)", escaped(alarm));
  }
  return html + "</header>\n";
}

std::string causes_html(Runs runs, std::span<const Problem> problems) {
  std::string html =
      R"(<section id="causes"><h2>Causes</h2><table><thead><tr><th>Kind</th><th>First check</th><th>Problem</th><th>Checks</th></tr></thead><tbody>)";
  for (const Problem& problem : problems) {
    html += fmt::format(
        R"(<tr class="{}"><td class="badge">{}</td><td><a href="#cause-{}"><code>{}</code></a>{}</td><td><span>{}</span></td><td>{}</td></tr>)"
        "\n",
        name_of(problem.result->verdict), kind_of(problem), &problem - problems.data() + 1, escaped(problem.result->id),
        runs.size() > 1 ? "<br><small>" + escaped(run_name(runs, *problem.run)) + "</small>" : "",
        escaped(problem.result->message), problem.result_count);
  }
  return html + "</tbody></table></section>\n";
}

std::string cards_html(Runs runs) {
  const std::vector<Problem> problems = problems_in(runs);
  if (problems.empty()) return "";
  const auto shown = std::span{problems}.first(std::min(problems.size(), kMostCards));
  std::string html = causes_html(runs, shown) + R"(<section id="problems"><h2>Each cause in detail</h2>)";
  for (std::size_t number = 0; const auto& [run, result, reach, count] : shown) {
    html += fmt::format(
        R"(<article id="cause-{}" class="{}"><h3>{} <code>{}</code> <small>{}</small></h3><p>{}</p><dl>{}{}</dl>)",
        ++number, name_of(result->verdict), badge(result->verdict), escaped(result->id),
        runs.size() > 1 ? escaped(run_name(runs, *run)) : "", escaped(result->message), term("Rule", result->rule.text),
        term("Source", result->rule.source) + term("Functions", reach.functions) + term("Also in", reach.checks));
    for (const ExchangeRecord& exchange : result->exchanges) html += exchange_html(exchange, run->line.mode);
    html += fmt::format("<dl>{}</dl></article>\n", term("Rerun", rerun_command(*run, *result), true));
  }
  if (problems.size() > kMostCards) {
    html +=
        fmt::format(R"(<p>{} more are under <a href="#results">All results</a>.</p>)", problems.size() - kMostCards);
  }
  return html + "</section>\n";
}

std::string groups_html(const std::vector<SkippedGroup>& groups, bool shows_ids) {
  std::string rows;
  for (const auto& [reason, ids] : groups) {
    const std::span shown = std::span{ids}.first(std::min(ids.size(), kMostSkippedIds));
    const std::string list = fmt::format("<br><small>{}{}</small>", escaped(fmt::format("{}", fmt::join(shown, ", "))),
                                         shown.size() < ids.size() ? ", &hellip;" : "");
    rows += fmt::format("<dt>{}</dt><dd>{}{}</dd>", ids.size(), escaped(reason), shows_ids ? list : "");
  }
  return R"(<dl class="counts">)" + rows + "</dl>";
}

std::string skipped_html(const RunRecord& run) {
  const std::vector<SkippedGroup> groups = skipped_groups(run);
  if (groups.empty()) return "";
  return fmt::format(
      "<h3>What was not tested, and what would let it run</h3>{}<details><summary>Every reason</summary>{}</details>",
      groups_html(skipped_overview(run), false), groups_html(groups, true));
}

std::string run_html(Runs runs, const RunRecord& run) {
  std::string html = fmt::format(R"(<section id="run-{}"><h2>{}</h2><dl class="facts">)", &run - runs.data(),
                                 runs.size() > 1 ? escaped(run_name(runs, run)) : "What was tested");
  for (const RunFact& fact : facts_to_repeat(run))
    html += term(fact.name, fact.value, fact.name == "command" || fact.name == "profile hash");
  html +=
      term("traffic",
           fmt::format("{} exchanges in {}{}", run.exchange_count, duration_text(run.line_time),
                       run.waiting_time > 0s ? ", of which " + duration_text(run.waiting_time) + " was waiting" : ""));
  html += term("soak", run.soak ? soak_text(*run.soak) : "") + "</dl>";
  std::vector<std::string> deviations;
  std::transform(run.deviations.begin(), run.deviations.end(), std::back_inserter(deviations),
                 [](const Rule& rule) { return fmt::format("{} ({})", rule.text, rule.source); });
  html += list_html("Found", run.notes) + map_html(run) + response_times_html(run);
  html += list_html("Where the manual departs from the standard (not failures)", deviations) + skipped_html(run);
  if (!run.target_output.empty()) html += "<h3>The command's output</h3><pre>";
  for (const std::string& line : printable_lines(run.target_output)) html += escaped(line) + '\n';
  return html + (run.target_output.empty() ? "" : "</pre>") + "</section>\n";
}

std::string row_html(const RunRecord& run, const CheckResult& result, const std::string& run_label) {
  std::string detail = fmt::format("{} [{}]", escaped(result.rule.text), escaped(result.rule.source));
  if (result.verdict != Verdict::kPass && result.verdict != Verdict::kSkip) {
    for (const ExchangeRecord& exchange : result.exchanges) {
      detail +=
          fmt::format("\nsent {}; expected {}; received {}", escaped(wire_text(exchange.sent, run.line.mode)),
                      escaped(exchange.expected),
                      exchange.received.empty() ? "nothing" : escaped(wire_text(exchange.received, run.line.mode)));
    }
  }
  return fmt::format(R"(<p data-verdict="{}">{}<code>{}{}</code><span>{}{}<small>{}</small></span></p>)"
                     "\n",
                     name_of(result.verdict), badge(result.verdict), run_label, escaped(result.id),
                     escaped(result.message), result.message.empty() ? "" : "\n", detail);
}

// A browser lays out only the chunks that are in view.
std::string results_html(Runs runs) {
  const Summary summary{runs};
  std::string html =
      R"(<section id="results"><h2>All results</h2><div id="filter" hidden><input type="search" placeholder="Search" aria-label="Search the results">)";
  for (const std::string_view name : kNames<Verdict>) {
    const std::size_t count = summary.count(from_name<Verdict>(name).value_or(Verdict::kPass));
    if (count > 0)
      html += fmt::format(R"(<label><input type="checkbox" value="{0}" checked> {1} {0}</label>)", name, count);
  }
  html += R"(<output></output></div><div class="chunk">)";
  std::size_t rows = 0;
  for (const RunRecord& run : runs) {
    const std::string run_label = runs.size() > 1 ? escaped(run_name(runs, run)) + ": " : "";
    for (const CheckResult& result : run.results) {
      html += row_html(run, result, run_label) + (++rows % kRowsOfAChunk == 0 ? R"(</div><div class="chunk">)" : "");
    }
  }
  return html + "</div></section>\n";
}

}  // namespace

std::string escaped(std::string_view text) {
  constexpr std::string_view kSpecial = "<>&\"'";
  constexpr std::array kEntities{"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
  std::string safe;
  for (const char character : printable(text)) {
    const std::size_t special = kSpecial.find(character);
    special != std::string_view::npos ? safe += kEntities[special] : safe += character;
  }
  return safe;
}

std::string html_report(Runs runs) {
  std::string html =
      fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}: {}</title><style>{}</style></head><body>
)",
                  runs.size() == 1 ? escaped(runs[0].profile) : "mbconform", headline(runs), kReportStyle);
  html += header_html(runs) + cards_html(runs);
  for (const RunRecord& run : runs) html += run_html(runs, run);
  return html + results_html(runs) +
         fmt::format(R"(<footer><p class="signatures"><span>Tested by</span><span>Date</span><span>Signature</span></p>
<p class="quiet">This is the record of a test by mbconform. It is not an official certification, by the Modbus Organization or anyone else.</p></footer>
<script>{}</script></body></html>
)",
                     kReportScript);
}

}  // namespace mbconform
