#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Each adds one family of checks.
void add_read_support_checks(const Profile& profile, Checks& checks);
void add_write_support_checks(const Profile& profile, Checks& checks);
void add_read_checks(const Profile& profile, Checks& checks);
void add_agreement_checks(const Profile& profile, Checks& checks);
void add_write_checks(const Profile& profile, Checks& checks);
void add_bad_write_checks(const Profile& profile, Checks& checks);
void add_register_checks(const Profile& profile, Checks& checks);
void add_gate_checks(const Profile& profile, Checks& checks);
void add_diagnostic_checks(const Profile& profile, Checks& checks);
void add_counter_checks(const Profile& profile, Checks& checks);
void add_event_checks(const Profile& profile, Checks& checks);
void add_port_checks(const Profile& profile, Checks& checks);
void add_reset_checks(const Profile& profile, Checks& checks);
void add_command_checks(const Profile& profile, Checks& checks);
void add_file_checks(const Profile& profile, Checks& checks);
void add_fifo_checks(const Profile& profile, Checks& checks);
void add_identification_checks(const Profile& profile, Checks& checks);
void add_example_checks(const Profile& profile, Checks& checks);
void add_bus_checks(const Profile& profile, Checks& checks);
void add_rtu_checks(const Profile& profile, Checks& checks);
void add_gap_checks(const Profile& profile, Checks& checks);
void add_ascii_checks(const Profile& profile, Checks& checks);
void add_connection_checks(const Profile& profile, Checks& checks);
void add_tcp_checks(const Profile& profile, Checks& checks);
void add_timing_checks(const Profile& profile, Checks& checks);
void add_scenario_checks(const Profile& profile, Checks& checks);
void add_closing_checks(const Profile& profile, Checks& checks);

// Adds checks called FUNCTION.NAME, which run only if the device has the function.
class FunctionChecks {
 public:
  FunctionChecks(const Profile& profile, Function function, Checks& checks)
      : profile_{profile}, function_{function}, checks_{checks} {}

  using Body = std::function<void(CheckContext&, Function)>;
  void add(std::string_view name, Rule rule, Body body, Needs needs = {}) const;
  // With the rule of a situation, or of the function itself.
  void add(std::string_view name, Situation situation, Body body) const {
    add(name, profile_.policy(situation, function_).rule, std::move(body));
  }
  void add(std::string_view name, Body body) const { add(name, profile_.spec(function_).rule, std::move(body)); }

 private:
  const Profile& profile_;
  Function function_;
  Checks& checks_;
};

}  // namespace mbconform
