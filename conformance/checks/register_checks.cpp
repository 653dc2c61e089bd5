// What a profile says about each of its registers, tried on every instance.

#include <utility>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostSavedFirst = 256;

using CellTest = std::function<bool(CheckContext&, Cell, bool is_first)>;

// Since this check last saw it or wrote it.
void expect_unchanged(CheckContext& context, Cell cell) {
  const Watch look{context, cell.table, AddressRange{cell.address}, 0};
}

// The registers that its range depends on.
void read_bounds(CheckContext& context, const Entry& entry) {
  for (const auto& bound : {entry.min, entry.max}) {
    if (bound && bound->cell) context.device.cells.read_one(*bound->cell);
  }
}

// Runs `test` on each cell that can be written. The test says whether it learnt anything.
void for_each_instance(CheckContext& context, Table table, const std::string& name, AddressRange near,
                       const CellTest& test) {
  Obstacle obstacle{"the device refused every value tried, as its documents allow"};
  bool has_tested = false;
  bool is_first = true;
  std::vector<Cell> tested;
  const std::vector<Cell> cells = spread(cells_of(context.profile, table, name, near));
  // With all of them saved first, a write that lands in another instance shows when that one's turn comes.
  bool saves_all = cells.size() <= kMostSavedFirst;
  context.step([&] {
    saves_all =
        saves_all && context.device.backup.try_prepare_write(table, AddressRange{cells.front().address}, false).empty();
  });
  if (saves_all) {
    for (const Cell cell : cells) context.step([&] { context.device.backup.save(table, AddressRange{cell.address}); });
  }
  Budget{context, 60s}.sweep(cells, "instances", [&](Cell cell) {
    if (context.guard.allowed() > Level::kRead) read_bounds(context, context.profile.entry(cell));
    // Preparing may write its old value back, which would hide a write that landed here.
    if (!is_first && context.ledger.original(cell)) expect_unchanged(context, cell);
    if (Obstacle why = context.device.backup.try_prepare_write(table, AddressRange{cell.address}, true); !why.empty()) {
      obstacle = std::move(why);
      return;
    }
    has_tested = test(context, cell, std::exchange(is_first, false)) || has_tested;
    tested.push_back(cell);
  });
  // Putting them back from the last one shows a write that lands in an earlier instance.
  for (std::size_t index = tested.size() <= kMostSavedFirst ? tested.size() : 0; index-- > 0 && tested.size() > 1;) {
    const Cell cell = tested[index];
    const auto original = context.ledger.original(cell);
    if (!original || !is_ordinary(context.profile, cell)) continue;
    expect_unchanged(context, cell);
    context.device.cells.set(cell, *original);
  }
  if (!has_tested) throw CheckSkipped{obstacle};
}

// Every instance gets the simplest function, and the first gets the others too.
std::vector<Function> functions_for(CheckContext& context, Table table, bool is_first) {
  std::vector<Function> functions = context.device.cells.writers(table);
  std::erase_if(functions, [&](Function function) { return !has_function(context, function); });
  if (functions.empty()) throw CheckSkipped{"no function that writes this table works"};
  functions.resize(is_first ? functions.size() : 1);
  return functions;
}

std::vector<int> illegal_values(const CheckContext& context, const Entry& entry, bool is_first) {
  const ValueRange bounds = current_bounds(context, entry);
  std::vector<int> values{bounds.high + 1, bounds.low - 1};
  if (entry.is_time) values.push_back((bounds.high | 0xFF) + 1);  // The next hour, on the hour.
  // These pass a test of the low byte alone, or with the wrong sign.
  if (is_first && entry.accepts)
    values.insert(values.end(), {bounds.low + 0x100, entry.representable().low, entry.representable().high, 0x8000});
  std::erase_if(values, [&](int value) {
    // Where the manual gives no range, it does not say that the value has a sign either.
    return bounds.contains(value) || !entry.representable().contains(value) || (!entry.accepts && value < 0);
  });
  return values;
}

std::vector<int> legal_values(const CheckContext& context, Cell cell) {
  const Entry& entry = context.profile.entry(cell);
  if (entry.is_key) return entry.effects.empty() ? std::vector{0} : std::vector<int>{};
  if (!entry.accepts || holds_bits(cell.table)) return {entry.number(another_value(context, cell))};
  const ValueRange bounds = current_bounds(context, entry);
  return {std::max(bounds.low, entry.accepts->low), std::min(bounds.high, entry.accepts->high)};
}

