#include "conformance/mutate/oracle.h"

#include <set>

#include "core/pdu/build.h"
#include "core/slave/reference_slave.h"

namespace mbconform {
namespace {

using Pool = std::set<ByteString>;

void add(Pool& pool, Bytes request) {
  if (request.size() <= kMaxPdu) pool.insert(copy_of(request));
}

// Each entry's first and last address, the middle of each run, and the addresses on both sides of those.
std::set<Address> landmarks(const Profile& device, Table table) {
  std::set<Address> addresses{Address{0}, Address{0xFFFF}};
  std::map<EntryIndex, Address> last_of;
  const auto mark = [&](Address address) {
    addresses.insert({address, address.plus(-1).value_or(address), address.plus(1).value_or(address)});
  };
  for (const Segment& segment : device.map(table).segments()) {
    if (!last_of.contains(segment.entry)) mark(segment.range.first());
    last_of[segment.entry] = segment.range.last();
  }
  for (const auto& [entry, address] : last_of) mark(address);
  for (const AddressRange run : device.present_runs(table)) {
    for (const Address address : {run.first(), run.at(run.count() / 2), run.last()}) mark(address);
  }
  return addresses;
}

std::set<std::uint16_t> telling_values(const Profile& device, const DeviceState& state, Cell cell) {
  const Entry& entry = device.entry(cell);
  std::set<std::uint16_t> values{state.get(device.stored(cell)).value_or(0),
                                 static_cast<std::uint16_t>(holds_bits(cell.table) ? 1 : 0x1234)};
  for (const auto& bound : {entry.min, entry.max}) {
    for (int step = -1; bound && step <= 1; ++step)
      values.insert(static_cast<std::uint16_t>(value_of(device, state, *bound).value_or(0) + step));
  }
  return values;
}

void add_quantity_requests(const Profile& device, const DeviceState& state, Function function, Address address,
                           Pool& pool) {
  const FunctionFacts& facts = facts_of(function);
  const Table table = facts.table.value_or(Table::kHolding);
  const FunctionSpec& spec = device.spec(function);
  for (const int quantity : {0, 1, 2, int{spec.limit}, spec.limit + 1, int{spec.write_limit}, spec.write_limit + 1,
                             facts.max_quantity + 1}) {
    const Extent extent{address, static_cast<std::uint16_t>(quantity)};
    std::vector<std::uint16_t> values;
    for (int index = 0; index < quantity && !facts.only_reads; ++index) {
      values.push_back(state.get(device.stored({table, address.plus(index).value_or(address)})).value_or(0));
    }
    add(pool, facts.only_reads ? read_request(table, extent) : write_request(function, address, values));
    if (!facts.only_reads) add(pool, block_write_request(function, {extent, 3, ByteString{0, 1, 0}}));
    if (function == Function::kReadWrite)
      add(pool, encode(Request{function, ReadWrite{extent, {{address, 1}, 2, ByteString{0, 1}}}}));
  }
}

void add_table_requests(const Profile& device, const DeviceState& state, Function function, bool with_quantities,
                        Pool& pool) {
  const FunctionFacts& facts = facts_of(function);
  const Table table = facts.table.value_or(Table::kHolding);
  for (const Address address : device.may_support(function) ? landmarks(device, table) : std::set{Address{0}}) {
    if (facts.only_reads) add(pool, read_request({table, address}));
    if (facts.only_reads && with_quantities) add(pool, read_request({table, address}).byte(0));
    for (const std::uint16_t value :
         facts.only_reads ? std::set<std::uint16_t>{} : telling_values(device, state, {table, address})) {
      add(pool, write_request(function, address, value));
    }
    if (function == Function::kWriteCoil) add(pool, encode(Request{function, WriteSingle{address, 1}}));
    if (facts.max_quantity == 1 || !with_quantities) continue;
    add_quantity_requests(device, state, function, address, pool);
  }
}

void add_call_requests(const Profile& device, Function function, Pool& pool) {
  add(pool, sub_function_request(function, 0x00FE, 0));
  for (const SubFunction& sub : device.spec(function).sub_functions) {
    const ValueRange range = sub.data.value_or(ValueRange{0, kGetStatistics});
    for (const int data : {range.low, range.high, range.high + 2})
      add(pool, sub_function_request(function, sub.code, static_cast<std::uint16_t>(data)));
    if (sub.action != Action::kLoopback) continue;
    for (const std::size_t length : {std::size_t{4}, kMaxPdu - 3})
      add(pool, bare_request(function).word(sub.code).fill(length, 0));
  }
}

void add_service_requests(Pool& pool) {
  for (const std::uint16_t length : std::to_array<std::uint16_t>({0, 1, 122, 125})) {
    const ByteString data(std::size_t{2} * length);
    for (const FileGroup& group : {FileGroup{6, 1, 0, length}, FileGroup{5, 1, 0, length}, FileGroup{6, 0, 0, length},
                                   FileGroup{6, 1, 9999, length}}) {
      add(pool, file_request(Function::kReadFile, group));
      add(pool, file_request(Function::kWriteFile, {group.reference_type, group.file, group.record, length, data}));
    }
  }
  add(pool, encode(Request{Function::kReadFifo, ReadFifo{}}));
  add(pool, encode(Request{Function::kIdentification, ReadIdentification{.mei_type = 0x0F}}));
  for (std::uint8_t code = 0; code <= kSingleObjectCode; ++code) {
    for (const std::uint8_t object : std::to_array<std::uint8_t>({0x00, 0x40})) {
      add(pool, encode(Request{Function::kIdentification, ReadIdentification{.code = code, .object = object}}));
    }
  }
}

// A state that differs only in its gates needs only the plain reads and writes.
Pool pool_for(const Profile& device, const DeviceState& state, bool is_whole) {
  Pool pool;
  if (is_whole) add_service_requests(pool);
  for (unsigned code = 0; code <= kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    if (facts_of(function).table) add_table_requests(device, state, function, is_whole, pool);
    if (!is_whole) continue;
    add_call_requests(device, function, pool);
    for (const std::size_t length : {std::size_t{0}, std::size_t{3}, std::size_t{4}, std::size_t{5}, kMaxPdu - 1})
      add(pool, bare_request(function).fill(length, 0));
  }
  return pool;
}

using CellValues = std::map<Cell, std::set<std::uint16_t>>;

CellValues gate_values(const Profile& manual, const DeviceState& start, bool only_logins) {
  CellValues values;
  for (const Gate& gate : manual.gates) {
    for (const Clause& clause : gate.open) {
      for (const Condition& condition : clause) {
        const Entry& entry = manual.entry(condition.cell);
        // What no write reaches comes only with a start state.
        if (!entry.is_writable() || (only_logins && !manual.is_login(condition.cell))) continue;
        std::set<std::uint16_t>& known = values[condition.cell];
        known.insert({start.get(condition.cell).value_or(0),
                      static_cast<std::uint16_t>(value_of(manual, start, condition.low).value_or(0))});
        if (holds_bits(condition.cell.table)) known.insert({0, 1});
      }
    }
  }
  return values;
}

// The state itself, and each setting of each gate's cells that the gates speak of.
std::vector<DeviceState> gate_states(const Profile& manual, const DeviceState& start, bool only_logins) {
  const CellValues values = gate_values(manual, start, only_logins);
  // Every login, with the other cells all at their lowest, all at their highest, and each at its lowest alone.
  std::vector<DeviceState> states{start};
  for (std::size_t odd_one = 0; odd_one < values.size() + 2 && !values.empty(); ++odd_one) {
    DeviceState state = start;
    std::size_t index = 0;
    for (const auto& [cell, choices] : values) {
      const bool is_low = index++ == odd_one || odd_one == values.size();
      if (!manual.is_login(cell) && manual.entry(cell).reads == std::nullopt)
        state.set(cell, is_low ? *choices.begin() : *choices.rbegin());
    }
    states.push_back(state);
    for (const auto& [cell, choices] : values) {
      if (!manual.is_login(cell)) continue;
      for (const std::uint16_t value : choices) {
        if (value != start.get(cell)) states.emplace_back(state).set(cell, value);
      }
    }
  }
  return states;
}

}  // namespace

std::vector<Assignment> start_state_of(const Profile& profile, std::size_t number) {
  return number > 0 ? profile.reference.start_states[number - 1] : std::vector<Assignment>{};
}

Oracle::Oracle(Profile manual, const Profile& device) {
  // What a tester can find out by asking is known to the model too.
  manual.file_records = device.file_records;
  manual.identification.is_stated = true;
  for (std::size_t code = 0; code < manual.functions.size(); ++code) {
    manual.functions[code].supported = device.functions[code].supported;
    manual.functions[code].sub_functions = device.functions[code].sub_functions;
  }
  for (std::size_t start_state = 0; start_state <= device.reference.start_states.size(); ++start_state) {
    ReferenceSlave slave{device, Unit{1}};
    const std::vector<Assignment> assigned = start_state_of(device, start_state);
    for (const Assignment& assignment : assigned) slave.memory().cells.set(assignment.cell, assignment.value);
    const bool is_covered =
        std::all_of(assigned.begin(), assigned.end(), [&](const Assignment& one) { return manual.is_login(one.cell); });
    if (start_state > 0 && is_covered) continue;
    std::vector<DeviceState> states = gate_states(manual, slave.memory().cells, start_state > 0);
    for (DeviceState& state : states) {
      const bool is_whole =
          start_state == 0 &&
          (&state == &states.front() || &state >= &states.back() - std::min<std::size_t>(2, states.size() - 1));
      Scene scene{std::move(state), start_state};
      for (const ByteString& request : pool_for(device, scene.state, is_whole)) {
        const Decision decision = decide(manual, scene.state, request);
        scene.cases.push_back({request, decision.passing() | decision.tolerated()});
      }
      scenes_.push_back(std::move(scene));
    }
  }
}

std::optional<Oracle::Witness> Oracle::find_witness(const Profile& device) const {
  for (const Scene& scene : scenes_) {
    for (const Case& one : scene.cases) {
      if (!one.allowed.contains(decide(device, scene.state, one.request).typical()))
        return Witness{one.request, scene.start_state};
    }
  }
  return std::nullopt;
}

}  // namespace mbconform
