#include "conformance/device/surroundings.h"

#include <fmt/format.h>

#include "conformance/device/aim_trial.h"
#include "conformance/safety/neighbourhood.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {

namespace {

constexpr std::size_t kLeastOtherReads = 6;

}  // namespace

void Surroundings::add_blocks(Table table, bool of_scratch, std::size_t least, bool behind_gates) {
  // A fast link can read much more.
  constexpr std::size_t kMostReads = 600;
  const Instant end = master_.link.now() + 500ms;
  std::size_t reads = 0;
  const auto is_open_now = [&](GateIndex gate) { return is_open(profile_, master_.model.belief, gate) == Truth::kYes; };
  const auto is_wanted = [&](const Entry& entry) {
    return entry.is_scratch == of_scratch && entry.is_writable() && entry.needs.empty() != behind_gates &&
           std::all_of(entry.needs.begin(), entry.needs.end(), is_open_now) && !entry.is_key &&
           entry.steadiness != Steadiness::kLive;
  };
  for (const AddressRange run : profile_.runs(table, is_wanted)) {
    for (const AddressRange chunk : device_.cells.chunks(table, run)) {
      if (++reads > least && (master_.link.now() > end || reads > kMostReads)) return;
      if (auto values = plain_read(master_, table, chunk)) snapshot_.push_back({table, chunk, *std::move(values)});
    }
  }
}

void Surroundings::take_snapshot() {
  constexpr std::size_t kLeastReadsOfScratch = 8;

  if (master_.guard.is_disposable() || master_.guard.allowed() == Level::kRead) return;
  for (const Table table : {Table::kCoils, Table::kHolding}) add_blocks(table, true, kLeastReadsOfScratch);
  has_scratch_ = !snapshot_.empty();
  must_look_behind_gates_ = true;
  for (const Table table : {Table::kCoils, Table::kHolding}) add_blocks(table, false, kLeastOtherReads);
  look_again_from(0);
}

// A second look shows what moves by itself. It follows another read than the first did, in case a reply is stale.
void Surroundings::look_again_from(std::size_t first_block) {
  for (auto block = snapshot_.rbegin(); block != snapshot_.rend() - static_cast<std::ptrdiff_t>(first_block); ++block) {
    if (block == snapshot_.rbegin()) plain_exchange(master_, master_.model.probe);
    std::optional<Values> again = plain_read(master_, block->table, block->range);
    if (again != block->values) {
      block->values = again.value_or(block->values);
      again = plain_read(master_, block->table, block->range);
    }
    for (std::size_t index = 0; index < block->values.size(); ++index) {
      if (!again || (*again)[index] != block->values[index]) stop_watching({block->table, block->range.at(index)});
    }
  }
}

void Surroundings::prepare(const PlannedWrite& write) {
  const Table table = write.cells.front().table;
  for (std::size_t index = 0; index < write.values.size() && !holds_bits(table); ++index) {
    values_sent_.insert_or_assign(write.values[index], Destination{write.function, write.cells[index]});
  }
  const auto [lowest, highest] = std::minmax_element(write.cells.begin(), write.cells.end());
  const std::vector<GateIndex>& gates = profile_.entry(*lowest).needs;
  // What is behind a gate can be read only now that a check has logged in.
  if (!gates.empty() && master_.phase.faults_fail() && std::exchange(must_look_behind_gates_, false)) {
    const std::size_t first_block = snapshot_.size();
    add_blocks(table, false, kLeastOtherReads, true);
    look_again_from(first_block);
  }
  for (const AddressRange chunk :
       device_.cells.chunks(table, neighbourhood(table, {lowest->address, highest->address}))) {
    // Neighbours behind another gate would need another login.
    const std::vector<GateIndex>& needs = profile_.entry({table, chunk.first()}).needs;
    if (needs.empty() || needs == gates) device_.backup.save_neighbours(table, chunk);
  }
  const bool is_scratch =
      std::any_of(write.cells.begin(), write.cells.end(), [&](Cell cell) { return profile_.entry(cell).is_scratch; });
  if (is_scratch && master_.phase.faults_fail() && !master_.model.belief.listen_only &&
      tried_.insert(write.function).second)
    try_aim(master_, device_, write.function);
}

bool Surroundings::forgo_trial(const PlannedWrite& write) {
  const std::vector<AddressRange> scratch = profile_.scratch_runs(write.cells.front().table);
  const auto has_more_room = [&](AddressRange run) { return run.count() > write.cells.size(); };
  if (scratch.empty() || std::any_of(scratch.begin(), scratch.end(), has_more_room) ||
      !tried_.insert(write.function).second)
    return false;
  master_.guard.set_aim_is_proven(write.function, true);
  return true;
}

void Surroundings::forget_trial(Function function) {
  tried_.erase(function);
  master_.guard.set_aim_is_proven(function, false);
}

std::map<Cell, std::uint16_t> Surroundings::changes_since_snapshot() {
  std::map<Cell, std::uint16_t> changes;
  for (const Block& block : snapshot_) {
    if (!device_.gates.open(profile_.entry({block.table, block.range.first()}).needs)) continue;
    // The very same read, so that a fault in it shows as no change.
    const std::optional<Values> now = plain_read(master_, block.table, block.range);
    for (std::size_t index = 0; now && index < now->size(); ++index) {
      const Cell cell{block.table, block.range.at(index)};
      if ((*now)[index] != block.values[index] && is_watched(cell) && !master_.guard.distrusts_reads_of(block.table))
        changes[cell] = profile_.entry(cell).significant(block.values[index]);
    }
  }
  return changes;
}

