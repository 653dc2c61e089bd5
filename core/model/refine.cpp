#include "core/model/refine.h"

namespace mbconform {
namespace {

void shift_down(Cell& cell) {
  if (cell.table != Table::kVariables) cell.address = cell.address.plus(-1).value_or(cell.address);
}

void shift_down(Operand& operand) {
  if (operand.cell) shift_down(*operand.cell);
}

void shift_down(Condition& condition) {
  shift_down(condition.cell);
  shift_down(condition.low);
  shift_down(condition.high);
}

void shift_down(Assignment& assignment) { shift_down(assignment.cell); }
void shift_down(Effect& effect);

template <class Item>
void shift_down(std::vector<Item>& items) {
  for (Item& item : items) shift_down(item);
}

void shift_down(Effect& effect) {
  shift_down(effect.target);
  shift_down(effect.operand);
  shift_down(effect.only_if);
  if (effect.may_become) shift_down(*effect.may_become);
}

void shift_references(Profile& profile) {
  for (Entry& entry : profile.entries) {
    if (entry.min) shift_down(*entry.min);
    if (entry.max) shift_down(*entry.max);
    shift_down(entry.effects);
  }
  for (Gate& gate : profile.gates) {
    shift_down(gate.open);
    shift_down(gate.unsure);
  }
  for (FunctionSpec& spec : profile.functions) {
    for (SubFunction& sub : spec.sub_functions) shift_down(sub.effects);
  }
  shift_down(profile.idle);
  shift_down(profile.secret_cells);
  shift_down(profile.reference.start_states);
  if (profile.unit_cell) shift_down(*profile.unit_cell);
  if (profile.port_switch) shift_down(*profile.port_switch);
  if (profile.watchdog) {
    shift_down(profile.watchdog->seconds);
    shift_down(profile.watchdog->effects);
  }
}

}  // namespace

void set_addresses(Profile& profile, Table table, std::span<const AddressRange> present,
                   std::span<const AddressRange> absent) {
  Entry found = profile.entries[profile.unsurveyed[index_of(table)].value_or(Profile::kUnmapped)];
  found.presence = Presence::kPresent;
  const EntryIndex found_index = profile.add(std::move(found));
  TableMap& map = profile.map(table);
  for (const AddressRange range : absent) map.assign(range, Profile::kUnmapped);
  for (const AddressRange range : present) map.assign(range, found_index);
  map.merge();
  profile.unsurveyed[index_of(table)].reset();
}

void set_whole_table(Profile& profile, Table table, std::span<const AddressRange> present) {
  set_addresses(profile, table, present, std::array{AddressRange::everything()});
}

void set_scratch(Profile& profile, Table table, std::span<const AddressRange> scratch) {
  const TableMap confined = profile.map(table);
  for (const AddressRange range : scratch) {
    change_entries(profile, table, range, [](Entry& entry) {
      if (!entry.is_present() || entry.level) return;
      entry.level = Level::kWrite;
      if (!entry.is_writable() || !entry.is_readable()) return;
      entry.is_scratch = true;
      entry.access = Access::kReadWrite;
      if (entry.steadiness == Steadiness::kPlain) entry.steadiness = Steadiness::kStable;
    });
  }
  for (const Segment& segment : confined.segments()) {
    // Nothing could be reached without logging in.
    if (!profile.is_login({table, segment.range.first()})) profile.entries[segment.entry].level = Level::kNever;
  }
}

void set_address_base(Profile& profile, int base) {
  profile.address_base_is_unstated = false;
  if (base == 0) return;
  for (const Table table : kWireTables) {
    TableMap shifted{Profile::kUnmapped};
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const auto last = segment.range.last().plus(-1);
      if (last && segment.entry != Profile::kUnmapped) {
        shifted.assign({segment.range.before().value_or(Address{0}), *last}, segment.entry);
      }
    }
    profile.maps[index_of(table)] = shifted;
  }
  shift_references(profile);
}

}  // namespace mbconform
