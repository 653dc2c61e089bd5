// References that go round in a circle, so that no value or no login could satisfy them.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "conformance/load/profile_reader.h"

namespace mbconform {
namespace {

// `low` is at most `high` plus `slack`. A constant is the cell that stands for zero, plus that constant.
struct Ordering {
  Cell low;
  Cell high;
  std::int64_t slack;
  std::string_view entry;
};
constexpr Cell kZero{Table::kVariables, Address{0xFFFF}};

std::vector<Ordering> orderings_of(const Profile& profile) {
  std::vector<std::pair<Cell, const Entry*>> bounded;
  std::set<Cell> related;
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      bounded.emplace_back(Cell{table, segment.range.first()}, &entry);
      for (const auto& bound : {entry.min, entry.max}) {
        if (bound && bound->cell) related.insert({bounded.back().first, *bound->cell});
      }
    }
  }
  std::vector<Ordering> orderings;
  for (const auto& [cell, entry] : bounded) {
    if (entry->min && related.contains(cell))
      orderings.push_back({entry->min->cell.value_or(kZero), cell, -entry->min->constant, entry->name});
    if (entry->max && related.contains(cell))
      orderings.push_back({cell, entry->max->cell.value_or(kZero), entry->max->constant, entry->name});
  }
  return orderings;
}

// Bellman and Ford's method: the values never stop falling if the bounds contradict each other.
std::set<std::string_view> contradicting_entries(const std::vector<Ordering>& orderings) {
  // A longer chain than this is given the benefit of the doubt.
  constexpr std::size_t kMostRounds = 64;
  std::map<Cell, std::int64_t> value;
  std::map<Cell, const Ordering*> cause;
  std::optional<Cell> falling;
  for (std::size_t round = 0; round == 0 || (falling && round < kMostRounds); ++round) {
    falling.reset();
    for (const Ordering& ordering : orderings) {
      if (value[ordering.low] <= value[ordering.high] + ordering.slack) continue;
      value[ordering.low] = value[ordering.high] + ordering.slack;
      cause[ordering.low] = &ordering;
      falling = ordering.low;
    }
  }
  std::set<Cell> seen;
  while (falling && cause.contains(*falling) && seen.insert(*falling).second) falling = cause[*falling]->high;
  std::set<std::string_view> names;
  for (seen.clear(); falling && cause.contains(*falling) && seen.insert(*falling).second;
       falling = cause[*falling]->high)
    names.insert(cause[*falling]->entry);
  return names;
}

// A mode may be set at the front panel, but a login must not be behind the gate that it opens.
std::vector<bool> openable_gates(const Profile& profile) {
  std::vector<bool> can_open(profile.gates.size());
  const auto can_be_met = [&](const Condition& condition) {
    const Entry& entry = profile.entry(condition.cell);
    const auto is_openable = [&](GateIndex gate) { return can_open[gate]; };
    return !entry.is_writable() || !condition.low.cell ||
           (std::all_of(entry.needs.begin(), entry.needs.end(), is_openable) &&
            std::all_of(entry.write_needs.begin(), entry.write_needs.end(), is_openable));
  };
  for (std::size_t round = 0; round < can_open.size(); ++round) {
    for (std::size_t gate = 0; gate < can_open.size(); ++gate) {
      const std::vector<Clause>& clauses = profile.gates[gate].open;
      can_open[gate] = clauses.empty() || std::any_of(clauses.begin(), clauses.end(), [&](const Clause& clause) {
                         return std::all_of(clause.begin(), clause.end(), can_be_met);
                       });
    }
  }
  return can_open;
}

}  // namespace

void ProfileReader::refuse_cycles() const {
  if (const auto names = contradicting_entries(orderings_of(profile_)); !names.empty()) {
    const std::string_view first = *names.begin();
    root_[name_of(placed_.find(first)->second.first.table)][first].reject(fmt::format(
        "impossible bounds: those of '{}' form a cycle that no values can satisfy", fmt::join(names, "', '")));
  }
  const std::vector<bool> can_open = openable_gates(profile_);
  for (std::size_t gate = 0; gate < can_open.size(); ++gate) {
    if (!can_open[gate]) {
      root_["gates"][profile_.gates[gate].name].reject(
          fmt::format("a cycle: the login of the gate '{}' can only be written once a gate that depends on it is open",
                      profile_.gates[gate].name));
    }
  }
}

}  // namespace mbconform
