#include "conformance/load/stored_results.h"

#include <fmt/format.h>

#include "conformance/load/numbers.h"
#include "conformance/load/text_file.h"
#include "conformance/load/yaml.h"
#include "reports/json.h"
#include "reports/merge.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kLargestResults = 256;

std::set<std::string> ids_in(const Node& list) {
  std::set<std::string> ids;
  for (const Node& id : list.items()) ids.insert(id.identifier());
  return ids;
}

Waiver read_waiver(const Node& node) {
  node.allow_keys({"id", "reason", "expires", "symptom", "also"});
  Waiver waiver{node.required("symptom").text(), std::string{trimmed(node["reason"].text_or(""))},
                node["expires"].text_or(""), ids_in(node["also"])};
  if (waiver.reason.empty()) node.reject(fmt::format("the waiver of {} needs a 'reason'", node.required("id").text()));
  if (waiver.expires == "never") waiver.expires.clear();
  if (!waiver.expires.empty() && !is_a_date(waiver.expires)) {
    node["expires"].reject(
        fmt::format("'expires' should be a date such as 2027-01-31, or null, not '{}'", waiver.expires));
  }
  return waiver;
}

std::string waiver_text(const std::string& id, const Waiver& waiver) {
  std::string text =
      fmt::format("      # {}\n      - id: {}\n        reason: {}\n        expires: {}\n        symptom: {}\n",
                  printable(waiver.example), yaml_word(id), yaml_quoted(waiver.reason),
                  waiver.expires.empty() ? "null" : waiver.expires, yaml_quoted(waiver.symptom));
  if (!waiver.also.empty()) text += "        also:\n";
  for (const std::string& other : waiver.also) text += fmt::format("          - {}\n", yaml_word(other));
  return text;
}

}  // namespace

bool is_a_date(const std::string& text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-' ||
      std::count_if(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; }) != 8)
    return false;
  return (std::chrono::year{std::stoi(text)} / std::stoi(text.substr(5)) / std::stoi(text.substr(8))).ok();
}

std::vector<RunRecord> load_results(const std::vector<std::string>& paths) {
  std::vector<RunRecord> runs;
  for (const std::string& path : paths) {
    try {
      for (RunRecord& run : read_json_report(read_text_file(path == "-" ? "/dev/stdin" : path, kLargestResults)))
        runs.push_back(std::move(run));
    } catch (const BadResults& error) {
      throw InputError{fmt::format("{}: {}", path, error.what())};
    }
  }
  return merge_shards(std::move(runs));
}

Baseline read_baseline(const Node& document) {
  if (!document["profiles"] || document["profiles"].kind != Node::Kind::kMap)
    document.reject("this is no baseline, or is cut short: 'mbconform baseline' makes one from a result file");
  document.allow_keys({"schema", "profiles", "whole"});
  if (!document["whole"].flag()) document.reject("the baseline is cut short: it lacks its last line, 'whole: true'");
  Baseline baseline;
  for (const Node& profile : document["profiles"].members()) {
    profile.allow_keys({"checks_revision", "needs_target", "waivers", "passed"});
    ProfileBaseline& own = baseline[profile.key];
    own.checks_revision = profile["checks_revision"].integer_or(1, 1, 1000);
    own.needs_a_target = profile["needs_target"].flag();
    own.passed = ids_in(profile["passed"]);
    for (const Node& waiver : profile["waivers"].items()) {
      if (!own.waivers.emplace(waiver.required("id").identifier(), read_waiver(waiver)).second)
        waiver.reject(fmt::format("{} is waived twice", waiver["id"].text()));
    }
  }
  return baseline;
}

std::string baseline_text(const Baseline& baseline) {
  std::string text =
      "# The known failures, for 'mbconform run --baseline'. Say why each is accepted; it may also have a last day.\n"
      "# 'symptom' tells this failure from another of the same check. The checks under 'passed' must go on running.\n"
      "schema: 1\nprofiles:\n";
  for (const auto& [profile, own] : baseline) {
    text += fmt::format("  {}:\n    checks_revision: {}\n{}    waivers:{}\n", yaml_word(profile), own.checks_revision,
                        own.needs_a_target ? "    needs_target: true\n" : "", own.waivers.empty() ? " []" : "");
    for (const auto& [id, waiver] : own.waivers) text += waiver_text(id, waiver);
    text += fmt::format("    passed:{}\n", own.passed.empty() ? " []" : "");
    for (const std::string& id : own.passed) text += fmt::format("      - {}\n", yaml_word(id));
  }
  return text + "whole: true\n";
}

}  // namespace mbconform
