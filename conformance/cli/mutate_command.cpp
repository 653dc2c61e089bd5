#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "conformance/cli/commands.h"
#include "conformance/load/input_error.h"
#include "conformance/load/profile_loader.h"
#include "conformance/mutate/mutation.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using Json = nlohmann::ordered_json;

struct Tally {
  std::size_t killed = 0;
  std::size_t survived = 0;
  std::size_t allowed = 0;
  std::size_t false_alarms = 0;

  void add(const MutantResult& result) {
    ++(result.is_forbidden ? (result.is_misjudged() ? survived : killed) : allowed);
    if (!result.is_forbidden && result.is_misjudged()) ++false_alarms;
  }
  [[nodiscard]] std::string text(std::string_view name) const {
    return fmt::format("{:<24} caught {} of {} forbidden mutants; passed {} of {} allowed ones\n", printable(name),
                       killed, killed + survived, allowed - false_alarms, allowed);
  }
};

std::string_view outcome_of(const MutantResult& result) {
  if (result.is_forbidden) return result.is_misjudged() ? "survived" : "killed";
  return result.is_misjudged() ? "false-alarm" : "allowed";
}

}  // namespace

int mutate_command(const Arguments& arguments) {
  if (arguments.at_once) return fault_sets_command(arguments);
  if (arguments.sets) throw InputError{"--sets needs --at-once"};
  const std::optional<OutputFile> json_file =
      arguments.json ? std::optional<OutputFile>{*arguments.json} : std::nullopt;
  std::FILE* console = json_file && json_file->is_standard_output() ? stderr : stdout;
  const std::vector<std::string> names = arguments.profile ? std::vector{*arguments.profile} : builtin_profile_names();
  Json mutants = Json::array();
  Tally total;
  for (const std::string& name : names) {
    const Profile profile = load_profile(name);
    Tally tally;
    for (const MutantResult& result : run_mutants(profile)) {
      tally.add(result);
      total.add(result);
      mutants.push_back({{"profile", printable(profile.name)},
                         {"mutant", printable(result.description)},
                         {"outcome", outcome_of(result)},
                         {"witness", result.witness},
                         {"caught_by", printable(result.caught_by)},
                         {"message", printable(result.message)}});
      if (!result.is_misjudged() && !arguments.verbose) continue;
      const std::string detail =
          result.caught_by.empty() ? result.witness.substr(0, 60) : result.caught_by + ": " + result.message;
      fmt::print(console, "{}  {}{}\n", outcome_of(result), printable(result.description),
                 detail.empty() ? "" : "  (" + printable(detail) + ")");
    }
    fmt::print(console, "{}", tally.text(profile.name));
    static_cast<void>(std::fflush(console));
  }
  if (names.size() > 1) fmt::print(console, "{}", total.text("all"));
  if (json_file) {
    const Json summary{{"forbidden", total.killed + total.survived},
                       {"killed", total.killed},
                       {"survived", total.survived},
                       {"allowed", total.allowed},
                       {"false_alarms", total.false_alarms}};
    json_file->write(Json{{"schema", 1}, {"summary", summary}, {"mutants", mutants}}.dump(1) + '\n');
  }
  return total.survived + total.false_alarms == 0 ? kExitConforms : kExitFails;
}

}  // namespace mbconform
