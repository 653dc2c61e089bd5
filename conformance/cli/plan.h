#pragma once

#include "conformance/cli/commands.h"

namespace mbconform {

// One profile's run, with everything that can be refused already checked.
struct Plan {
  std::string profile_argument;
  Node document;
  Profile profile;
  RunOptions options;
  bool continues_a_journal = false;
  std::string intent;  // What will be sent, if not the generated checks. It is for the question before acting.
};

Plan make_plan(const Arguments& arguments, const std::string& profile_argument);

// The words after the command's name that repeat the plan on the same target, with no secret in them.
std::string target_options(const Arguments& arguments, const Plan& plan);

}  // namespace mbconform
