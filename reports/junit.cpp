#include "reports/junit.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <pugixml.hpp>

#include <sstream>

#include "reports/digest.h"
#include "reports/text.h"

namespace mbconform {
namespace {

void set(pugi::xml_node node, const char* name, std::string_view value) {
  node.append_attribute(name).set_value(printable(value).c_str());
}

std::string seconds_text(Duration duration) { return fmt::format("{:.3f}", to_milliseconds(duration) / 1000); }

pugi::xml_node add_case(pugi::xml_node suite, std::string_view name, Duration time) {
  const pugi::xml_node test = suite.append_child("testcase");
  // Jenkins takes what comes before a dot for a package.
  std::string class_name = suite.attribute("name").value();
  std::replace(class_name.begin(), class_name.end(), '.', '_');
  set(test, "classname", class_name);
  set(test, "name", name);
  set(test, "time", seconds_text(time));
  return test;
}

void add_result(pugi::xml_node suite, const RunRecord& run, const CheckResult& result) {
  constexpr std::array kElements{"", "failure", "system-out", "skipped", "error", "skipped"};
  pugi::xml_node test = add_case(suite, result.id, result.line_time);
  if (result.verdict == Verdict::kPass) return;
  const pugi::xml_node detail = test.append_child(kElements[static_cast<std::size_t>(result.verdict)]);
  if (result.verdict != Verdict::kWarn) set(detail, "message", result.message);
  if (result.verdict != Verdict::kSkip) detail.text().set(explanation(run, result).c_str());
}

void add_properties(pugi::xml_node suite, const RunRecord& run) {
  pugi::xml_node properties = suite.append_child("properties");
  for (const RunFact& fact : facts_to_repeat(run)) {
    const pugi::xml_node property = properties.append_child("property");
    set(property, "name", fact.name);
    set(property, "value", fact.value);
  }
}

void add_totals(pugi::xml_node node) {
  const auto count = [&](const char* path) { return std::to_string(node.select_nodes(path).size()); };
  set(node, "tests", count(".//testcase"));
  set(node, "failures", count(".//failure"));
  set(node, "errors", count(".//error"));
  set(node, "skipped", count(".//skipped"));
}

}  // namespace

std::string junit_report(Runs runs) {
  pugi::xml_document document;
  const pugi::xml_node declaration = document.append_child(pugi::node_declaration);
  set(declaration, "version", "1.0");
  set(declaration, "encoding", "UTF-8");
  pugi::xml_node suites = document.append_child("testsuites");
  set(suites, "name", "mbconform" + self_test_remark(runs));
  for (const RunRecord& run : runs) {
    pugi::xml_node suite = suites.append_child("testsuite");
    set(suite, "name", run_name(runs, run));
    if (!run.started.empty()) set(suite, "timestamp", run.started.substr(0, run.started.find('Z')));
    add_properties(suite, run);
    set(suite, "time", seconds_text(run.line_time));
    for (const CheckResult& result : run.results) add_result(suite, run, result);
    const Summary summary{run};
    const bool is_unexplained = summary.exit_status() == kExitNoVerdict && summary.count(Verdict::kInconclusive) == 0;
    if (!summary.is_complete() || is_unexplained) {
      set(add_case(suite, "run.complete", {}).append_child("error"), "message",
          summary.is_complete() ? "every check was skipped" : run.stopped_because);
    }
    if (!run.target_output.empty()) {
      suite.append_child("system-out")
          .text()
          .set(fmt::format("{}\n", fmt::join(printable_lines(run.target_output), "\n")).c_str());
    }
    add_totals(suite);
  }
  add_totals(suites);
  std::ostringstream text;
  document.save(text, " ");
  return text.str();
}

}  // namespace mbconform
