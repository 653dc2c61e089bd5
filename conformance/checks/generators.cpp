#include "conformance/checks/generators.h"

#include <fmt/format.h>

namespace mbconform {

void FunctionChecks::add(std::string_view name, Rule rule, Body body, Needs needs) const {
  if (!profile_.may_support(function_)) return;
  needs.function = function_;
  checks_.push_back({fmt::format("{}.{}", profile_.spec(function_).name, name), std::move(rule),
                     [function = function_, body = std::move(body)](CheckContext& context) { body(context, function); },
                     needs});
}

Checks generate_checks(const Profile& profile, Mode mode) {
  Checks checks;
  // These come first, since a server that passes them lets the others wait out silences side by side.
  if (mode == Mode::kTcp) add_connection_checks(profile, checks);
  // Then the plainest, so that a cause is named after the check that explains it best. Those that restart the device
  // come late, since a restart wipes out damage that has not shown yet.
  for (const auto add : {add_read_support_checks,
                         add_read_checks,
                         add_agreement_checks,
                         add_diagnostic_checks,
                         add_identification_checks,
                         add_bus_checks,
                         std::array{add_rtu_checks, add_ascii_checks, add_tcp_checks}[static_cast<std::size_t>(mode)],
                         add_write_support_checks,
                         add_write_checks,
                         add_bad_write_checks,
                         add_register_checks,
                         add_gate_checks,
                         add_file_checks,
                         add_fifo_checks,
                         add_command_checks,
                         add_counter_checks,
                         add_event_checks,
                         add_port_checks,
                         add_gap_checks,
                         add_reset_checks,
                         add_example_checks,
                         add_timing_checks,
                         add_closing_checks}) {
    if (add == add_gap_checks && mode != Mode::kRtu) continue;
    const std::size_t first = checks.size();
    add(profile, checks);
    // These pick their requests from several functions, by what each is found to do.
    const bool is_revised = add == add_bus_checks || add == add_rtu_checks || add == add_tcp_checks ||
                            add == add_counter_checks || add == add_event_checks || add == add_timing_checks ||
                            add == add_gap_checks || add == add_closing_checks;
    for (Check& check : std::span{checks}.subspan(is_revised ? first : checks.size())) check.revision = 2;
  }
  for (Check& check : checks) check.is_generated = !check.is_about_the_run;
  if (mode == Mode::kTcp) std::erase_if(checks, [](const Check& check) { return check.needs.serial_line; });
  return checks;
}

}  // namespace mbconform
