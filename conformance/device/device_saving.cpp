// What comes before a change: saving the old value, and making sure that there is a way back.

#include <utility>

#include "conformance/device/device.h"
#include "conformance/safety/neighbourhood.h"

namespace mbconform {

bool Device::remember(Table table, AddressRange range) {
  Ledger& ledger = session_.ledger;
  for (const AddressRange chunk : chunks(table, range)) {
    bool is_saved = true;
    for (const Address address : chunk) {
      const Cell cell = profile_.stored({table, address});
      const Entry& entry = profile_.entry(cell);
      remember_targets(entry.effects);
      is_saved = is_saved && (entry.is_key || ledger.original(cell));
    }
    if (is_saved) continue;
    const auto values = try_read(table, chunk);
    if (!values) return false;
    for (const Address address : chunk) {
      const Cell cell = profile_.stored({table, address});
      if (!profile_.entry(cell).is_key) ledger.remember(cell, (*values)[chunk.offset_of(address)]);
    }
  }
  return true;
}

void Device::read_scratch() {
  constexpr std::size_t kMostReads = 8;
  if (session_.guard.is_disposable() || session_.guard.allowed() == Level::kRead) return;
  const bool was_winding_up = std::exchange(session_.is_winding_up, true);
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    std::size_t reads = 0;
    for (const AddressRange run : profile_.runs(table, [](const Entry& entry) {
           return entry.is_scratch && entry.steadiness == Steadiness::kStable && entry.needs.empty();
         })) {
      for (const AddressRange chunk : chunks(table, run)) {
        const auto values = ++reads <= kMostReads ? try_read(table, chunk) : std::nullopt;
        for (std::size_t index = 0; values && index < values->size(); ++index)
          scratch_as_found_[{table, chunk.at(index)}] = (*values)[index];
      }
    }
  }
  session_.is_winding_up = was_winding_up;
}

void Device::remember_scratch() {
  for (const auto& [cell, value] : scratch_as_found_) session_.ledger.remember(cell, value);
}

AddressRange Device::with_neighbours(Table table, AddressRange range) const {
  const AddressRange wide = neighbourhood(table, range);
  const TableMap& map = profile_.map(table);
  return wide.overlap({map.at(range.first()).range.first(), map.at(range.last()).range.last()}).value_or(range);
}

void Device::remember_targets(const std::vector<Effect>& effects) {
  for (const Effect& effect : effects) {
    const Cell cell = effect.target;
    if (session_.ledger.original(cell)) continue;
    const auto value = cell.table == Table::kVariables ? session_.belief.get(cell) : look_at(cell);
    if (value) session_.ledger.remember(cell, *value);
  }
}

void Device::remember_reach(Function function, const SubFunction& sub) {
  remember_targets(sub.effects);
  const auto is_in_a_table = [](const Effect& effect) { return effect.target.table != Table::kVariables; };
  if (sub.action != Action::kCommand || std::none_of(sub.effects.begin(), sub.effects.end(), is_in_a_table)) return;
  for (const SubFunction& sibling : profile_.spec(function).sub_functions) {
    for (const Effect& effect : sibling.effects) {
      if (!is_in_a_table(effect)) continue;
      remember_targets({effect});
      if (const auto value = session_.ledger.original(effect.target)) session_.ledger.note_write(effect.target, value);
    }
  }
}

std::string Device::try_prepare_write(Table table, AddressRange range, bool will_change) {
  watch_plant();
  for (const Address address : range) {
    std::string refusal = session_.guard.refusal_of(session_.guard.hazard_of_write(profile_.stored({table, address})));
    if (!refusal.empty()) return refusal;
  }
  const Entry& first = profile_.entry({table, range.first()});
  // A faulty write may spill, and in scratch that can be repaired.
  if (!remember(table, first.is_scratch ? with_neighbours(table, range) : range)) return closed_reason(first.needs);
  for (const Address address : range) {
    const Cell cell = profile_.stored({table, address});
    const Entry& entry = profile_.entry(cell);
    if (!open_for_writing(entry)) return closed_reason(open(entry.needs) ? entry.write_needs : entry.needs);
    std::string obstacle = will_change ? verify_restorable(cell) : "";
    if (!obstacle.empty()) return obstacle;
  }
  return "";
}

void Device::prepare_write(Table table, AddressRange range, bool will_change) {
  const std::string obstacle = try_prepare_write(table, range, will_change);
  if (!obstacle.empty()) throw CheckSkipped{obstacle};
}

bool Device::is_restorable(Cell cell) {
  return session_.guard.hazard_of_write(cell).level <= session_.guard.allowed() &&
         remember(cell.table, AddressRange{cell.address}) && verify_restorable(cell).empty();
}

// A device may hold a value that it would not take from us, and then a change could not be undone.
std::string Device::verify_restorable(Cell cell) {
  const Entry& entry = profile_.entry(cell);
  const auto original = session_.ledger.original(cell);
  if (!original || !entry.is_writable() || entry.is_scratch || session_.guard.is_disposable()) return "";
  const int value = entry.number(*original);
  if (within_bounds(profile_, session_.belief, entry, value) == Truth::kNo && session_.belief.get(cell) == original) {
    return "a register holds a value outside its range, which could not be put back";
  }
  const bool is_sure = entry.access == Access::kReadWrite && entry.accepts && entry.accepts->contains(value);
  if (is_sure || restorable_.contains(cell)) return "";
  if (!write(cell, *original)) return "the device refuses a write of the value that it holds, as its manual allows";
  restorable_.insert(cell);
  return "";
}

}  // namespace mbconform