std::set<Cell> Surroundings::cells_that_hold(Table table, std::uint16_t value) {
  std::set<Cell> cells;
  for (const Block& block : snapshot_) {
    if (block.table != table || !profile_.entry({table, block.range.first()}).needs.empty()) continue;
    const Values now = plain_read(master_, table, block.range).value_or(Values{});
    for (std::size_t index = 0; index < now.size(); ++index) {
      if (const Cell cell{table, block.range.at(index)}; now[index] == value && is_watched(cell)) cells.insert(cell);
    }
  }
  return cells;
}

std::optional<std::uint16_t> Surroundings::value_as_found(Cell cell) const {
  for (const Block& block : snapshot_) {
    if (block.table == cell.table && block.range.contains(cell.address))
      return block.values[block.range.offset_of(cell.address)];
  }
  return std::nullopt;
}

void Surroundings::stop_watching(Cell cell) { unwatched_.insert(cell); }

// If the value was sent somewhere, this sends another there, and looks whether the cell follows.
bool Surroundings::follows_a_write(Cell cell, std::uint16_t value) {
  const auto sent = values_sent_.find(value);
  if (holds_bits(cell.table) || sent == values_sent_.end() || !profile_.entry(sent->second.cell).is_scratch)
    return false;
  const auto [function, target] = sent->second;
  const auto other = static_cast<std::uint16_t>(value ^ 0x15U);
  const Pdu request = write_request(function, target.address, other);
  if (!profile_.entry(target).fixed_bounds().contains(profile_.entry(target).number(other)) ||
      !device_.backup.save(target.table, AddressRange{target.address}) || plain_exchange(master_, request).empty())
    return false;
  std::vector<ExchangeRecord> exchanges = master_.transport.evidence().records(1);
  if (plain_read(master_, cell.table, AddressRange{cell.address}) != Values{other}) return false;
  if (!stray_write_ && !master_.guard.has_strayed(function)) {
    exchanges.push_back(master_.transport.evidence().records(1).front());
    const Rule& rule = profile_.spec(function).rule;
    stray_write_ = {.finding = make_finding({FindingKind::kNeighbourChanged, rule.text}, rule,
                                            fmt::format("\"{}\" also puts its value into {}",
                                                        describe(parse_request(request)), describe(cell))),
                    .function = function,
                    .exchanges = std::move(exchanges)};
  }
  master_.guard.note_stray(function, Stray::kNobodyKnowsWhere);
  return true;
}

Surroundings::Cause Surroundings::cause_of_change(Cell cell, std::uint16_t value, bool is_near_a_write) {
  const bool has_strayed = master_.guard.has_strayed(cell.table);
  const auto source =
      stray_distances_.contains(cell.table) ? cell.address.plus(-stray_distances_.at(cell.table)) : std::nullopt;
  if ((source && profile_.entry({cell.table, *source}).is_scratch) || (is_near_a_write && has_strayed) ||
      follows_a_write(cell, value))
    return Cause::kAWrite;
  // Small numbers are too common to be told from the device's own.
  const bool is_a_value_of_ours = !holds_bits(cell.table) && value > 0xFF && values_sent_.contains(value);
  if (has_strayed && is_a_value_of_ours) {
    master_.guard.note_far_stray(cell.table);
    return Cause::kAWrite;
  }
  if (is_near_a_write) return Cause::kPerhapsAWrite;
  // Far from any write, a change says little if other values of the table move by themselves.
  if (std::any_of(unwatched_.begin(), unwatched_.end(),
                  [&](Cell other) { return other.table == cell.table && !suspects_.contains(other); }))
    return Cause::kTheDevice;
  const bool is_wiped = !holds_bits(cell.table) && (value == 0 || value == 0xFFFF);
  if (has_strayed && (is_wiped || holds_bits(cell.table) || values_sent_.contains(value))) {
    master_.guard.note_far_stray(cell.table);
    return Cause::kAWrite;
  }
  // A listed map says which of its values are live, so any other should hold still.
  const bool should_hold = has_had_a_faulty_write_ && !profile_.unsurveyed[index_of(cell.table)];
  return is_wiped || has_strayed || should_hold ? Cause::kPerhapsAWrite : Cause::kTheDevice;
}

void Surroundings::add_suspect(Cell cell, Suspect suspect) {
  suspects_.try_emplace(cell, suspect);
  master_.guard.keep_clear_of(cell);
  stop_watching(cell);
}

std::map<Cell, Surroundings::Suspect> Surroundings::remaining_suspects(Duration time) {
  const Instant end = master_.link.now() + time;
  while (!suspects_.empty()) {
    std::erase_if(suspects_, [&](const auto& item) {
      const Reading now = device_.cells.confirm(item.first);
      return now.kind == Reading::Kind::kMoving ||
             (now.kind == Reading::Kind::kSteady && now.value != item.second.value);
    });
    if (master_.link.now() >= end) break;
    if (!suspects_.empty()) master_.transport.wait(time / 4);
  }
  return suspects_;
}

}  // namespace mbconform
