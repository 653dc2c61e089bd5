#include "conformance/device/backup.h"

#include "conformance/device/device.h"
#include "conformance/safety/neighbourhood.h"

namespace mbconform {
namespace {

bool is_in_a_table(const Effect& effect) { return effect.target.table != Table::kVariables; }

}  // namespace

std::vector<Effect> table_effects_of(const FunctionSpec& spec) {
  std::vector<Effect> effects;
  for (const SubFunction& sub : spec.sub_functions)
    std::copy_if(sub.effects.begin(), sub.effects.end(), std::back_inserter(effects), is_in_a_table);
  return effects;
}

bool Backup::save(Table table, AddressRange range) {
  Ledger& ledger = master_.ledger;
  for (const AddressRange chunk : device_.cells.chunks(table, range)) {
    bool is_saved = true;
    for (const Address address : chunk) {
      const Cell cell = profile_.stored({table, address});
      const Entry& entry = profile_.entry(cell);
      save_targets(entry.effects);
      is_saved = is_saved && (entry.is_key || ledger.original(cell));
    }
    if (is_saved) continue;
    const auto values = device_.cells.try_read(table, chunk);
    if (!values) return false;
    for (const Address address : chunk) {
      const Cell cell = profile_.stored({table, address});
      if (!profile_.entry(cell).is_key) ledger.save(cell, (*values)[chunk.offset_of(address)]);
    }
  }
  return true;
}

void Backup::read_scratch() {
  constexpr std::size_t kMostReads = 8;
  if (master_.guard.is_disposable() || master_.guard.allowed() == Level::kRead) return;

  for (const Table table : {Table::kCoils, Table::kHolding}) {
    std::size_t reads = 0;
    for (const AddressRange run : profile_.runs(table, [](const Entry& entry) {
           return entry.is_scratch && entry.steadiness == Steadiness::kStable && entry.needs.empty();
         })) {
      for (const AddressRange chunk : device_.cells.chunks(table, run)) {
        const auto values = ++reads <= kMostReads ? device_.cells.try_read(table, chunk) : std::nullopt;
        for (std::size_t index = 0; values && index < values->size(); ++index)
          scratch_as_found_[{table, chunk.at(index)}] = (*values)[index];
      }
    }
  }
}

void Backup::save_scratch() {
  for (const auto& [cell, value] : scratch_as_found_) master_.ledger.save(cell, value);
}

AddressRange Backup::with_neighbours(Table table, AddressRange range) const {
  const AddressRange wide = neighbourhood(table, range);
  const TableMap& map = profile_.map(table);
  return wide.overlap({map.at(range.first()).range.first(), map.at(range.last()).range.last()}).value_or(range);
}

void Backup::save_targets(const std::vector<Effect>& effects) {
  for (const Effect& effect : effects) {
    const Cell cell = effect.target;
    if (master_.ledger.original(cell)) continue;
    const auto value = cell.table == Table::kVariables ? master_.model.belief.get(cell) : device_.cells.read_one(cell);
    if (value) master_.ledger.save(cell, *value);
  }
}

void Backup::save_reach(Function function, const SubFunction& sub) {
  save_targets(sub.effects);
  if (sub.action != Action::kCommand || std::none_of(sub.effects.begin(), sub.effects.end(), is_in_a_table)) return;
  for (const Effect& effect : table_effects_of(profile_.spec(function))) {
    save_targets({effect});
    if (const auto value = master_.ledger.original(effect.target)) master_.ledger.note_write(effect.target, value);
  }
}

std::string Backup::try_prepare_write(Table table, AddressRange range, bool will_change) {
  device_.interlock.watch_plant();
  for (const Address address : range) {
    std::string refusal = master_.guard.refusal_of(master_.guard.hazard_of_write(profile_.stored({table, address})));
    if (!refusal.empty()) return refusal;
  }
  const Entry& first = profile_.entry({table, range.first()});
  // A faulty write may spill, and in scratch that can be repaired.
  if (!save(table, first.is_scratch ? with_neighbours(table, range) : range))
    return device_.gates.closed_reason(first.needs);
  for (const Address address : range) {
    const Cell cell = profile_.stored({table, address});
    const Entry& entry = profile_.entry(cell);
    if (!device_.gates.open_for_writing(entry))
      return device_.gates.closed_reason(device_.gates.open(entry.needs) ? entry.write_needs : entry.needs);
    std::string obstacle = will_change ? verify_restorable(cell) : "";
    if (!obstacle.empty()) return obstacle;
  }
  return "";
}

void Backup::prepare_write(Table table, AddressRange range, bool will_change) {
  const std::string obstacle = try_prepare_write(table, range, will_change);
  if (!obstacle.empty()) throw CheckSkipped{obstacle};
}

bool Backup::is_restorable(Cell cell) {
  return master_.guard.hazard_of_write(cell).level <= master_.guard.allowed() &&
         save(cell.table, AddressRange{cell.address}) && verify_restorable(cell).empty();
}

// A device may hold a value that it would not take from us, and then a change could not be undone.
std::string Backup::verify_restorable(Cell cell) {
  const Entry& entry = profile_.entry(cell);
  const auto original = master_.ledger.original(cell);
  if (!original || !entry.is_writable() || entry.is_scratch || master_.guard.is_disposable()) return "";
  const int value = entry.number(*original);
  if (within_bounds(profile_, master_.model.belief, entry, value) == Truth::kNo &&
      master_.model.belief.get(cell) == original) {
    return "a register holds a value outside its range, which could not be put back";
  }
  const bool is_sure = entry.access == Access::kReadWrite && entry.accepts && entry.accepts->contains(value);
  if (is_sure || restorable_.contains(cell)) return "";
  if (!device_.cells.write(cell, *original))
    return "the device refuses a write of the value that it holds, as its manual allows";
  restorable_.insert(cell);
  return "";
}

}  // namespace mbconform
