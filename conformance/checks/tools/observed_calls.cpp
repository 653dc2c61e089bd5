#include "conformance/checks/tools/observed_calls.h"

#include <fmt/core.h>

#include "conformance/checks/tools/calls.h"

namespace mbconform {
namespace {

// What the command could touch: its targets, what it must keep, and the targets of its sister commands.
std::set<Cell> cells_to_observe(const FunctionSpec& spec, const SubFunction& sub) {
  std::set<Cell> cells{sub.keeps.begin(), sub.keeps.end()};
  for (const SubFunction& sister : spec.sub_functions) {
    for (const Effect& effect : sister.effects) {
      if (&sister == &sub || effect.target.table != Table::kVariables) cells.insert(effect.target);
    }
  }
  return cells;
}

}  // namespace

std::optional<std::uint16_t> observe(Bench& bench, Cell cell) {
  if (cell.table == Table::kVariables && shower_of(bench, cell) == nullptr) return std::nullopt;
  return bench.device.look_at(cell);
}

void call_and_observe(Bench& bench, Function function, const SubFunction& sub, std::uint16_t data) {
  std::map<Cell, std::uint16_t> before;
  for (const Cell cell : cells_to_observe(bench.profile.spec(function), sub)) {
    if (const auto value = observe(bench, cell)) before[cell] = *value;
  }
  // No manual says what a device holds after it takes data that is out of range.
  if (call(bench, function, sub, data).is_served() && sub.data && data > sub.data->high) return;
  for (const auto& [cell, old_value] : before) {
    const auto due = bench.session.belief.get(cell);
    const auto now = observe(bench, cell);
    if (!due || !now || now == due) continue;
    // A variable moves by itself, so only the plainest outcomes count: not changed at all, or wiped.
    if (cell.table == Table::kVariables && (*due == old_value ? *now != 0 : *now != old_value)) continue;

    const bool cannot_repeat = *due == old_value && cell.table == Table::kVariables;
    bench.report(fmt::format("after {} with data {}, {} is {}; it was {}, and should be {}", sub.name, data,
                             bench.profile.entry(cell).name, *now, old_value, *due),
                 cannot_repeat ? Proof::kSeenOnce : Proof::kDoubt);
  }
}

}  // namespace mbconform
