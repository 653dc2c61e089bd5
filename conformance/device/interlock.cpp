#include "conformance/device/interlock.h"

#include <utility>

#include "conformance/device/device.h"
#include "core/pdu/build.h"

namespace mbconform {

void Interlock::watch_plant() {
  Guard& guard = master_.guard;
  if (std::exchange(has_watched_, true) || profile_.idle.empty() || guard.allowed() == Level::kRead) return;
  guard.set_plant_is_idle(guard.is_disposable());
  if (guard.is_disposable()) return;
  for (const Condition& condition : profile_.idle) device_.cells.read_one(condition.cell);
  is_at_work_ = is_at_work_ || holds(profile_, master_.model.belief, profile_.idle) != Truth::kYes;
  guard.set_plant_is_idle(!is_at_work_);
  for (GateIndex gate = 0; gate < profile_.gates.size(); ++gate) {
    for (const Clause& clause : profile_.gates[gate].open) {
      for (const Condition& condition : clause) {
        if (!is_at_work_ && is_hidden(condition) && !master_.model.belief.get(condition.cell))
          sense_lock(gate, condition);
      }
    }
  }
  guard.set_plant_is_idle(!is_at_work_);
  if (is_at_work_) {
    master_.notes.replace(Notes::Topic::kPlantAtWork,
                          "the device is at work (it is running its process, or somebody is using it), so nothing is "
                          "sent that could stop it");
  }
}

void Interlock::take_plant_for_idle() {
  has_watched_ = true;
  master_.guard.set_plant_is_idle(true);
}

void Interlock::watch_plant_again() {
  if (profile_.idle.empty() || !has_watched_ || master_.link.has_virtual_time()) return;
  for (const auto& [cell, line] : master_.ledger.lines()) {
    const auto is_this = [&cell](const Condition& condition) { return condition.cell == cell; };
    // Then it may be the run's own doing.
    if (line.was_addressed &&
        (cell.table == Table::kVariables || std::any_of(profile_.idle.begin(), profile_.idle.end(), is_this)))
      return;
  }
  for (const Gate& gate : profile_.gates) {
    for (const Clause& clause : gate.open) {
      for (const Condition& condition : clause) {
        if (is_hidden(condition)) master_.model.belief.set(condition.cell, std::nullopt);
      }
    }
  }
  begin_check();
  watch_plant();
}

// No read shows this lock. Writing a register's own value to it does, and changes nothing.
void Interlock::sense_lock(GateIndex gate, const Condition& hidden) {
  const std::vector<Cell> cells = sample_cells(profile_, [&](const Entry& entry) {
    return entry.write_needs == std::vector{gate} && entry.needs.empty() && entry.access == Access::kReadWrite &&
           entry.level == Level::kWrite && entry.accepts;
  });
  for (const Cell cell : cells) {
    const std::vector<Function> functions = device_.cells.writers(cell.table);
    if (functions.empty() || !device_.backup.save(cell.table, AddressRange{cell.address})) continue;
    const Pdu request = write_request(functions.front(), cell.address, master_.ledger.original(cell).value_or(0));
    if (Answer::of(master_.transport.send(request, Expecting::kReply).pdu).is_served()) {
      return master_.model.belief.set(hidden.cell, static_cast<std::uint16_t>(hidden.low.constant));
    }
  }
  is_at_work_ = !cells.empty();
}

}  // namespace mbconform
