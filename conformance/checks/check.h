#pragma once

#include <functional>
#include <map>

#include "conformance/device/device.h"
#include "conformance/verdict/faults_so_far.h"
#include "core/base/random.h"

namespace mbconform {

// What came of a function's plainest request.
enum class FunctionState : std::uint8_t {
  kSound,
  kFaulty,    // Its own checks go on. Those about other things leave it out.
  kUnusable,  // It gets no reply that a check could work with.
};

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
  // The rest depends on the device alone. Any check that needs one of these finds it out, so none depends on another.
  std::map<Function, FunctionState> functions;
  std::map<ByteString, bool> right_refusals;  // By the request.
  std::vector<Unit> answering_units;          // Other than the device's own.
  std::vector<Pdu> witnesses;                 // Reads that the device answered rightly before the first check.
  std::vector<Pdu> written_witnesses;         // The same for writes, on virtual time.
  std::optional<bool> serves_two_connections;
  bool survey_met_faults = false;
  bool user_says_alone = false;
  bool is_alone = false;  // No other device is on the bus: the user says so, or the target is disposable.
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
  bool wants_a_restart = false;      // A disposable target is then restarted, after its values have been put back.
  std::vector<Violation> sought;     // A check that is being repeated ends once it has met all of these.
  std::optional<Function> function;  // The one that the check is about.
  Moment moment = Moment::kAny;
  Duration time_of_failed_steps{};
  std::size_t deaths = 0;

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
    session.raise(own_violation(std::move(message), attribution, severity));
  }
  [[nodiscard]] Violation own_violation(std::string message, Attribution attribution,
                                        Severity severity = Severity::kFail) const {
    return {make_finding({FindingKind::kCheckRule, id}, rule, std::move(message), severity), attribution, id, function};
  }

  // Runs a part of the check that the other parts do not depend on. If it fails, the failure is noted, the device is
  // brought back in step, and the check goes on, unless that could do harm or would take too long.
  void step(const std::function<void()>& part);
  [[nodiscard]] bool has_gone_past_a_failure() const { return !session.noted().failures.empty(); }
  // Sends one request as a step. If that fails, the response is silence.
  Response ask_as_a_step(Bytes request);
  // Runs a part whose failure is not this check's, and returns that failure. The check fails only if it cannot go on.
  std::optional<Violation> quietly(const std::function<void()>& part);
  // Sends one request in that way.
  std::optional<Violation> ask_once_quietly(Bytes request);
  // The same, but the request is repeated if the line could be to blame.
  std::optional<Violation> ask_quietly(Bytes request);
};

// Runs `step`, and returns the violation that failed it, if one did. Unless the violation has evidence of its own, it
// gets the last `exchanges` exchanges. Nothing else catches a failed check.
template <class Step>
std::optional<Violation> failure_of(const CheckContext& context, std::size_t exchanges, Step step) {
  try {
    step();
    return std::nullopt;
  } catch (CheckFailed& failure) {
    if (failure.violation.exchanges.empty())
      failure.violation.exchanges = context.transport.evidence().records(exchanges);
    return std::move(failure.violation);
  }
}
inline constexpr std::size_t kExchangesOfAFailure = 6;

// What a check cannot do without.
struct Needs {
  bool serial_line = false;   // Modbus TCP has no such check.
  bool exact_timing = false;  // It is skipped on a link that cannot show the device's timing.
  Hazard level;               // It is skipped unless this is allowed. The guard still sees each frame.
  std::optional<Function>
      function;  // It is skipped if the device lacks this, or if its plainest request gets no usable reply.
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

  bool is_about_the_run = false;  // It judges what the other checks did, so every shard has it.

  int revision = kFirstRevision;  // Of the checks, when this one last became able to find more.
  // It leaves the device ready for the next request, and its failures are looked into. A user's vector need not.
  bool is_generated = false;

  // Skips the check unless its needs are met, and then runs its body.
  void run(CheckContext& context) const;
};
using Checks = std::vector<Check>;

// Every check that the profile calls for, in the order in which they run. They depend on the profile alone, and not
// on what a device turns out to have, so that their ids are stable.
Checks generate_checks(const Profile& profile, Mode mode);

}  // namespace mbconform