// A legal value here may cut the line, so it is tried only where the device can be restarted.
bool values_that_cut_the_line(CheckContext& context, Cell cell, Function function) {
  for (const int value : legal_values(context, cell)) {
    if (!context.recovery.power_cycle()) return true;
    context.device.backup.prepare_write(cell.table, AddressRange{cell.address}, true);
    const bool is_taken =
        context.session.ask(write_request(function, cell.address, static_cast<std::uint16_t>(value))).is_served();
    // An adapter may pass bytes to a host build whose UART is off, so this only warns.
    if (is_taken && value == 0 && cell == context.profile.port_switch &&
        !context.transport.send(context.probe, Expecting::kSilence).is_silence()) {
      context.report("the device still answers after its port has been disabled", Attribution::kDevice,
                     Severity::kWarn);
    }
  }
  context.recovery.power_cycle();
  return true;
}

bool values(CheckContext& context, Cell cell, bool is_first) {
  const Entry& entry = context.profile.entry(cell);
  // A password that is wrongly stored could lock everybody out.
  const bool may_lock_out = !entry.setting.empty() && !context.guard.is_disposable();
  Watch watch{context, cell.table, AddressRange{cell.address}};
  bool has_learnt = false;
  const auto write = [&](Function function, int value) {
    // After a failure, the model no longer knows what any register holds.
    if (context.has_gone_past_a_failure()) read_bounds(context, entry);
    context.device.gates.open_for_writing(entry);
    return watch.write(write_request(function, cell.address, static_cast<std::uint16_t>(value)), &context.rule)
        .is_served();
  };
  const std::vector<Function> functions = functions_for(context, cell.table, is_first);
  for (const Function function : functions) {
    for (const int value :
         may_lock_out || holds_bits(cell.table) ? std::vector<int>{} : illegal_values(context, entry, is_first)) {
      write(function, value);
      has_learnt = true;
      // If a password has been stored, the run is no longer logged in.
      if (!entry.setting.empty() && context.has_gone_past_a_failure()) return true;
    }
    if (entry.level == Level::kNever) continue;
    for (const int value : legal_values(context, cell)) has_learnt = write(function, value) || has_learnt;
    // A bit that is read by itself must come first in its byte.
    if (holds_bits(cell.table)) expect_unchanged(context, cell);
  }
  return entry.level == Level::kNever ? values_that_cut_the_line(context, cell, functions.front()) : has_learnt;
}

// The other register is moved to each side of zero, where a comparison without sign goes wrong.
bool dependent_values(CheckContext& context, Cell cell, bool is_first) {
  const Entry& entry = context.profile.entry(cell);
  const bool is_upper = entry.max && entry.max->cell;
  const Cell other = (is_upper ? entry.max : entry.min).value_or(Operand{}).cell.value_or(cell);
  const std::optional<Operand>& far_bound = is_upper ? entry.min : entry.max;
  context.device.backup.prepare_write(other.table, AddressRange{other.address}, true);
  if (far_bound && !far_bound->cell) {
    for (const int value : {entry.is_signed ? -100 : 1, 100}) {
      if (context.device.cells.set(cell, static_cast<std::uint16_t>(far_bound->constant)) &&
          context.device.cells.set(other, static_cast<std::uint16_t>(value))) {
        values(context, cell, is_first);
      }
    }
    return true;
  }
  // A block write is checked against the old values, so moving both together fails where two single writes work.
  const AddressRange both{cell.address, other.address};
  const int shift = is_upper ? 20 : -20;
  const int old_other = context.profile.entry(other).number(held_value(context, other));
  if (other.table != cell.table || both.count() != 2 || old_other + shift < 0 ||
      !has_function(context, Function::kWriteRegisters))
    return false;
  Values moved{static_cast<std::uint16_t>(old_other + shift), static_cast<std::uint16_t>(old_other + shift / 2)};
  if (cell < other) std::swap(moved[0], moved[1]);
  Watch{context, cell.table, both}.write(write_request(Function::kWriteRegisters, both.first(), moved));
  return true;
}

bool masked_writes(CheckContext& context, Cell cell, bool /*is_first*/) {
  const std::uint16_t bits = context.profile.entry(cell).masked_bits;
  const Function function = functions_for(context, cell.table, false).front();
  Watch watch{context, cell.table, AddressRange{cell.address}};
  const auto write = [&](unsigned enables, unsigned data) {
    watch.write(write_request(function, cell.address, static_cast<std::uint16_t>(enables << 8U | data)), &context.rule);
  };
  write(bits, 0);
  write(0, 0xFFU & ~unsigned{bits});  // The unused bits, not enabled.
  for (const unsigned data : {unsigned{bits}, 0U}) {
    write(0, data);
    for (unsigned bit = 1; bit <= bits; bit <<= 1U) {
      if ((bit & bits) != 0) write(bit, data);
    }
  }
  return true;
}

