// What came up outside the checks, so that no retry hides anything.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/stray_bytes.h"

namespace mbconform {
namespace {

void background_replies(CheckContext& context) {
  Session& session = context.session;
  for (const Violation& item : session.set_aside) {
    // A check will have met the same fault, and explained it better.
    const bool is_reported = item.function && context.facts.faulted_functions.contains(*item.function);
    if (is_reported || (context.facts.has_failed && item.attribution != Attribution::kDevice)) continue;
    Violation violation = item;
    violation.attribution = Attribution::kDevice;  // It was repeated at the time.
    throw CheckFailed{std::move(violation)};
  }
  expect_no_stray_bytes(context);
  if (!session.bench_sign.empty()) throw CheckUndecided{session.bench_sign};
  if (session.recovered_count > 0) {
    throw CheckUndecided{fmt::format(
        "{} requests of the survey or of restoring got a damaged reply or none, and a good one when repeated",
        session.recovered_count)};
  }
  if (!context.facts.has_judged) throw CheckSkipped{"no other check ran"};
}

}  // namespace

void add_closing_checks(const Profile& /*profile*/, Checks& checks) {
  checks.push_back(
      {std::string{kClosingCheck},
       {"The replies during the survey and while values are put back are right too, and the line is clean.",
        "Serial Line V1.02, 2.4.2"},
       background_replies,
       {},
       Circumstance::kNone,
       true});
}

}  // namespace mbconform
