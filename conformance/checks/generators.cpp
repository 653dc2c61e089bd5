#include "conformance/checks/generators.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include "conformance/checks/tools/requests.h"

namespace mbconform {

namespace {

bool is_about_a_serial_line(const Check& check) {
  constexpr std::array kPatterns{"bus.*",
                                 "*broadcast*",
                                 "*.bad-checksum",
                                 "*.other-unit",
                                 "*.crc-ends-in-zero",
                                 "counters.foreign",
                                 "counters.runt",
                                 "counters.overlong",
                                 "counters.line-error",
                                 "diagnostics.delimiter",
                                 "unit.*",
                                 "reset.*",
                                 "timing.reply-delay",
                                 "timing.clock-wrap"};
  return std::any_of(kPatterns.begin(), kPatterns.end(),
                     [&](const char* pattern) { return fnmatch(pattern, check.id.c_str(), 0) == 0; });
}

}  // namespace

void FunctionChecks::add(std::string_view name, Rule rule, Body body) const {
  if (!profile_.may_support(function_)) return;
  checks_.push_back({fmt::format("{}.{}", profile_.spec(function_).name, name), std::move(rule),
                     [function = function_, body = std::move(body)](CheckContext& context) {
                       require_function(context, function);
                       body(context, function);
                     }});
}

Checks generate_checks(const Profile& profile, Mode mode) {
  Checks checks;
  // The plainest come first, so that a fault is reported by the check that explains it best.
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
                         add_reset_checks,
                         add_example_checks,
                         add_timing_checks,
                         add_closing_checks}) {
    add(profile, checks);
  }
  if (mode == Mode::kTcp) std::erase_if(checks, is_about_a_serial_line);
  return checks;
}

}  // namespace mbconform
