#include "conformance/device/backup.h"

#include <fmt/format.h>

#include <numeric>

#include "conformance/device/chunks.h"
#include "conformance/device/device.h"
#include "conformance/safety/neighbourhood.h"
#include "core/model/secrets.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

AddressRange with_neighbours(const TableMap& map, Table table, AddressRange range) {
  return neighbourhood(table, range)
      .overlap({map.at(range.first()).range.first(), map.at(range.last()).range.last()})
      .value_or(range);
}

bool is_in_a_table(const Effect& effect) { return effect.target.table != Table::kVariables; }

}  // namespace

std::vector<Effect> table_effects_of(const FunctionSpec& spec) {
  std::vector<Effect> effects;
  for (const SubFunction& sub : spec.sub_functions)
    std::copy_if(sub.effects.begin(), sub.effects.end(), std::back_inserter(effects), is_in_a_table);
  return effects;
}

bool Backup::save(Table table, AddressRange range) {
  const Ledger& ledger = master_.ledger;
  const AddressRange whole{item_of(profile_, {table, range.first()}).first(),
                           item_of(profile_, {table, range.last()}).last()};
  for (const AddressRange chunk : device_.cells.chunks(table, whole)) {
    bool is_saved = true;
    for (const Address address : chunk) {
      const Cell cell = profile_.stored({table, address});
      const Entry& entry = profile_.entry(cell);
      save_targets(entry.effects);
      is_saved = is_saved && (entry.is_key || ledger.original(cell));
    }
    if (is_saved) continue;
    const auto values = device_.cells.try_read(table, chunk);
    if (!values || !save(table, chunk, *values)) return false;
  }
  return true;
}

bool Backup::save(Table table, AddressRange chunk, const Values& values) {
  const std::map<Cell, std::uint16_t> known = known_values(table, chunk, values);
  bool has_all = true;
  for (const Address address : chunk) {
    const Cell cell = profile_.stored({table, address});
    if (profile_.entry(cell).is_key) continue;
    if (const auto value = known.find(cell); value != known.end()) master_.ledger.save(cell, value->second);
    has_all = has_all && master_.ledger.original(cell);
  }
  return has_all;
}

void Backup::save_neighbours(Table table, AddressRange chunk) {
  bool is_saved = true;
  for (const Address address : chunk) {
    const Cell cell = profile_.stored({table, address});
    const Entry& entry = profile_.entry(cell);
    is_saved = is_saved && (master_.ledger.lines().contains(cell) || entry.is_key || !entry.is_writable() ||
                            entry.steadiness == Steadiness::kLive || !device_.surroundings.is_watched(cell));
  }
  const std::vector<GateIndex>& gates = profile_.entry({table, chunk.first()}).needs;
  const auto is_open_now = [&](GateIndex gate) { return is_open(profile_, master_.model.belief, gate) == Truth::kYes; };
  if (is_saved || !std::all_of(gates.begin(), gates.end(), is_open_now)) return;
  const AddressRange whole{item_of(profile_, {table, chunk.first()}).first(),
                           item_of(profile_, {table, chunk.last()}).last()};
  if (const auto values = plain_read(master_, table, whole)) save(table, whole, *values);
}

std::map<Cell, std::uint16_t> Backup::known_values(Table table, AddressRange chunk, const Values& values) {
  std::map<Cell, std::uint16_t> known;
  std::optional<AddressRange> doubtful;
  for (const Address address : chunk) {
    const Cell cell = profile_.stored({table, address});
    const Entry& entry = profile_.entry(cell);
    const std::uint16_t value = entry.significant(values[chunk.offset_of(address)]);

    if (master_.guard.is_disposable() || entry.steadiness == Steadiness::kLive || has_confirmed(cell, value)) {
      known[cell] = value;
    } else if (!entry.is_key && !master_.ledger.lines().contains(cell) &&
               (entry.level.value_or(Level::kNever) != Level::kNever || device_.surroundings.is_watched(cell))) {
      doubtful = {doubtful ? doubtful->first() : address, address};
    }
  }
  if (!doubtful || master_.guard.distrusts_reads_of(table)) return known;
  if (looks_like_an_alias({table, doubtful->first()}) || looks_like_an_alias({table, doubtful->last()})) {
    master_.notes.add(
        fmt::format("{} {} reads as if the high byte of its address were ignored, so the table is not written",
                    name_of(table), describe(chunk)));
    master_.guard.distrust_reads_of(table);
    return {};
  }
  for (const auto& [cell, reading] : confirmed_readings(master_, table, *doubtful, device_.cells.read_limit(table))) {
    if (reading.kind == Reading::Kind::kInconsistent) report_inconsistency(cell, reading);
    if (reading.kind == Reading::Kind::kInconsistent) return {};
    if (accept(cell, reading)) known[cell] = reading.value;
  }
  return known;
}

bool Backup::accept(Cell cell, const Reading& reading) {
  if (reading.kind == Reading::Kind::kUnreadable) return false;
  const bool is_scratch = profile_.entry(cell).is_scratch;
  if (reading.kind == Reading::Kind::kMoving && is_scratch) {
    master_.notes.add_once(
        describe(cell) +
        " is in the scratch range, but its value changed with no write. It is written only when two reads agree");
    return false;
  }
  // It has changed between two of our looks, with no write in between.
  const bool has_moved =
      reading.kind == Reading::Kind::kMoving ||
      (confirmed_.contains(cell) && confirmed_[cell] != reading.value && !master_.guard.has_strayed(cell.table));
  if (has_moved && !is_scratch) device_.surroundings.stop_watching(cell);
  confirmed_[cell] = reading.value;
  if (!master_.ledger.lines().contains(cell)) master_.model.belief.set(cell, reading.value);
  return true;
}

