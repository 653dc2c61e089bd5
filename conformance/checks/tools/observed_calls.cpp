#include "conformance/checks/tools/observed_calls.h"

#include <fmt/format.h>

#include "conformance/checks/tools/calls.h"
#include "core/model/secrets.h"

namespace mbconform {
namespace {

// With secrets masked.
std::string shown(const CheckContext& context, Cell cell, std::uint16_t value) {
  return value_text(context.profile, context.belief, context.profile.entry(cell), value);
}

// What the command could touch: its targets, what it must keep, and the targets of its function's other commands.
std::set<Cell> cells_to_observe(const FunctionSpec& spec, const SubFunction& sub) {
  std::set<Cell> cells{sub.keeps.begin(), sub.keeps.end()};
  for (const Effect& effect : sub.effects) cells.insert({effect.target, effect.may_become.value_or(effect.target)});
  for (const Effect& effect : table_effects_of(spec)) cells.insert(effect.target);
  return cells;
}

// The source is a live value, such as a position, so this judges only while it holds still.
void expect_old_or_copied(CheckContext& context, const SubFunction& sub, const Effect& effect,
                          const std::map<Cell, std::uint16_t>& before) {
  constexpr int kNoise = 8;
  const Cell source = effect.may_become.value_or(Cell{});
  const auto now = observe(context, effect.target);
  const auto source_now = observe(context, source);
  if (!now || !source_now || !before.contains(source) || !before.contains(effect.target) ||
      now == before.at(effect.target))
    return;
  if (std::abs(*source_now - before.at(source)) > kNoise || std::abs(*now - *source_now) <= 2 * kNoise) return;
  context.report(
      fmt::format("after {}, {} is {}; it was {}, and {} is {}", sub.name, context.profile.entry(effect.target).name,
                  shown(context, effect.target, *now), shown(context, effect.target, before.at(effect.target)),
                  context.profile.entry(source).name, shown(context, source, *source_now)),
      Attribution::kDeviceOrChance);
}

}  // namespace

std::optional<std::uint16_t> observe(CheckContext& context, Cell cell) {
  if (cell.table == Table::kVariables && diagnostic_that_shows(context, cell) == nullptr) return std::nullopt;
  return context.device.cells.read_one(cell);
}

void call_and_observe(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data) {
  std::map<Cell, std::uint16_t> before;
  for (const Cell cell : cells_to_observe(context.profile.spec(function), sub)) {
    context.step([&] {
      if (const auto value = observe(context, cell)) before[cell] = *value;
    });
  }
  // No manual says what a device holds after it takes data that is out of range.
  if (call(context, function, sub, data).is_served() && sub.data && data > sub.data->high) return;
  for (const Effect& effect : sub.effects) {
    if (effect.may_become) expect_old_or_copied(context, sub, effect, before);
  }
  for (const auto& [cell, old_value] : before) {
    if (cell.table != Table::kVariables && context.profile.entry(cell).steadiness == Steadiness::kLive) continue;
    const auto due = context.belief.get(cell);
    const auto now = observe(context, cell);
    if (!due || !now || now == due) continue;
    // A variable moves by itself, so only the plainest outcomes count: not changed at all, or wiped.
    if (cell.table == Table::kVariables && (*due == old_value ? *now != 0 : *now != old_value)) continue;

    const bool cannot_repeat = *due == old_value && cell.table == Table::kVariables;
    Violation violation =
        context.own_violation(fmt::format("after {} with data {}, {} is {}; it was {}, and should be {}", sub.name,
                                          data, context.profile.entry(cell).name, shown(context, cell, *now),
                                          shown(context, cell, old_value), shown(context, cell, *due)),
                              cannot_repeat ? Attribution::kDevice : Attribution::kDeviceOrChance);
    violation.finding.cell = cell;
    context.session.raise(std::move(violation));
  }
}

}  // namespace mbconform
