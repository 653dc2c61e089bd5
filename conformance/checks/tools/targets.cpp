#include "conformance/checks/tools/targets.h"

#include <fmt/format.h>

namespace mbconform {
namespace {

struct Candidate {
  AddressRange run;
  Level level;
  const Entry* first;
};

// Runs of ordinary cells that share their gates, for each level that a run may reach.
std::vector<Candidate> candidates_of(const Profile& profile, Table table) {
  std::vector<Candidate> candidates;
  for (const Level level : {Level::kWrite, Level::kDisruptive, Level::kIrreversible, Level::kNever}) {
    const std::size_t earlier = candidates.size();
    for (const Segment& segment : profile.map(table).segments()) {
      const Entry& entry = profile.entry(segment);
      if (entry.level.value_or(Level::kNever) > level || !is_ordinary(profile, {table, segment.range.first()}))
        continue;
      if (candidates.size() > earlier && candidates.back().run.after() == segment.range.first() &&
          candidates.back().first->needs == entry.needs) {
        candidates.back().run = {candidates.back().run.first(), segment.range.last()};
      } else {
        candidates.push_back({segment.range, level, &entry});
      }
    }
  }
  return candidates;
}

// Returns why there is none, if there is none.
std::variant<AddressRange, Obstacle> find_target(CheckContext& context, Table table, TargetNeeds needs) {
  std::vector<Candidate> candidates = candidates_of(context.profile, table);
  std::erase_if(candidates, [&](const Candidate& one) { return one.run.count() < needs.least; });
  const auto rank = [&](const Candidate& one) {
    return std::tuple{one.level, needs.count - std::min(needs.count, one.run.count()), one.first->needs.size(),
                      !one.first->accepts, kAddressSpace - one.run.count()};
  };
  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  Obstacle first_obstacle;
  for (const Candidate& candidate : candidates) {
    // Off the run's edge and off a byte boundary, so that a faulty write spills into cells that we watch.
    const std::size_t spare = candidate.run.count() - std::min(needs.count, candidate.run.count());
    const AddressRange target = candidate.run.slice(
        std::min<std::size_t>(spare / 2, holds_bits(table) && !context.guard.is_disposable() ? 11 : 3), needs.count);
    // One address that cannot be read must not keep a check from the others.
    std::optional<Obstacle> obstacle;
    for (const AddressRange place : {target, candidate.run.slice(spare * 3 / 4, needs.count)}) {
      if (obstacle) break;
      context.step([&] { obstacle = context.device.backup.try_prepare_write(table, place, needs.will_change); });
      if (obstacle && obstacle->empty()) return place;
    }
    if (first_obstacle.empty())
      first_obstacle = obstacle.value_or(Obstacle{"the addresses that suit this check cannot be read"});
  }
  if (!first_obstacle.empty()) return first_obstacle;
  const bool takes_scratch = context.profile.entries[Profile::kUnmapped].level == Level::kNever;
  if (!takes_scratch || context.guard.is_disposable())
    return Obstacle{"the map has no writable addresses that suit this check"};
  return context.guard.lack_of_scratch(table, needs.least);
}

bool is_dependent(const Entry& entry) { return (entry.min && entry.min->cell) || (entry.max && entry.max->cell); }

}  // namespace

bool is_ordinary(const Profile& profile, Cell cell) {
  const Entry& entry = profile.entry(cell);
  return entry.is_present() && entry.access == Access::kReadWrite && entry.level && entry.level != Level::kNever &&
         entry.steadiness != Steadiness::kLive && !entry.is_secret && entry.effects.empty() && entry.masked_bits == 0 &&
         entry.item_size == 1 && !entry.is_key && !entry.starts_as_unit && !is_dependent(entry) &&
         !profile.controls_a_gate(cell);
}

AddressRange pick_target(CheckContext& context, Table table, TargetNeeds needs) {
  const auto found = find_target(context, table, needs);
  if (const auto* obstacle = std::get_if<Obstacle>(&found)) throw CheckSkipped{*obstacle};
  return std::get<AddressRange>(found);
}

std::optional<AddressRange> try_pick_target(CheckContext& context, Table table, TargetNeeds needs) {
  const auto found = find_target(context, table, needs);
  const auto* target = std::get_if<AddressRange>(&found);
  return target != nullptr ? std::optional{*target} : std::nullopt;
}

std::uint16_t held_value(const CheckContext& context, Cell cell) {
  const Cell stored = context.profile.stored(cell);
  return context.belief.get(stored).value_or(context.ledger.original(stored).value_or(0));
}

Values held_values(const CheckContext& context, Table table, AddressRange range) {
  Values values;
  for (const Address address : range) values.push_back(held_value(context, {table, address}));
  return values;
}

ValueRange current_bounds(const CheckContext& context, const Entry& entry) {
  ValueRange bounds = entry.representable();
  if (entry.min) bounds.low = value_of(context.profile, context.belief, *entry.min).value_or(bounds.low);
  if (entry.max) bounds.high = value_of(context.profile, context.belief, *entry.max).value_or(bounds.high);
  return bounds;
}

std::uint16_t another_value(const CheckContext& context, Cell cell, std::size_t variant) {
  // Unlike bytes, both signs, and bytes that mean something to a terminal or an ASCII framer.
  constexpr std::array<std::uint16_t, 7> kPatterns{0xA55A, 0x0180, 0xFFFF, 0x8001, 0x1311, 0x0D0A, 0x3A7F};
  const Entry& entry = context.profile.entry(cell);
  const std::uint16_t held = held_value(context, cell);
  if (holds_bits(cell.table)) return static_cast<std::uint16_t>(held == 0);
  ValueRange range = current_bounds(context, entry);
  if (entry.accepts) range = {std::max(range.low, entry.accepts->low), std::min(range.high, entry.accepts->high)};
  int value = entry.number(held);
  if ((entry.accepts || entry.is_scratch) && entry.level == Level::kWrite && !entry.is_time && range.low < range.high) {
    const std::size_t pattern =
        kPatterns[(variant + cell.address.value) % kPatterns.size()] ^ (cell.address.value / 7U);
    value = range.low + static_cast<int>(pattern % static_cast<std::size_t>(range.high - range.low + 1));
    if (value != entry.number(held)) return static_cast<std::uint16_t>(value);
  }
  const bool can_rise = value < range.high && (!entry.is_time || low_byte(held) < 59);
  const bool can_fall = value > range.low && value != 0 && (!entry.is_time || low_byte(held) != 0);
  return static_cast<std::uint16_t>(can_rise && (variant % 2 == 0 || !can_fall) ? value + 1 : value - 1);
}

Values other_values(const CheckContext& context, Table table, AddressRange range, std::size_t variant) {
  Values values;
  for (const Address address : range) values.push_back(another_value(context, {table, address}, variant));
  return values;
}

std::vector<Cell> cells_of(const Profile& profile, Table table, std::string_view name, AddressRange near) {
  std::vector<Cell> cells;
  for (const Segment& segment : profile.map(table).overlapping(near)) {
    if (profile.entry(segment).name != name) continue;
    for (const Address address : segment.range) cells.push_back({table, address});
  }
  return cells;
}

}  // namespace mbconform