// Such a device gives the same wrong values alone and in a block, while its writes may go to the right address.
bool Backup::looks_like_an_alias(Cell cell) {
  const Table table = cell.table;
  const std::uint8_t page = high_byte(cell.address.value);
  if (page == 0 || !profile_.entry(cell).is_scratch || !pages_tried_for_aliases_.insert({table, page}).second)
    return false;
  // A few values may be the same by chance.
  const AddressRange wide = AddressRange{cell.address}.widened(holds_bits(table) ? 32 : 8);
  const Address page_start{static_cast<std::uint16_t>(page << 8U)};
  for (const AddressRange chunk : device_.cells.chunks(table, {std::max(wide.first(), page_start), wide.last()})) {
    const auto values = chunk.contains(cell.address) ? plain_read(master_, table, chunk) : std::nullopt;
    if (!values) continue;
    const auto changes = std::inner_product(values->begin(), values->end() - 1, values->begin() + 1, 0, std::plus{},
                                            std::not_equal_to{});
    const auto alias = AddressRange::make(Address{low_byte(chunk.first().value)}, chunk.count());
    return changes >= (holds_bits(table) ? 6 : 2) && alias && plain_read(master_, table, *alias) == values;
  }
  return false;
}

void Backup::report_inconsistency(Cell cell, const Reading& reading) {
  master_.guard.distrust_reads_of(cell.table);
  const Function function = read_function(cell.table);
  const auto text = [&](std::uint16_t value) {
    return value_text(profile_, master_.model.belief, profile_.entry(cell), value);
  };
  Violation violation{
      .finding = make_finding(
          {FindingKind::kNamedRule, "reads disagree"},
          {"An address has the same value wherever in a read it falls.", profile_.spec(function).rule.source},
          fmt::format("{} is {} when it is read alone, and {} in a block, each time. Its old value cannot be known, so "
                      "the table is not written",
                      describe(cell), text(reading.value), text(reading.value_in_block))),
      .attribution = Attribution::kCounted,
      .function = function,
      .subject = failed_span({}, cell),
      .reads_disagree = true};
  if (!master_.phase.faults_fail()) master_.background.add(violation);
  master_.session.raise(std::move(violation));
}

void Backup::save_targets(const std::vector<Effect>& effects) {
  for (const Effect& effect : effects) {
    const Cell cell = effect.target;
    if (master_.ledger.original(cell)) continue;
    const auto value = cell.table == Table::kVariables ? master_.model.belief.get(cell) : device_.cells.read_one(cell);
    if (value && cell.table == Table::kVariables) master_.ledger.save(cell, *value);
    if (value && cell.table != Table::kVariables) save(cell.table, AddressRange{cell.address}, {*value});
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

Obstacle Backup::try_prepare_write(Table table, AddressRange range, bool will_change) {
  device_.interlock.watch_plant();
  for (const Address address : range) {
    Obstacle refusal = master_.guard.refusal_of(master_.guard.hazard_of_write(profile_.stored({table, address})));
    if (!refusal.empty()) return refusal;
  }
  const Entry& first = profile_.entry({table, range.first()});
  // A faulty write may spill. On a real device, Surroundings sees to that for every write.
  const bool saves_neighbours = first.is_scratch && master_.guard.is_disposable();
  if (!save(table, saves_neighbours ? with_neighbours(profile_.map(table), table, range) : range))
    return device_.gates.closed_reason(first.needs);
  for (const Address address : range) {
    const Cell cell = profile_.stored({table, address});
    const Entry& entry = profile_.entry(cell);
    if (!device_.gates.open_for_writing(entry))
      return device_.gates.closed_reason(device_.gates.open(entry.needs) ? entry.write_needs : entry.needs);
    Obstacle obstacle{will_change ? verify_restorable(cell) : ""};
    if (!obstacle.empty()) return obstacle;
  }
  return {};
}

void Backup::prepare_write(Table table, AddressRange range, bool will_change) {
  const Obstacle obstacle = try_prepare_write(table, range, will_change);
  if (!obstacle.empty()) throw CheckSkipped{obstacle};
}

bool Backup::is_restorable(Cell cell) {
  return master_.guard.allows(master_.guard.hazard_of_write(cell)) && save(cell.table, AddressRange{cell.address}) &&
         verify_restorable(cell).empty();
}

// A device may hold a value that it would not take from us, and then a change could not be undone.
std::string Backup::verify_restorable(Cell cell) {
  const Entry& entry = profile_.entry(cell);
  const auto original = master_.ledger.original(cell);
  if (!original || !entry.is_writable() || entry.is_scratch || master_.guard.is_disposable()) return "";
  const int value = entry.number(*original);
  if (within_bounds(profile_, master_.model.belief, entry, value) == Truth::kNo &&
      master_.model.belief.get(cell) == original) {
    return "a register holds a value outside its range. The device would refuse that value, so it could not be put "
           "back after a write";
  }
  const bool is_sure = entry.access == Access::kReadWrite && entry.accepts && entry.accepts->contains(value);
  if (is_sure || restorable_.contains(cell)) return "";
  if (!device_.cells.write(cell, *original))
    return "the device refuses a write of the value that it holds, as its manual allows";
  restorable_.insert(cell);
  return "";
}

}  // namespace mbconform
