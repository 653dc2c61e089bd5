#pragma once

#include <functional>

#include "conformance/device/device.h"
#include "conformance/verdict/verdicts.h"
#include "core/base/random.h"

namespace mbconform {

// What one run has found out about its device, beyond what the profile holds.
struct RunFacts {
  std::optional<Unit> absent_unit;
  int address_base = 0;
  std::optional<int> stated_address_base;  // The user's.
  std::vector<std::string> undeclared;     // Addresses that the device has after the end of its listed map.
  // The tables that are served and were surveyed, where finding nothing leaves no verdict. None, if the profile has a
  // map and says that it may lack addresses.
  std::set<Table> surveyed;
  std::vector<std::string> unfinished_surveys;  // The notes on tables whose survey ran out of budget.
  Instant started_at;
  Duration survey_time{};
};

// Everything that a check works with, for one attempt.
struct CheckContext {
  Master& master;
  Device& device;
  RunFacts& facts;
  const FaultsSoFar& faults;
  const std::string& id;
  const Rule& rule;
  Random random;

  std::string note;                         // Goes with a pass: what was covered, or what was not.
  std::vector<std::function<void()>> undo;  // Run last to first when the check ends, however it ends.
  bool may_have_changed_anything = false;   // Every saved value is then verified, as it is after a failure.

  // The parts of the master.
  Session& session = master.session;
  Transport& transport = master.transport;
  Recovery& recovery = master.recovery;
  Timing& timing = master.timing;
  Guard& guard = master.guard;
  Ledger& ledger = master.ledger;
  Notes& notes = master.notes;
  Link& link = master.link;
  const LineSettings& line = master.line;
  DeviceModel& model = master.model;
  const Profile& profile = model.profile;
  DeviceState& belief = model.belief;
  const Pdu& probe = model.probe;

  // The device broke the check's own rule.
  void report(std::string message, Attribution attribution, Severity severity = Severity::kFail) const {
    session.raise(
        Violation{make_finding({FindingKind::kCheckRule, id}, rule, std::move(message), severity), attribution, id});
  }
};

// What a check cannot do without.
struct Needs {
  bool serial_line = false;          // Modbus TCP has no such check.
  bool exact_timing = false;         // It is skipped on a link that cannot show the device's timing.
  Hazard level;                      // It is skipped unless this is allowed. The guard still sees each frame.
  std::optional<Function> function;  // It is skipped if the device lacks this, or if its plainest request failed.
};
inline constexpr Needs kNeedsSerialLine{.serial_line = true};
inline constexpr Needs kNeedsExactTiming{.serial_line = true, .exact_timing = true};
inline constexpr Needs kNeedsBroadcast{.serial_line = true, .level = {Level::kDisruptive, "it sends a broadcast"}};

// It passes by returning. The session and the context throw to fail it, and anything may throw CheckSkipped.
struct Check {
  std::string id;
  Rule rule;
  std::function<void(CheckContext&)> body;
  Needs needs;
  Consequences consequences;
  bool is_about_the_run = false;  // It judges what the other checks did, so every shard has it.

  // Skips the check unless its needs are met, and then runs its body.
  void run(CheckContext& context) const;
};
using Checks = std::vector<Check>;

// Every check that the profile calls for, in the order in which they run. They depend on the profile alone, and not
// on what a device turns out to have, so that their ids are stable.
Checks generate_checks(const Profile& profile, Mode mode);

}  // namespace mbconform
