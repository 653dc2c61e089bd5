// `baseline`, `diff` and `report`: what is done with stored results.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/cli/outputs.h"
#include "conformance/load/numbers.h"
#include "conformance/load/stored_results.h"
#include "conformance/load/yaml.h"
#include "reports/diff.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::set<std::string> profiles_of(Runs runs) {
  std::set<std::string> names;
  for (const RunRecord& run : runs) names.insert(run.profile);
  return names;
}

// It holds the user's own words, so what cannot be read is not written over.
Baseline earlier_baseline(const std::string& path) {
  std::error_code error;
  if (path == "-" || std::filesystem::file_size(path, error) == 0 || error) return {};
  return read_baseline(read_document(path));
}

}  // namespace

int baseline_command(const Arguments& arguments) {
  if (arguments.expires && !is_a_date(*arguments.expires))
    throw InputError{fmt::format("--expires takes a date such as 2027-01-31, not '{}'", *arguments.expires)};
  if (arguments.reason && trimmed(*arguments.reason).empty()) throw InputError{"--reason is empty"};
  const std::vector<RunRecord> runs = load_results(arguments.files);
  for (const RunRecord& run : runs) {
    if (!run.stopped_because.empty()) {
      throw InputError{
          fmt::format("a baseline needs a whole run, and this one is incomplete: {}", run.stopped_because)};
    }
  }
  Baseline earlier = earlier_baseline(arguments.output);
  Baseline baseline = baseline_of(runs,
                                  {.reason = arguments.reason.value_or("Known when the baseline was made."),
                                   .expires = arguments.expires.value_or("")},
                                  earlier);
  baseline.merge(earlier);  // Those of other profiles.
  OutputFile{arguments.output}.write(baseline_text(baseline));
  for (const std::string& profile : profiles_of(runs)) {
    fmt::print(stderr, "{}: {} failures are waived, and {} checks must keep passing\n", printable(profile),
               baseline[profile].waivers.size(), baseline[profile].passed.size());
    for (const auto& [id, waiver] : baseline[profile].waivers) {
      if (!waiver.also.empty()) {
        fmt::print(stderr, "  the fault of {} reaches {} more checks\n", printable(id), waiver.also.size());
      }
    }
  }
  if (const std::size_t open = Summary{runs}.count(Verdict::kInconclusive); open > 0)
    fmt::print(stderr, "{} checks were inconclusive, and a baseline cannot waive those\n", open);
  return kExitConforms;
}

int diff_command(const Arguments& arguments) {
  const std::vector<RunRecord> older = load_results({arguments.files[0]});
  const std::vector<RunRecord> newer = load_results({arguments.files[1]});
  const std::set<std::string> before = profiles_of(older);
  const std::set<std::string> now = profiles_of(newer);
  if (std::find_first_of(before.begin(), before.end(), now.begin(), now.end()) == before.end()) {
    throw InputError{fmt::format("{} is for the profile {}, but {} is for {}", arguments.files[0],
                                 fmt::join(before, ", "), arguments.files[1], fmt::join(now, ", "))};
  }
  const Difference change = difference(older, newer);
  OutputFile{"-"}.write(change.text);
  if (change.is_worse) return kExitFails;
  return Summary{newer}.is_complete() ? kExitConforms : kExitNoVerdict;
}

int report_command(const Arguments& arguments) {
  const Outputs outputs{arguments};
  std::vector<RunRecord> runs = load_results(arguments.files);
  for (RunRecord& run : runs) run.labels.insert(run.labels.end(), arguments.labels.begin(), arguments.labels.end());
  return outputs.write(runs);
}

}  // namespace mbconform
