#include "conformance/run/teardown.h"

#include <fmt/core.h>

#include <ranges>

#include "conformance/device/restore.h"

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

bool Teardown::after(CheckContext& context, bool had_a_fault) {
  const PhaseScope phase{master_.phase, Phase::kTeardown};
  for (auto& undo : std::ranges::reverse_view(context.undo)) tolerating_skips(undo);
  if (had_a_fault) {
    master_.model.forget_values();
    master_.model.belief.listen_only = false;
  }
  const bool is_there = (!had_a_fault && context.undo.empty()) || master_.recovery.find_device_again();
  NotRestored not_restored;
  if (is_there && had_a_fault) tolerating_skips([&] { device_.interlock.watch_plant_again(); });
  if (is_there)
    tolerating_skips(
        [&] { not_restored = restore(master_, device_, had_a_fault || context.may_have_changed_anything); });
  if (is_there && not_restored.unrestored.empty() && master_.ledger.lines().empty()) {
    if (!master_.guard.is_disposable()) list(not_restored.irreversible);
  } else if (!master_.recovery.power_cycle()) {
    list(not_restored.unrestored);
    give_up();
    has_left_values_ = !record_.left_changed.empty();
    if (!is_there) record_.stopped_because = fmt::format("the device stopped answering during {}", context.id);
    // A register that holds the address or the speed is the usual cause.
    if (!is_there && !master_.transport.last_write().empty())
      record_.stopped_because += "; the last write was: " + master_.transport.last_write();
  }
  return is_there;
}

void Teardown::give_up() {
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
