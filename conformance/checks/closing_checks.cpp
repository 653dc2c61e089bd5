// What came up outside the checks, so that no retry hides anything.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/stray_bytes.h"

namespace mbconform {
namespace {

void background_replies(CheckContext& context) {
  const BackgroundLog& background = context.master.background;
  if (std::optional<Violation> violation = background.unexplained(context.faults))
    throw CheckFailed{*std::move(violation)};
  expect_no_stray_bytes(context);
  if (const std::string doubt = background.doubt(); !doubt.empty()) throw CheckUndecided{doubt};
  if (!context.faults.has_judged) throw CheckSkipped{"no other check ran"};
}

}  // namespace

void add_closing_checks(const Profile& /*profile*/, Checks& checks) {
  checks.push_back(
      {.id = "line.other-replies",
       .rule = {"The replies during the survey and while values are put back are right too, and the line is clean.",
                "Serial Line V1.02, 2.4.2"},
       .body = background_replies,
       .is_about_the_run = true});
}

}  // namespace mbconform
