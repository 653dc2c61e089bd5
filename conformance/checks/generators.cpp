#include "conformance/checks/generators.h"

#include <fmt/format.h>

namespace mbconform {

namespace {

struct CheckFamily {
  void (*add)(const Profile&, Checks&);
  // Families of a later revision pick their requests from several functions, by what each is found to do.
  int revision = kFirstRevision;
  std::optional<Mode> only_in;
  bool is_generated = true;
};

// The plainest come early, so that a cause is named after the check that explains it best. Those that restart the
// device come late, since a restart wipes out damage that has not shown yet.
constexpr auto kCheckFamilies = std::to_array<CheckFamily>({
    // A server that passes these lets the others wait out silences side by side.
    {add_connection_checks, kRevisionWithCauses, Mode::kTcp},
    {add_read_support_checks},
    {add_read_checks},
    {add_agreement_checks},
    {add_diagnostic_checks},
    {add_identification_checks},
    {add_bus_checks, kRevisionWithCauses},
    {add_rtu_checks, kRevisionWithCauses, Mode::kRtu},
    {add_ascii_checks, kFirstRevision, Mode::kAscii},
    {add_tcp_checks, kRevisionWithCauses, Mode::kTcp},
    {add_write_support_checks},
    {add_write_checks},
    {add_bad_write_checks},
    {add_register_checks},
    {add_gate_checks},
    {add_file_checks},
    {add_fifo_checks},
    {add_command_checks},
    {add_counter_checks, kRevisionWithCauses},
    {add_event_checks, kRevisionWithCauses},
    {add_port_checks},
    {add_gap_checks, kRevisionWithCauses, Mode::kRtu},
    {add_reset_checks},
    {add_example_checks},
    {.add = add_scenario_checks, .revision = kRevisionWithCauses, .is_generated = false},
    {add_timing_checks, kRevisionWithCauses},
    {add_closing_checks, kRevisionWithCauses},
});

}  // namespace

void FunctionChecks::add(std::string_view name, Rule rule, Body body, Needs needs) const {
  if (!profile_.may_support(function_)) return;
  needs.function = function_;
  checks_.push_back({fmt::format("{}.{}", profile_.spec(function_).name, name), std::move(rule),
                     [function = function_, body = std::move(body)](CheckContext& context) { body(context, function); },
                     needs});
}

Checks generate_checks(const Profile& profile, Mode mode) {
  Checks checks;
  for (const CheckFamily& family : kCheckFamilies) {
    if (family.only_in.value_or(mode) != mode) continue;
    const std::size_t first = checks.size();
    family.add(profile, checks);
    for (Check& check : std::span{checks}.subspan(first)) {
      check.revision = std::max(check.revision, family.revision);
      check.is_generated = !check.is_about_the_run && family.is_generated;
    }
  }
  if (mode == Mode::kTcp) std::erase_if(checks, [](const Check& check) { return check.needs.serial_line; });
  return checks;
}

}  // namespace mbconform
