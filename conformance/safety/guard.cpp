#include "conformance/safety/guard.h"

#include <fmt/format.h>

#include "conformance/safety/neighbourhood.h"
#include "core/base/hex.h"
#include "core/framing/checksum.h"
#include "core/framing/mbap.h"
#include "core/model/decision.h"

namespace mbconform {
namespace {

constexpr Hazard kReachesAnAvoidedAddress{
    Level::kNever,
    "it could reach an address that is excluded by --set avoid_holding, avoid_input, avoid_coils or avoid_discrete",
    true};

// The standard's counter reads, which a profile may not list.
bool is_counter_read(std::uint16_t code) { return code == 0x02 || (code >= 0x0B && code <= 0x12); }

// A device may go by the quantity or by the byte count, and some store one item whatever either says.
std::size_t items_reached(const Request& request, Table table, Extent extent) {
  const auto* both = std::get_if<ReadWrite>(&request.body);
  const WriteMultiple* write = both != nullptr ? &both->write : std::get_if<WriteMultiple>(&request.body);
  const std::size_t bytes = write != nullptr ? write->byte_count : 0;
  const bool counts_agree = bytes == bytes_for_items(table, extent.quantity);
  const std::size_t by_bytes = holds_bits(table) ? 8 * bytes : (bytes + 1) / 2;
  return std::max<std::size_t>({extent.quantity, counts_agree ? 0 : by_bytes, 1});
}

}  // namespace

Guard::Guard(const Profile& profile, Ledger& ledger, GuardOptions options)
    : profile_{profile},
      ledger_{ledger},
      options_{std::move(options)},
      has_limits_on_reads_{options_.avoided != AvoidedRanges{} ||
                           std::any_of(profile.entries.begin(), profile.entries.end(),
                                       [&](const Entry& entry) { return entry.read_level > allowed(); })} {}

Hazard Guard::hazard_of(Bytes wire) const {
  return keeps_ledger_ || has_limits_on_reads_ ? reach_of(wire).hazard : Hazard{};
}

std::vector<PlannedWrite> Guard::allowed_writes_in(Bytes wire) const {
  const Reach reach = reach_of(wire);
  std::vector<PlannedWrite> writes;
  for (const Target& target : reach.targets) {
    if (!target.written_by || !allows(reach.hazard)) continue;
    if (writes.empty() || writes.back().function != target.written_by) writes.push_back({*target.written_by});
    writes.back().cells.push_back(target.cell);
    if (target.value) writes.back().values.push_back(*target.value);
  }
  return writes;
}

bool Guard::has_strayed(Table table) const {
  return std::any_of(strays_.begin(), strays_.end(),
                     [&](const auto& item) { return facts_of(item.first).table == table; });
}

void Guard::note_far_stray(Table table) {
  for (auto& [function, stray] : strays_) {
    if (facts_of(function).table == table && stray == Stray::kPerhapsToANeighbour) stray = Stray::kNobodyKnowsWhere;
  }
}

void Guard::set_aim_is_proven(Function function, bool is_proven) {
  proven_aims_.erase(function);
  if (is_proven) proven_aims_.insert(function);
}

std::vector<Cell> Guard::cells_reached(Bytes wire) const {
  std::vector<Cell> cells;
  for (const Target& target : reach_of(wire).targets) {
    if (target.must_be_saved && target.cell.table != Table::kVariables) cells.push_back(target.cell);
  }
  return cells;
}

Obstacle Guard::refusal_of(Hazard hazard) const {
  if (allows(hazard)) return {};
  if (hazard.needs_scratch) return lack_of_scratch(*hazard.needs_scratch);
  if (hazard.level == Level::kNever) return {std::string{hazard.cause}};
  const std::string option = fmt::format("--allow {}", name_of(hazard.level));
  return {fmt::format("needs {}: {}", option, hazard.cause), option};
}

Obstacle Guard::lack_of_scratch(Table table, std::size_t least) const {
  const bool is_too_narrow = allowed() > Level::kRead && !profile_.scratch_runs(table).empty();
  const std::string options = fmt::format("{}{}--set scratch_{}=A-B", is_too_narrow ? "a wider " : "",
                                          allowed() == Level::kRead ? "--allow write " : "", name_of(table));
  return {fmt::format("needs {}, where A-B are {} that are safe to change", options,
                      least == 1 ? "addresses" : fmt::format("at least {} addresses in a row", least)),
          options};
}

void Guard::require(Hazard hazard) const {
  if (!allows(hazard)) throw CheckSkipped{refusal_of(hazard)};
}

Obstacle Guard::admit(Bytes wire) {
  if (!keeps_ledger_) return refusal_of(hazard_of(wire));
  // A disposable target may be sent anything, and only what has been saved can be put back.
  Reach reach = reach_of(wire, is_disposable() && !has_limits_on_reads_);
  const bool has_a_budget = options_.write_budget && !is_disposable() && !options_.is_restoring();
  for (const Target& target : reach.targets) {
    if (const auto count = writes_to_.find(target.cell);
        has_a_budget && target.cell.table != Table::kVariables && !profile_.is_login(target.cell) &&
        (count != writes_to_.end() ? count->second : 0) >= *options_.write_budget) {
      reach.hazard.raise(Level::kNever,
                         "a register has had as many writes as the budget allows; --write-budget raises that limit");
    }
    if (target.must_be_saved && !ledger_.original(target.cell)) {
      reach.hazard.raise(Level::kIrreversible, "it writes a value that could not be read first");
    }
    // Restoring uses such a function only when the others have failed.
    if (target.written_by && !aim_is_proven(*target.written_by) && !options_.is_restoring() && !is_disposable() &&
        is_at_an_edge(target.cell)) {
      reach.hazard.raise(Level::kNever,
                         "the trial of this function did not show that it changes only its own addresses, so it is not "
                         "used near the edges of scratch");
    }
  }
  Obstacle refusal = refusal_of(reach.hazard);
  if (!refusal.empty()) return refusal;
  PortChanges& port = ledger_.port;
  for (const Target& target : reach.targets) {
    ledger_.note_write(target.cell, ledger_.original(target.cell));
    port.may_have_moved = port.may_have_moved || target.cell == profile_.unit_cell;
  }
  port.may_listen_only = port.may_listen_only || reach.port.may_listen_only;
  if (reach.port.delimiter) port.delimiter = reach.port.delimiter;
  ledger_.publish();  // If it throws, nothing is sent.
  for (const Target& target : reach.targets) ledger_.note_write(target.cell, target.value);
  if (!is_disposable()) count_writes(reach);
  return {};
}

// Writes to a login do not count: it is kept in RAM, which does not wear.
void Guard::count_writes(const Reach& reach) {
  if (!reach.targets.empty()) ++writes_.frames;
  for (const Target& target : reach.targets) {
    if (target.cell.table == Table::kVariables || profile_.is_login(target.cell)) continue;
    writes_.most_to_one_cell = std::max(writes_.most_to_one_cell, ++writes_to_[target.cell]);
  }
}

// A server may go by the length field, or take whatever came for one frame.
void Guard::add_tcp(Bytes wire, Reach& reach) const {
  while (const auto header = MbapHeader::of(wire)) {
    add_frame(wire.subspan(kMbapBeforeUnit), reach);
    wire = wire.subspan(std::min(header->frame_size(), wire.size()));
  }
}

Guard::Reach Guard::reach_of(Bytes wire, bool only_saved_cells) const {
  Reach reach{.only_saved_cells = only_saved_cells};
  constexpr std::array kLongest{kMaxRtuFrame, kMaxAsciiFrame, kMaxMbapFrame};
  if (wire.size() > kLongest[static_cast<std::size_t>(options_.mode)]) {
    reach.hazard.raise(Level::kDisruptive, "it sends an over-long frame");
  }
  if (options_.mode != Mode::kRtu) {
    options_.mode == Mode::kAscii ? add_ascii(wire, reach) : add_tcp(wire, reach);
    return reach;
  }
  add_frame(wire, reach);
  if (crc16(wire) == 0) return reach;
  // A device that hunts for a good checksum would find a frame at the end of these bytes.
  for (Bytes tail = wire; tail.size() > kMinRtuFrame;) {
    tail = tail.subspan(1);
    if (crc16(tail) == 0) add_frame(tail, reach);
  }
  return reach;
}

void Guard::add_ascii(Bytes wire, Reach& reach) const {
  for (auto at = std::find(wire.begin(), wire.end(), kAsciiStart); at != wire.end();) {
    const auto end = std::find(at + 1, wire.end(), kAsciiStart);
    const auto ending = std::find(at + 1, end, kCarriageReturn);
    WireBytes bytes;
    bool is_garbled = false;
    for (auto digit = at + 1; ending - digit >= 2; digit += 2) {
      const auto high = hex_value(static_cast<char>(digit[0]));
      const auto low = hex_value(static_cast<char>(digit[1]));
      is_garbled = is_garbled || !high || !low;
      if (!is_garbled) bytes.byte(std::size_t{high.value_or(0)} << 4U | low.value_or(0));
    }
    if (bytes.size() < 2 && ending != end) reach.hazard.raise(Level::kIrreversible, "it sends an empty ASCII frame");
    if (is_garbled && (bytes.size() < 2 || !facts_of(static_cast<Function>(bytes[1])).only_reads)) {
      reach.hazard.raise(Level::kIrreversible, "it sends a frame that a device could read in several ways");
    }
    add_frame(bytes, reach);
    at = end;
  }
}

void Guard::add_frame(Bytes bytes, Reach& reach) const {
  if (bytes.size() < 2) return;
  const Bytes pdu = bytes.subspan(1);
  const auto function = static_cast<Function>(pdu[0]);
  const FunctionFacts& facts = facts_of(function);
  Reach own{.only_saved_cells = reach.only_saved_cells};
  if (profile_.layout(function) == Layout::kSubFunction) {
    add_call(function, pdu.subspan(1), own);
  } else if (function == Function::kIdentification) {
    if (pdu.size() > 1 && pdu[1] != kIdentificationMei) {
      own.hazard.raise(Level::kIrreversible,
                       "it sends function 43 (0x2B) with an MEI type other than device identification");
    }
  } else if (function == Function::kWriteFile) {
    own.hazard.raise(std::max(Level::kIrreversible, profile_.entries[Profile::kUnmapped].level.value_or(Level::kNever)),
                     "file records are not written on a real device; use --firmware or --exec");
  } else if (facts.table && !facts.only_reads) {
    add_write(parse_request(pdu), own);
  } else if (!facts.only_reads) {
    own.hazard.raise(Level::kIrreversible, "it sends an unknown or a programming function code");
  }
  // Over TCP, unit 0 may be the server's own.
  const bool zero_is_own = options_.mode == Mode::kTcp && own_units_.contains(kBroadcast.value);
  if (Unit{bytes[0]} == kBroadcast && !zero_is_own) {
    if (own.hazard.level > Level::kRead && !facts.table) {
      own.hazard.raise(Level::kIrreversible, "it broadcasts a command, which may mean anything to another device");
    }
    own.hazard.raise(Level::kDisruptive, "it sends a broadcast");
  } else if (own.hazard.level > Level::kRead && !own_units_.contains(bytes[0])) {
    own.hazard.raise(Level::kNever, "it could change another device on the bus");
  }
  reach.hazard.raise(own.hazard);
  if (has_limits_on_reads_) {
    const Request request = parse_request(pdu);
    if (const auto extent = read_extent(request); extent && facts.table) add_read(*facts.table, *extent, reach);
    if (const auto* queue = std::get_if<ReadFifo>(&request.body))
      add_read(Table::kHolding, {queue->pointer, kMaxFifoLength + 1}, reach);
  }
  reach.targets.insert(reach.targets.end(), own.targets.begin(), own.targets.end());
  if (own.port.has_any()) reach.port = own.port;
}

void Guard::add_call(Function function, Bytes data, Reach& reach) const {
  Cursor fields{data};
  const std::uint16_t code = fields.word();
  const SubFunction* sub = fields.ran_short() ? nullptr : profile_.spec(function).sub_function(code);
  const std::uint16_t value = fields.word();
  if (sub == nullptr) {
    if (function == Function::kDiagnostics && is_counter_read(code)) return;
    return reach.hazard.raise(Level::kIrreversible, "it sends an unknown sub-function");
  }
  if (sub->action == Action::kStatistics && value == kGetStatistics && sub->supported == Truth::kYes) return;
  const bool is_listed = sub->supported != Truth::kNo && profile_.may_support(function);
  if (!is_listed && sub->action != Action::kLoopback && !is_counter_read(code)) {
    reach.hazard.raise(Level::kIrreversible, "it sends an unknown sub-function");
  }
  reach.hazard.raise(sub->level, sub->level == Level::kIrreversible ? "it sends a command that cannot be undone"
                                                                    : "it changes the port's state or its counters");
  const SubFunction* restart = profile_.diagnostic(Action::kRestart);
  if (sub->action == Action::kListenOnly && (restart == nullptr || restart->supported != Truth::kYes)) {
    reach.hazard.raise(Level::kNever, "only a restart ends listen-only mode, and the device has none");
  }
  if (sub->action == Action::kRestart || sub->action == Action::kListenOnly) {
    if (plant_is_at_work()) reach.hazard.raise(Level::kNever, "the plant is at work, and a restart could stop it");
  }
  reach.port.may_listen_only = sub->action == Action::kListenOnly;
  if (sub->action == Action::kDelimiter && options_.mode == Mode::kAscii && high_byte(value) != kLineFeed)
    reach.port.delimiter = high_byte(value);
  for (const Effect& effect : sub->effects) reach.targets.push_back({effect.target, std::nullopt, false});
}

void Guard::add_write(const Request& request, Reach& reach) const {
  const Table table = facts_of(request.function).table.value_or(Table::kHolding);
  const Extent extent = write_extent(request).value_or(Extent{});
  const std::size_t count = items_reached(request, table, extent);
  const auto range = AddressRange::make(extent.start, count);
  const auto is_plain = [&](const Segment& segment) {
    return profile_.entry(segment).effects.empty() && !profile_.entry(segment).starts_as_unit;
  };
  if (reach.only_saved_cells && range && std::ranges::all_of(profile_.map(table).overlapping(*range), is_plain)) {
    const auto end = ledger_.lines().upper_bound(profile_.stored({table, range->last()}));
    for (auto line = ledger_.lines().lower_bound(profile_.stored({table, range->first()})); line != end; ++line) {
      if (!profile_.entry(line->first).is_key) {
        reach.targets.push_back(
            {line->first, written_value(request, range->offset_of(line->first.address)), true, request.function});
      }
    }
    return;
  }
  // A faulty device wraps round after address FFFF.
  for (std::size_t index = 0; index < count; ++index) {
    add_written_cell(request, profile_.stored({table, Address{static_cast<std::uint16_t>(extent.start.value + index)}}),
                     index, reach);
  }
}

void Guard::add_written_cell(const Request& request, Cell cell, std::size_t index, Reach& reach) const {
  reach.hazard.raise(hazard_of_write(cell));
  reach.hazard.raise(hazard_of_straying(request.function, cell));
  const Entry& entry = profile_.entry(cell);
  const auto value = written_value(request, index);

  if (cell == profile_.unit_cell && (!value || !own_units_.contains(low_byte(*value)) || high_byte(*value) != 0)) {
    reach.hazard.raise(Level::kNever, "it could move the device to an address that is taken or illegal");
  }
  const auto original = ledger_.original(cell);
  if (original && original != value && !entry.fixed_bounds().contains(entry.number(*original))) {
    reach.hazard.raise(Level::kNever,
                       "a register holds a value outside its range. The device would refuse that value, so it could "
                       "not be put back after a write");
  }
  if (entry.presence == Presence::kAbsent) return;
  if (!entry.is_key) reach.targets.push_back({cell, value, true, request.function});
  for (const Effect& effect : entry.effects) reach.targets.push_back({effect.target, std::nullopt});
}

void Guard::add_read(Table table, Extent extent, Reach& reach) const {
  // A faulty device reads one item for a quantity of zero, and wraps round after address FFFF.
  const AddressRange range =
      AddressRange{extent.start, Address{0xFFFF}}.head(std::max<std::size_t>(extent.quantity, 1));
  reach.hazard.raise(hazard_of_read(table, range));
  if (range.count() < extent.quantity)
    reach.hazard.raise(hazard_of_read(table, AddressRange::everything().head(extent.quantity - range.count())));
}

bool Guard::is_avoided(Table table, AddressRange range) const {
  // Two tables may be one, under two names.
  return std::any_of(kWireTables.begin(), kWireTables.end(), [&](Table named) {
    const std::vector<AddressRange>& avoided = options_.avoided[index_of(named)];
    return profile_.storage[index_of(named)] == profile_.storage[index_of(table)] &&
           std::any_of(avoided.begin(), avoided.end(),
                       [&](AddressRange one) { return one.overlap(range).has_value(); });
  });
}

Hazard Guard::hazard_of_read(Table table, AddressRange range) const {
  if (!has_limits_on_reads_) return {};
  if (is_avoided(table, range)) return kReachesAnAvoidedAddress;
  Hazard hazard;
  // While the address base is unknown, an item may be one address lower than the profile has it.
  const AddressRange items =
      profile_.address_base_is_unstated ? AddressRange{range.first(), range.after().value_or(range.last())} : range;
  for (const Segment& segment : profile_.map(table).overlapping(items))
    hazard.raise(profile_.entry(segment).read_level, "it reads an address that changes the device when it is read");
  return hazard;
}

bool Guard::is_at_an_edge(Cell cell) const {
  // Spare bits reach to the end of a byte.
  const auto near =
      profile_.map(cell.table)
          .overlapping(AddressRange{cell.address}.widened(holds_bits(cell.table) ? 8 : spill_distance(cell.table)));
  return profile_.entry(cell).is_scratch && std::any_of(near.begin(), near.end(), [&](const Segment& segment) {
           return !profile_.entry(segment).is_scratch;
         });
}

Hazard Guard::hazard_of_straying(Function function, Cell cell) const {
  constexpr Hazard kCouldStray{
      Level::kNever,
      "this function's writes go astray: they change other addresses, and here those could be outside scratch"};
  const bool is_restoring = options_.is_restoring();
  if (const auto stray = strays_.find(function);
      stray != strays_.end() && (!is_restoring || stray->second != Stray::kPerhapsToANeighbour)) {
    const bool spills = stray->second != Stray::kNobodyKnowsWhere;
    if (spills ? is_at_an_edge(cell) || ledger_.is_to_be_repaired(cell)
               : !is_restoring && profile_.entry(cell).is_scratch)
      return kCouldStray;
  }
  const auto is_near = [&](Cell other) {
    return other.table == cell.table && neighbourhood(cell.table, AddressRange{cell.address}).contains(other.address);
  };
  if (is_restoring || std::none_of(disturbed_.begin(), disturbed_.end(), is_near)) return {};
  return {Level::kNever, "an address beside it, outside scratch, has changed during an earlier write"};
}

std::optional<Level> Guard::level_beside_the_map(Cell cell) const {
  if (!refused_reads_.contains(cell)) return std::nullopt;
  for (const std::int64_t side : {-1, 1}) {
    const auto address = cell.address.plus(side);
    if (!address) continue;
    const Entry& neighbour = profile_.entry({cell.table, *address});
    if (neighbour.is_present() && neighbour.level && (side < 0 || !neighbour.is_scratch)) return neighbour.level;
  }
  return std::nullopt;
}

Hazard Guard::hazard_of_write(Cell cell) const {
  if (has_limits_on_reads_ && cell.table != Table::kVariables && is_avoided(cell.table, AddressRange{cell.address}))
    return kReachesAnAvoidedAddress;
  if (options_.is_restoring() && ledger_.is_to_be_repaired(cell))
    return {Level::kWrite, "it repairs what a faulty write has changed"};
  if (!options_.is_restoring() && distrusts_reads_of(cell.table))
    return {Level::kNever, "reads of this table disagree, so its old values cannot be known, and it is not written"};
  if (!options_.is_restoring() && unrestorable_.contains(cell.table))
    return {Level::kNever, "a value in this table could not be put back, so nothing more is written to it"};
  const Entry& entry = profile_.entry(cell);
  Level level = entry.level.value_or(Level::kNever);
  if (entry.presence == Presence::kAbsent) level = std::min(level, level_beside_the_map(cell).value_or(level));
  constexpr auto kCauses = std::to_array<std::string_view>(
      {"", "it writes a value, and puts it back",
       "it writes something that acts on the plant (the machine or process that the device controls)",
       "it writes something that cannot be put back", "it writes something that is never written on a real device"});
  const bool lacks_scratch = profile_.entries[Profile::kUnmapped].level == Level::kNever;
  Hazard hazard{level, kCauses[static_cast<std::size_t>(level)]};
  if (level == Level::kNever && (lacks_scratch || !entry.level) && cell.table != Table::kVariables)
    hazard.needs_scratch = cell.table;
  if (plant_is_at_work()) {
    hazard.raise(Level::kDisruptive, "it writes while the plant is at work");
    if (entry.is_key) hazard.raise(Level::kNever, "the plant is at work, and a key press could stop it");
  }
  return hazard;
}

}  // namespace mbconform
