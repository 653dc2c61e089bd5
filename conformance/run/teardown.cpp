#include "conformance/run/teardown.h"

#include <fmt/format.h>

#include <ranges>

#include "conformance/device/left_changed.h"
#include "conformance/device/restore.h"
#include "conformance/device/whole_values.h"

namespace mbconform {
namespace {

void tolerating_skips(const std::function<void()>& step) {
  try {
    step();
  } catch (const CheckSkipped&) {
    // What the step was for stays in the ledger, or shows as a device that does not answer.
  }
}

}  // namespace

bool Teardown::after(CheckContext& context, Aftermath aftermath) {
  const bool had_a_fault = aftermath != Aftermath::kNothing;
  const PhaseScope phase{master_.phase, Phase::kTeardown};
  note_unchanged_cells(master_);
  for (auto& undo : std::ranges::reverse_view(context.undo)) tolerating_skips(undo);
  if (had_a_fault) {
    master_.model.forget_values();
    master_.model.belief.listen_only = false;
  }
  const bool is_there =
      (!had_a_fault && context.undo.empty()) ||
      (aftermath == Aftermath::kLoss ? master_.recovery.await_device(0s) : master_.recovery.find_device_again());
  const std::size_t given_up_before = master_.ledger.given_up_on().size();
  std::vector<std::string> irreversible;
  if (is_there && had_a_fault) tolerating_skips([&] { device_.interlock.watch_plant_again(); });
  const RestoreAfter occasion =
      had_a_fault || context.may_have_changed_anything ? RestoreAfter::kFault : RestoreAfter::kSuccess;
  if (is_there) tolerating_skips([&] { irreversible = restore(master_, device_, occasion); });
  if (!master_.guard.is_disposable()) list(irreversible);
  const bool is_restored =
      is_there && master_.ledger.lines().empty() && master_.ledger.given_up_on().size() == given_up_before;
  const bool is_restarted =
      (!is_restored || aftermath >= Aftermath::kFailure || context.wants_a_restart) && master_.recovery.power_cycle();
  if (is_there && !is_restarted && aftermath >= Aftermath::kFailure) expect_in_step(context);
  if (is_restored || is_restarted) {
    if (master_.guard.is_disposable()) master_.ledger.forget_pending_restores();
  } else if (is_there) {
    master_.ledger.abandon();
  } else {
    give_up();
    has_left_values_ = !record_.left_changed.empty();
    record_.stopped_because = fmt::format("the device stopped answering during {}", context.id);
    // A register that holds the address or the speed is the usual cause.
    if (!master_.transport.last_write().empty())
      record_.stopped_because += "; the last write was: " + master_.transport.last_write();
  }
  return is_there;
}

// A device that gets even the probe wrong would fail every later check.
void Teardown::expect_in_step(const CheckContext& context) {
  constexpr int kMostTries = 4;
  const std::vector<Pdu>& witnesses = context.facts.witnesses;
  if (witnesses.empty()) return;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const std::optional<Violation> violation = master_.session.try_ask(witnesses.front());
    // The value may be wrong for reasons of its own, and a poor line is for the verdicts to weigh.
    if (!violation || violation->attribution != Attribution::kDevice || violation->finding.is_superficial ||
        violation->finding.severity == Severity::kWarn || violation->kind() == FindingKind::kWrongValue)
      return;
    master_.transport.wait(250ms * (1 << tries));
    master_.recovery.find_device_again();
  }
  record_.stopped_because = fmt::format(
      "since the check {0}, the device gives wrong answers to a read that it answered correctly before. Restart it, "
      "and run again "
      "with --skip {0}",
      context.id);
}

bool Teardown::explains(const Violation& violation) {
  const PhaseScope phase{master_.phase, Phase::kTeardown};
  bool is_explained = false;
  tolerating_skips([&] { is_explained = recognise_whole_values(master_, device_, violation); });
  if (!master_.ledger.lines().empty()) tolerating_skips([&] { restore(master_, device_, RestoreAfter::kSuccess); });
  return is_explained;
}

void Teardown::finish() {
  // A value that moves by itself may do so only every few seconds.
  constexpr Duration kTimeToWatchSuspects = 12s;
  if (has_given_up_) return;
  const PhaseScope phase{master_.phase, Phase::kTeardown};
  if (master_.guard.writes().frames > 0) tolerating_skips([&] { restore(master_, device_, RestoreAfter::kRun); });
  if (!master_.ledger.lines().empty()) master_.ledger.abandon();
  list(unrestored_changes(master_));
  has_left_values_ = !master_.ledger.given_up_on().empty();
  list(suspected_changes(master_.model.profile,
                         device_.surroundings.remaining_suspects(record_.was_interrupted ? 0s : kTimeToWatchSuspects)));
}

void Teardown::give_up() {
  has_given_up_ = true;
  list(unrestored_changes(master_));
  list(suspected_changes(master_.model.profile, device_.surroundings.suspects()));
  list(possible_changes(master_));
  const PhaseScope phase{master_.phase, Phase::kTeardown};
  master_.ledger.abandon();
}

void Teardown::list(const std::vector<std::string>& changes) {
  std::vector<std::string>& listed = record_.left_changed;
  std::copy_if(changes.begin(), changes.end(), std::back_inserter(listed),
               [&](const std::string& change) { return std::count(listed.begin(), listed.end(), change) == 0; });
}

}  // namespace mbconform
