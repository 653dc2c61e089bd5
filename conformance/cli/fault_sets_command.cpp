#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "conformance/cli/commands.h"
#include "conformance/load/builtin.h"
#include "conformance/load/profile_loader.h"
#include "conformance/mutate/fault_sets.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {

// `mutate --at-once`.

namespace {

struct FaultSetTally {
  std::size_t faults = 0;
  std::size_t found = 0;
  std::size_t causes = 0;
  std::size_t wrong_merges = 0;

  void add(const FaultSetResult& result) {
    faults += result.faults.size();
    for (const FaultSetResult::Planted& fault : result.faults) found += fault.causes.empty() ? 0U : 1U;
    causes += result.causes;
    wrong_merges += result.wrong_merges.size();
  }
  [[nodiscard]] bool is_right() const { return found == faults && wrong_merges == 0; }
  [[nodiscard]] double causes_for_each() const {
    return static_cast<double>(causes) / static_cast<double>(std::max<std::size_t>(found, 1));
  }
  [[nodiscard]] std::string text(std::string_view name) const {
    return fmt::format("{:<24} found {} of {} faults; {:.2f} causes for each; {} wrong merges\n", printable(name),
                       found, faults, causes_for_each(), wrong_merges);
  }
};

std::string set_text(const FaultSetResult& result) {
  std::string text = fmt::format(
      "{} causes{}\n", result.causes,
      result.wrong_merges.empty() ? "" : fmt::format("; merged wrongly: {}", fmt::join(result.wrong_merges, ", ")));
  for (const FaultSetResult::Planted& fault : result.faults) {
    text +=
        fmt::format("  {}: {}\n", printable(fault.description),
                    fault.causes.empty() ? "NOT FOUND" : printable(fmt::format("{}", fmt::join(fault.causes, ", "))));
  }
  return text;
}

nlohmann::ordered_json set_json(const std::string& profile, const FaultSetResult& result) {
  nlohmann::ordered_json faults = nlohmann::ordered_json::array();
  for (const FaultSetResult::Planted& fault : result.faults)
    faults.push_back({{"fault", printable(fault.description)}, {"causes", fault.causes}});
  return {{"profile", printable(profile)},
          {"faults", faults},
          {"causes", result.causes},
          {"wrong_merges", result.wrong_merges}};
}

}  // namespace

int fault_sets_command(const Arguments& arguments) {
  const std::optional<OutputFile> json_file =
      arguments.json ? std::optional<OutputFile>{*arguments.json} : std::nullopt;
  std::FILE* console = json_file && json_file->is_standard_output() ? stderr : stdout;
  const std::vector<std::string> names = arguments.profile ? std::vector{*arguments.profile} : builtin_profile_names();
  FaultSetOptions options{.at_once = arguments.at_once.value_or(1), .seed = arguments.seed};
  options.sets = arguments.sets.value_or(options.sets);
  nlohmann::ordered_json sets = nlohmann::ordered_json::array();
  FaultSetTally total;
  for (const std::string& name : names) {
    FaultSetTally tally;
    for (const FaultSetResult& result : run_fault_sets(load_profile_document(name), options)) {
      FaultSetTally own;
      for (FaultSetTally* sum : {&own, &tally, &total}) sum->add(result);
      sets.push_back(set_json(name, result));
      if (!own.is_right() || arguments.verbose) fmt::print(console, "{}", set_text(result));
    }
    fmt::print(console, "{}", tally.text(name));
    static_cast<void>(std::fflush(console));
  }
  if (names.size() > 1) fmt::print(console, "{}", total.text("all"));
  if (json_file) {
    const nlohmann::ordered_json summary{{"at_once", options.at_once},
                                         {"faults", total.faults},
                                         {"found", total.found},
                                         {"causes", total.causes},
                                         {"causes_for_each_fault", total.causes_for_each()},
                                         {"wrong_merges", total.wrong_merges}};
    json_file->write(nlohmann::ordered_json{{"schema", 1}, {"summary", summary}, {"sets", sets}}.dump(1) + '\n');
  }
  return total.is_right() ? kExitConforms : kExitFails;
}

}  // namespace mbconform
