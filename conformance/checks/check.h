#pragma once

#include <functional>

#include "conformance/device/device.h"
#include "core/base/random.h"

namespace mbconform {

// What one run has found out, beyond what its profile holds.
struct RunFacts {
  std::optional<Unit> absent_unit;
  int address_base = 0;
  std::optional<int> stated_address_base;  // The user's.
  // Functions whose plainest request failed, and the check that said so.
  std::map<Function, std::string> broken_functions;
  std::set<Function> faulted_functions;  // Any failure at all.
  std::vector<std::string> undeclared;   // Addresses that the device has after the end of its listed map.
  std::vector<MapSpan> failed_addresses;
  std::set<Table> surveyed;
  Instant started_at;
  Duration survey_time{};
  bool has_failed = false;
  bool has_judged = false;  // Some check was not skipped.
};

inline std::string stopped_message(const std::string& check) {
  return "stopped by the fault that " + check + " reports";
}

// Everything that a check works with, for one attempt.
struct CheckContext {
  Session& session;
  Device& device;
  const Profile& profile;
  RunFacts& facts;
  const std::string& id;
  const Rule& rule;
  Random random;

  std::string note;                         // Goes with a pass: what was covered, or what was not.
  std::vector<std::function<void()>> undo;  // Run last to first when the check ends, however it ends.

  bool may_have_changed_anything = false;  // As a check that fails may have.

  // The device broke the check's own rule.
  void report(std::string message, Attribution attribution, Severity severity = Severity::kFail) const {
    session.raise(Violation{{severity, id, rule, std::move(message)}, attribution, id});
  }
};

// It passes by returning. Session and CheckContext throw to fail it, and anything may throw CheckSkipped.
struct Check {
  std::string id;
  Rule rule;
  std::function<void(CheckContext&)> run;
  std::optional<Function> establishes;  // If this fails, other checks of the function are pointless.
  Circumstance explains = Circumstance::kNone;
  bool is_about_the_run = false;  // So every shard needs it.
};
using Checks = std::vector<Check>;

// Every check that the profile calls for, in the order in which they run. They depend on the profile alone, and not
// on what a device turns out to have, so that their ids are stable.
Checks generate_checks(const Profile& profile, Mode mode);

}  // namespace mbconform