// Its own value comes first: that does no harm if it is wrongly taken.
bool refuses_writes(CheckContext& context, Cell cell, bool is_first) {
  Watch watch{context, cell.table, AddressRange{cell.address}};
  for (const Function function : functions_for(context, cell.table, is_first)) {
    const std::uint16_t held = held_value(context, cell);
    watch.write(write_request(function, cell.address, held));
    if (context.profile.entry(cell).steadiness == Steadiness::kLive) continue;
    watch.write(write_request(function, cell.address, static_cast<std::uint16_t>(held == 0 ? 1 : held - 1)));
  }
  return true;
}

bool ignores_writes(CheckContext& context, Cell cell, bool is_first) {
  Watch watch{context, cell.table, AddressRange{cell.address}};
  for (const Function function : functions_for(context, cell.table, is_first)) {
    watch.write(write_request(function, cell.address, another_value(context, cell)));
  }
  return true;
}

// Each of two neighbours gets a new, legal value while the other gets an illegal one.
void all_or_nothing(CheckContext& context, Function function) {
  const Profile& profile = context.profile;
  Obstacle obstacle{"the map has no two neighbouring registers with stated ranges"};
  for (const Level level : {Level::kWrite, Level::kDisruptive}) {
    for (const Segment& segment : profile.map(Table::kHolding).segments()) {
      const AddressRange pair{segment.range.last(), segment.range.after().value_or(segment.range.last())};
      const auto suits = [&](Address address) {
        const Entry& entry = profile.entry({Table::kHolding, address});
        return is_ordinary(profile, {Table::kHolding, address}) && entry.max && entry.level <= level &&
               entry.needs == profile.entry(segment).needs;
      };
      if (pair.count() != 2 || !suits(pair.first()) || !suits(pair.last())) continue;
      obstacle = context.device.backup.try_prepare_write(Table::kHolding, pair, true);
      if (!obstacle.empty()) continue;
      Watch watch{context, Table::kHolding, pair};
      for (const std::size_t illegal : {1U, 0U}) {
        Values data = other_values(context, Table::kHolding, pair);
        data[illegal] = static_cast<std::uint16_t>(
            current_bounds(context, profile.entry({Table::kHolding, pair.at(illegal)})).high + 1);
        watch.write(write_request(function, pair.first(), data));
      }
      return;
    }
  }
  throw CheckSkipped{obstacle};
}

void add_entry_checks(const Profile& profile, Table table, const Entry& entry, AddressRange near, Checks& checks) {
  const auto add = [&](std::string_view kind, std::string text, CellTest test) {
    checks.push_back({fmt::format("{}.{}.{}", name_of(table), entry.name, kind),
                      {std::move(text), entry.source},
                      [table, name = entry.name, near, test = std::move(test)](CheckContext& context) {
                        for_each_instance(context, table, name, near, test);
                      }});
  };
  if (entry.access == Access::kReadOnly)
    return add("read-only", profile.policy(Situation::kReadOnly).rule.text, refuses_writes);
  if (entry.access == Access::kIgnoresWrites) {
    return add("ignores-writes", "A write to a reserved register is acknowledged, and changes nothing.",
               ignores_writes);
  }
  if (entry.masked_bits != 0) {
    return add("masked", "A bit of the low byte changes only where the same bit of the high byte is set.",
               masked_writes);
  }
  add("values", "A value within the register's range is stored, and one outside it is refused.", values);
  if ((entry.min && entry.min->cell) || (entry.max && entry.max->cell)) {
    add("dependent", "The register's range follows the value that another register holds.", dependent_values);
  }
}

}  // namespace

void add_register_checks(const Profile& profile, Checks& checks) {
  bool has_ranges = false;
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    const bool is_written =
        holds_bits(table)
            ? profile.may_support(Function::kWriteCoil) || profile.may_support(Function::kWriteCoils)
            : profile.may_support(Function::kWriteRegister) || profile.may_support(Function::kWriteRegisters);
    std::map<EntryIndex, Address> ends;
    for (const Segment& segment : profile.maps[index_of(table)].segments()) ends[segment.entry] = segment.range.last();
    std::set<EntryIndex> done;
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      if (!is_written || !entry.is_present() || entry.starts_as_unit || !done.insert(segment.entry).second) continue;
      // Searching the whole map for each entry would be quadratic. The address base may yet move it by one.
      add_entry_checks(profile, table, entry, AddressRange{segment.range.first(), ends[segment.entry]}.widened(1),
                       checks);
      has_ranges = has_ranges || entry.max;
    }
  }
  if (!has_ranges || profile.spec(Function::kWriteRegisters).limit < 2) return;
  FunctionChecks{profile, Function::kWriteRegisters, checks}.add("all-or-nothing", Situation::kOutOfRange,
                                                                 all_or_nothing);
}

}  // namespace mbconform
