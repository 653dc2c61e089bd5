#pragma once

#include "conformance/cli/commands.h"
#include "conformance/faults/catalogue.h"
#include "conformance/link/port.h"
#include "conformance/link/tcp.h"

namespace mbconform {

// One profile's run, with everything that can be refused already checked.
struct Plan {
  std::string profile_argument;
  Node document;
  Profile profile;
  RunOptions options;
  const Fault* fault = nullptr;
  bool continues_a_journal = false;
};

Plan make_plan(const Arguments& arguments, const std::string& profile_argument);

PortOptions port_options(const Arguments& arguments, LineSettings line);
// Throws an InputError that names the option.
Endpoint endpoint_of(std::string_view option, const std::string& text);

// The words after the command's name that repeat the plan on the same target, with no secret in them.
std::string target_options(const Arguments& arguments, const Plan& plan);

// Opens the target that the user named, lets `work` at it, and completes the record. A port that cannot be opened
// gives a record that says so. On a real target, it asks before moving anything, and keeps the journal.
RunRecord on_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work);

}  // namespace mbconform
