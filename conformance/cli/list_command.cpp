#include <fmt/format.h>

#include "conformance/checks/scenario_checks.h"
#include "conformance/cli/commands.h"
#include "conformance/faults/catalogue.h"
#include "conformance/image/chip_file.h"
#include "conformance/link/port.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/scenario_reader.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using Rows = std::vector<std::pair<std::string, std::string>>;

// `profile` is empty for all of them.
Rows fault_rows(const std::string& profile) {
  Rows rows;
  for (const Fault& fault : fault_catalogue()) {
    if (!profile.empty() && fault.is_for_that_profile_only && fault.profile != profile) continue;
    rows.emplace_back(fault.name, fmt::format("{} [{}{}: {}]", fault.title, fault.profile,
                                              fault.mode == Mode::kAscii ? ", ASCII" : "", fault.caught_by.front()));
  }
  return rows;
}

Rows rows_of(const Arguments& arguments) {
  Rows rows;
  if (arguments.subject == "profiles") {
    for (const std::string& name : builtin_profile_names()) rows.emplace_back(name, load_profile(name).title);
  } else if (arguments.subject == "checks") {
    const Profile profile = load_profile(arguments.profile.value_or("generic"));
    const Checks checks = arguments.scenarios.empty()
                              ? generate_checks(profile, line_for(profile, arguments.line).mode)
                              : scenario_checks(read_scenarios(load_scenario_nodes(arguments.scenarios), profile));
    for (const Check& check : checks) {
      rows.emplace_back(check.id, fmt::format("{} [{}]", check.rule.text, check.rule.source));
    }
  } else if (arguments.subject == "faults") {
    rows = fault_rows(arguments.profile ? load_profile(*arguments.profile).name : "");
  } else if (arguments.subject == "chips") {
    for (const std::string& name : builtin_chip_names()) rows.emplace_back(name, load_chip(name).title);
  } else {
    for (const PortListing& port : list_serial_ports()) rows.emplace_back(port.path, port.description);
    if (rows.empty()) fmt::print(stderr, "no serial ports found\n");
  }
  return rows;
}

}  // namespace

int list_command(const Arguments& arguments) {
  const Rows rows = rows_of(arguments);
  std::size_t width = 0;
  for (const auto& [name, text] : rows) width = std::max(width, name.size());
  std::string table;
  for (const auto& [name, text] : rows) table += fmt::format("{:<{}}  {}\n", printable(name), width, printable(text));
  OutputFile{"-"}.write(table);
  return kExitConforms;
}

}  // namespace mbconform
