#include "conformance/device/cells.h"

#include "conformance/device/chunks.h"
#include "conformance/device/device.h"
#include "core/pdu/build.h"

namespace mbconform {

Cells::Cells(Master& master, Device& device) : master_{master}, device_{device}, profile_{master.model.profile} {
  for (const Table table : kWireTables) set_read_limit(table, profile_.spec(read_function(table)).limit);
}

std::vector<AddressRange> Cells::chunks(Table table, AddressRange range) const {
  return readable_chunks(profile_, table, range, read_limit(table));
}

std::optional<Values> Cells::try_read(Table table, AddressRange range) {
  if (!profile_.may_support(read_function(table))) return std::nullopt;
  Values values;
  for (const AddressRange chunk : chunks(table, range)) {
    if (!device_.gates.open(profile_.entry({table, chunk.first()}).needs)) return std::nullopt;
    const Response response = master_.session.ask(read_request(table, chunk));
    if (!response.is_served() || response.pdu.size() != 2 + bytes_for_items(table, chunk.count())) return std::nullopt;
    for (const Address address : chunk) {
      const Cell cell{table, address};
      values.push_back(
          profile_.entry(cell).significant(item_at(table, response.pdu.view().subspan(2), chunk.offset_of(address))));
      device_.gates.trust_credential(cell);
    }
  }
  return values.size() == range.count() ? std::optional{values} : std::nullopt;
}

Values Cells::read(Table table, AddressRange range) {
  auto values = try_read(table, range);
  if (!values) throw CheckSkipped{device_.gates.closed_reason(profile_.entry({table, range.first()}).needs)};
  return *std::move(values);
}

std::optional<std::uint16_t> Cells::read_one(Cell cell) {
  if (cell.table != Table::kVariables) {
    const auto values = try_read(cell.table, AddressRange{cell.address});
    return values ? std::optional{values->front()} : std::nullopt;
  }
  if (!profile_.may_support(Function::kDiagnostics)) return std::nullopt;
  for (const SubFunction& sub : profile_.spec(Function::kDiagnostics).sub_functions) {
    if (sub.shows != cell || sub.supported == Truth::kNo) continue;
    const Response response = master_.session.ask(sub_function_request(Function::kDiagnostics, sub.code, 0));
    if (response.is_served()) return master_.model.belief.get(cell);
  }
  return std::nullopt;
}

std::map<Cell, Reading> Cells::confirm(Table table, AddressRange range) {
  std::map<Cell, Reading> readings;
  for (const AddressRange chunk : chunks(table, range)) {
    if (device_.gates.open(profile_.entry({table, chunk.first()}).needs))
      readings.merge(confirmed_readings(master_, table, chunk, read_limit(table)));
  }
  return readings;
}

std::vector<Function> Cells::writers(Table table) const {
  using enum Function;
  std::vector<Function> functions;
  for (const Function function : {kWriteCoil, kWriteCoils, kWriteRegister, kWriteRegisters, kReadWrite, kMaskWrite}) {
    if (facts_of(function).table == table && profile_.may_support(function)) functions.push_back(function);
  }
  std::stable_partition(functions.begin(), functions.end(),
                        [&](Function function) { return !master_.guard.has_strayed(function); });
  return functions;
}

bool Cells::set(Cell cell, std::uint16_t value) {
  const Entry& entry = profile_.entry(cell);
  if (entry.steadiness != Steadiness::kLive && master_.model.belief.get(cell) == value) return true;
  device_.interlock.watch_plant();
  if (entry.is_writable())
    return (master_.phase.is(Phase::kTeardown) || device_.backup.is_restorable(cell)) && write(cell, value);
  return set_by_command(cell, value) || set_by_key(cell, value);
}

bool Cells::write(Cell cell, std::uint16_t value) {
  const Entry& entry = profile_.entry(cell);
  for (const Function function : writers(cell.table)) {
    const Pdu request = write_request(function, cell.address, entry.data_for(value));
    if (!master_.transport.allows(request)) return false;
    if (!device_.backup.save(cell.table, AddressRange{cell.address}) || !device_.gates.open_for_writing(entry))
      return false;
    if (!master_.transport.allows(request)) return false;  // The old value may have no way back.
    const Answer answer = master_.session.ask(request).answer;
    if (answer != kIllegalFunction) return answer.is_served();
  }
  return false;
}

bool Cells::set_by_command(Cell cell, std::uint16_t value) {
  for (std::size_t code = 0; code < profile_.functions.size(); ++code) {
    for (const SubFunction& sub : profile_.functions[code].sub_functions) {
      const bool sets_it = std::any_of(sub.effects.begin(), sub.effects.end(), [&](const Effect& effect) {
        return effect.target == cell && effect.source == Effect::Source::kData;
      });
      if (!sets_it || sub.supported == Truth::kNo || (sub.data && !sub.data->contains(value))) continue;
      const Pdu request = sub_function_request(static_cast<Function>(code), sub.code, value);
      if (!master_.transport.allows(request)) continue;
      device_.backup.save_reach(static_cast<Function>(code), sub);
      return master_.session.ask(request).is_served();
    }
  }
  return false;
}

bool Cells::set_by_key(Cell cell, std::uint16_t value) {
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    for (const Segment& segment : profile_.map(table).segments()) {
      for (const Effect& effect : profile_.entry(segment).effects) {
        const Cell key{table, segment.range.first()};
        if (effect.target != cell || effect.source != Effect::Source::kOperand ||
            effect.operand != Operand{.constant = value} || !master_.guard.allows(master_.guard.hazard_of_write(key))) {
          continue;
        }
        if (device_.gates.arrange(effect.only_if, true) && write(key, static_cast<std::uint16_t>(effect.when.low)))
          return true;
      }
    }
  }
  return false;
}

}  // namespace mbconform
