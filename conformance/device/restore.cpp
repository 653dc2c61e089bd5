#include "conformance/device/restore.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/device/chunks.h"
#include "conformance/device/left_changed.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

// Values that bound each other may take a second pass, and each faulty function another.
constexpr std::size_t kPasses = 6;
// A clock with a second's resolution has moved by then.
constexpr Duration kTimeToMove = 2100ms;

// Consecutive cells as ranges.
std::vector<std::pair<Table, AddressRange>> runs_of(const std::vector<Cell>& cells) {
  std::vector<std::pair<Table, AddressRange>> runs;
  for (const Cell cell : cells) {
    if (!runs.empty() && runs.back().first == cell.table && runs.back().second.after() == cell.address) {
      runs.back().second = {runs.back().second.first(), cell.address};
    } else {
      runs.emplace_back(cell.table, AddressRange{cell.address});
    }
  }
  return runs;
}

// Both kinds of read gave `old_value` once. If they disagree now, the cell has changed, and one of them hides it.
Reading as_a_change_from(std::uint16_t old_value, Reading now) {
  if (now.kind != Reading::Kind::kInconsistent) return now;
  return {Reading::Kind::kSteady, now.value == old_value ? now.value_in_block : now.value};
}

class Restorer {
 public:
  Restorer(Master& master, Device& device, RestoreAfter occasion)
      : master_{master}, ledger_{master.ledger}, profile_{master.model.profile}, device_{device}, occasion_{occasion} {}

  std::vector<std::string> run() && {
    if (occasion_ == RestoreAfter::kRun) ledger_.retry_pending_restores();
    // A fault in a check that only reads has changed nothing.
    const bool looks_everywhere = occasion_ == RestoreAfter::kRun || (is_after_a_fault() && !ledger_.lines().empty());
    if (occasion_ == RestoreAfter::kFault && ledger_.has_writes()) device_.surroundings.note_faulty_write();
    restore_variables();
    restore_live_values();
    restore_cells(false);
    if (!master_.guard.is_disposable() && (looks_everywhere || ledger_.has_writes()))
      restore_surroundings(looks_everywhere);
    restore_cells(true);
    list_unsaved_cells();
    ledger_.clear();
    return std::move(irreversible_);
  }

 private:
  [[nodiscard]] bool is_after_a_fault() const { return occasion_ != RestoreAfter::kSuccess; }
  [[nodiscard]] std::uint16_t original(Cell cell) const { return ledger_.original(cell).value_or(0); }

  // Whether the run may write to it, so that a change in it is the run's to undo.
  [[nodiscard]] bool is_ours(Cell cell) const {
    const Entry& entry = profile_.entry(cell);
    return entry.is_writable() &&
           entry.level.value_or(Level::kNever) <= std::min(master_.guard.allowed(), Level::kIrreversible);
  }

  // Variables come first: one may say that the plant is running, and then the rest is locked.
  void restore_variables() {
    for (const auto& [cell, line] : std::map{ledger_.lines()}) {
      const auto is_this = [&cell](const Counter& counter) { return counter.cell == cell; };
      if (cell.table != Table::kVariables || !line.was_addressed ||
          std::any_of(profile_.counters.begin(), profile_.counters.end(), is_this) ||
          (line.original && device_.cells.set(cell, *line.original))) {
        continue;
      }
      // What cannot be read is at least left at the profile's harmless value, not at a test's.
      const std::optional<int> rest = profile_.entry(cell).initial;
      const bool is_at_rest = !line.original && rest && device_.cells.set(cell, static_cast<std::uint16_t>(*rest));
      if (master_.guard.allowed() < Level::kIrreversible) continue;
      irreversible_.push_back(
          is_at_rest ? fmt::format("{} is now {}; its old value could not be read", profile_.entry(cell).name, *rest)
                     : change_text(profile_, cell, line.original));
    }
  }

  // Only `irreversible` lets a write reach a cell that could not be read first.
  void list_unsaved_cells() {
    for (const auto& [cell, line] : ledger_.lines()) {
      if (cell.table == Table::kVariables || line.original || !line.was_addressed || !profile_.entry(cell).is_present())
        continue;
      irreversible_.push_back(change_text(profile_, cell, std::nullopt));
    }
  }

  // No read can verify these.
  void restore_live_values() {
    for (const auto& [cell, line] : std::map{ledger_.lines()}) {
      const Entry& entry = profile_.entry(cell);
      if (entry.steadiness == Steadiness::kLive && entry.is_writable() && line.was_sent_another_value && line.original)
        device_.cells.set(cell, *line.original);
    }
  }

  // The cells that no frame was aimed at. Those near a write are in the ledger, and others in the snapshot.
  void restore_surroundings(bool looks_everywhere) {
    std::vector<Cell> near;
    for (const auto& [cell, line] : ledger_.lines()) {
      const Entry& entry = profile_.entry(cell);
      if (cell.table != Table::kVariables && line.original && !line.was_addressed && entry.is_writable() &&
          !is_suspect(cell, line) && !entry.is_key && entry.steadiness != Steadiness::kLive &&
          !profile_.is_login(cell) && device_.surroundings.is_watched(cell))
        near.push_back(cell);
    }
    const std::vector<Cell> changed_near = ledger_.has_writes() ? differing(near) : std::vector<Cell>{};
    std::map<Cell, std::uint16_t> changes;
    if (looks_everywhere) changes = device_.surroundings.changes_since_snapshot();
    std::erase_if(changes, [&](const auto& change) {
      return ledger_.given_up_on().contains(change.first) || profile_.is_login(change.first);
    });
    for (const Cell cell : changed_near) changes[cell] = original(cell);

    std::vector<Cell> repaired;
    for (const auto& [cell, value] : holding_still(changes)) {
      const std::uint16_t old_value = changes.at(cell);
      if (profile_.entry(cell).is_scratch) {
        ledger_.add_pending_restore(cell, old_value);
        continue;
      }
      const Surroundings::Cause cause = device_.surroundings.cause_of_change(
          cell, value, std::binary_search(changed_near.begin(), changed_near.end(), cell));
      if (cause == Surroundings::Cause::kAWrite || (cause == Surroundings::Cause::kPerhapsAWrite && is_ours(cell))) {
        ledger_.add_repair(cell, old_value);
        repaired.push_back(cell);
      } else if (cause == Surroundings::Cause::kPerhapsAWrite) {
        device_.surroundings.add_suspect(cell, {old_value, value});
      } else if (occasion_ == RestoreAfter::kRun) {
        master_.notes.add(change_text(profile_, cell, old_value) +
                          ", and changed during the run. No write was aimed at it or near it, so it was left alone");
      }
    }
    if (!changes.empty()) restore_cells(false);
    for (const Cell cell : repaired) {
      if (!ledger_.given_up_on().contains(cell)) {
        master_.notes.add_once(change_text(profile_, cell, original(cell)) +
                               ", and a faulty write changed it, though it is not scratch; it was put back");
      }
    }
  }

  // Of the cells that seem to differ from these values: those that really do, and that do not move by themselves.
  std::map<Cell, std::uint16_t> holding_still(const std::map<Cell, std::uint16_t>& old_values) {
    std::vector<Cell> cells;
    cells.reserve(old_values.size());
    for (const auto& [cell, old_value] : old_values) cells.push_back(cell);
    std::map<Cell, std::uint16_t> values;
    for (const bool is_first_look : {true, false}) {
      if (!is_first_look && !cells.empty()) master_.transport.wait(kTimeToMove);
      const std::map<Cell, Reading> readings = confirm(cells);
      std::erase_if(cells, [&](Cell cell) {
        Reading now = readings.contains(cell) ? readings.at(cell) : Reading{};
        if (device_.backup.has_confirmed(cell, old_values.at(cell))) now = as_a_change_from(old_values.at(cell), now);
        const bool has_moved =
            now.kind == Reading::Kind::kMoving ||
            (now.kind == Reading::Kind::kSteady && !is_first_look &&
             (now.value != values[cell] || (holds_bits(cell.table) && !keeps_value(master_, cell, now.value))));
        if (has_moved) device_.surroundings.stop_watching(cell);
        values[cell] = now.value;
        const bool is_out = has_moved || now.kind != Reading::Kind::kSteady || now.value == old_values.at(cell);
        if (is_out) values.erase(cell);
        return is_out;
      });
    }
    return values;
  }

  // Our own writes may spill too, on a device whose fault no check has met yet.
  [[nodiscard]] bool is_suspect(Cell cell, const Ledger::Line& line) const {
    return line.was_addressed || (is_ours(cell) && (is_after_a_fault() || profile_.entry(cell).is_scratch));
  }

  [[nodiscard]] std::vector<Cell> suspects(bool logins) const {
    std::vector<Cell> cells;
    if (!is_after_a_fault() && !ledger_.has_writes()) return cells;
    for (const auto& [cell, line] : ledger_.lines()) {
      if (cell.table != Table::kVariables && line.original && is_suspect(cell, line) &&
          profile_.entry(cell).steadiness != Steadiness::kLive && profile_.is_login(cell) == logins &&
          !given_up_.contains(cell)) {
        cells.push_back(cell);
      }
    }
    return cells;
  }

  // A check that was cut short may not have seen its write show, and the old value then proves nothing.
  [[nodiscard]] std::vector<Cell> with_pending(std::vector<Cell> changed) const {
    if (!is_after_a_fault() || master_.link.has_virtual_time()) return changed;
    for (const Cell cell : suspects(false)) {
      const Entry& entry = profile_.entry(cell);
      if (ledger_.lines().at(cell).was_sent_another_value && entry.is_writable() && entry.effects.empty())
        changed.push_back(cell);
    }
    std::sort(changed.begin(), changed.end());
    changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
    return changed;
  }

  // A device may change one value in answer to a write to another, and the user may not expect that to be undone.
  void note_side_effects(std::vector<Cell> changed) {
    if (is_after_a_fault() || master_.guard.is_disposable()) return;
    std::erase_if(
        changed, [&](Cell cell) { return ledger_.lines().at(cell).was_addressed || !profile_.entry(cell).is_scratch; });
    for (const auto& [table, range] : runs_of(changed)) {
      master_.notes.add_once(fmt::format(
          "{} {} changed after a write to another address. It is in the scratch range, so its old value is put back",
          name_of(table), describe(range)));
    }
  }

  void restore_cells(bool logins) {
    std::vector<Cell> changed = differing(suspects(logins));
    note_side_effects(changed);
    if (!logins && !std::exchange(has_rewritten_pending_, true)) changed = with_pending(std::move(changed));
    // Where every write goes astray, each pass would only move the damage on.
    constexpr int kMostHarmfulPasses = 2;
    int harmful_passes = 0;
    for (std::size_t pass = 0; pass < kPasses && !changed.empty() && harmful_passes < kMostHarmfulPasses; ++pass) {
      // As a person would: a pause, and a new connection. A device that is gone is not tried any longer.
      if (pass > 0 && !master_.recovery.find_device_again()) break;
      silences_ = 0;
      for (const auto& [table, range] : runs_of(changed)) write_back(table, range, pass);
      if (pass > 0)
        master_.transport.wait(250ms * (1U << std::min<std::size_t>(pass, 4)));  // Some devices show a new value late.
      const std::vector<Cell> earlier = std::exchange(changed, differing(suspects(logins)));
      if (!std::includes(earlier.begin(), earlier.end(), changed.begin(), changed.end())) ++harmful_passes;
    }
    for (const Cell cell : changed) {
      ledger_.give_up_on(cell);
      if (profile_.entry(cell).is_scratch && !master_.guard.is_disposable())
        master_.guard.note_failed_restore(cell.table);
      given_up_.insert(cell);
    }
  }

  std::map<Cell, Reading> confirm(const std::vector<Cell>& cells) {
    std::map<Cell, Reading> readings;
    for (const auto& [table, range] : runs_of(cells)) readings.merge(device_.cells.confirm(table, range));
    return readings;
  }

  // A faulty read may hide a write. So at the first look, a cell that was sent another value and seems unchanged is
  // read in another way too.
  std::optional<Values> read_back(Table table, AddressRange chunk) {
    std::optional<Values> values = plain_read(master_, table, chunk);
    std::optional<Values> wider;
    for (std::size_t index = 0;
         values && !has_looked_ && !is_after_a_fault() && !master_.guard.is_disposable() && index < chunk.count();
         ++index) {
      const Cell cell{table, chunk.at(index)};
      if (!ledger_.lines().at(cell).was_sent_another_value || (*values)[index] != original(cell)) continue;
      if (!wider)
        wider = plain_read_in_a_wider_block(master_, table, chunk, device_.cells.read_limit(table)).value_or(*values);
      (*values)[index] = (*wider)[index];
    }
    return values;
  }

  // Any other value may come from a faulty read, and a later check would be blamed for it.
  void believe_if_restored(Cell cell, std::optional<std::uint16_t> value) {
    master_.model.belief.set(cell, value == original(cell) ? value : std::nullopt);
  }

  // One block read clears a cell, unless reads may be faulty.
  std::vector<Cell> not_cleared_in_blocks(const std::vector<Cell>& cells) {
    std::vector<Cell> doubtful;
    for (const auto& [table, range] : runs_of(cells)) {
      for (const AddressRange chunk : device_.cells.chunks(table, range)) {
        const bool is_open = device_.gates.open(profile_.entry({table, chunk.first()}).needs);
        const auto values = is_open ? read_back(table, chunk) : std::nullopt;
        for (const Address address : chunk) {
          const Cell cell{table, address};
          const auto value = values
                                 ? std::optional{profile_.entry(cell).significant((*values)[chunk.offset_of(address)])}
                                 : std::nullopt;
          believe_if_restored(cell, value);
          if (value != original(cell) || (is_after_a_fault() && ledger_.lines().at(cell).was_sent_another_value))
            doubtful.push_back(cell);
        }
      }
    }
    return doubtful;
  }

  // To be found changed, a cell is also read by itself.
  std::vector<Cell> differing(const std::vector<Cell>& cells) {
    std::vector<Cell> doubtful = not_cleared_in_blocks(cells);
    // At first, the cells that were written differ as expected. Writing their old values back does no harm either way.
    if (!is_after_a_fault() && !std::exchange(has_looked_, true)) {
      if (std::all_of(doubtful.begin(), doubtful.end(),
                      [&](Cell cell) { return ledger_.lines().at(cell).was_sent_another_value; }))
        return doubtful;
    }
    const std::map<Cell, Reading> readings = confirm(doubtful);
    std::erase_if(doubtful, [&](Cell cell) {
      Reading now = readings.contains(cell) ? readings.at(cell) : Reading{};
      if (device_.backup.has_confirmed(cell, original(cell))) now = as_a_change_from(original(cell), now);
      const Ledger::Line& line = ledger_.lines().at(cell);
      if (now.kind == Reading::Kind::kUnreadable) return !line.was_sent_another_value;
      believe_if_restored(cell, now.value);
      return now.value == original(cell) || (now.kind == Reading::Kind::kMoving && !line.was_sent_another_value);
    });
    return doubtful;
  }

  // The whole values that the range is part of, since a device may refuse to write less.
  [[nodiscard]] AddressRange whole_items(Table table, AddressRange range) const {
    const AddressRange whole{item_of(profile_, {table, range.first()}).first(),
                             item_of(profile_, {table, range.last()}).last()};
    for (const Address address : whole) {
      if (!ledger_.original({table, address})) return range;
    }
    return whole;
  }

  // The first pass writes blocks; later ones write single items, with each function in turn.
  void write_back(Table table, AddressRange changed, std::size_t pass) {
    constexpr int kMostSilences = 3;
    const std::vector<Function> functions = device_.cells.writers(table);
    const Function block_writer = block_write_function(table);
    const AddressRange range = whole_items(table, changed);
    if (functions.empty()) {
      for (const Address address : range) device_.cells.set({table, address}, original({table, address}));
      return;
    }
    const std::size_t item_size = profile_.entry({table, range.first()}).item_size;
    const bool in_blocks = profile_.may_support(block_writer) &&
                           (item_size > 1 || (pass == 0 && range.count() > 1 && is_safe(block_writer, table, range)));
    const Function function = in_blocks ? block_writer : single_writer(functions, table, range, pass);
    const std::size_t limit = profile_.spec(function).limit;
    const std::size_t step = in_blocks ? std::max<std::size_t>(limit - limit % item_size, 1) : 1;
    for (std::size_t done = 0; done < range.count() && silences_ < kMostSilences; done += step) {
      const AddressRange part = range.slice(done, step);
      Values data;
      for (const Address address : part)
        data.push_back(profile_.entry({table, address}).data_for(original({table, address})));
      const Pdu request = write_request(function, part.first(), data);
      device_.gates.open_for_writing(profile_.entry({table, part.first()}));
      if (!master_.transport.allows(request)) continue;
      const Answer answer = master_.session.ask(request).answer;
      silences_ = answer.is_silence() ? silences_ + 1 : 0;
      if (Truth& supported = master_.model.profile.spec(function).supported;
          answer == kIllegalFunction && supported == Truth::kMaybe) {
        supported = Truth::kNo;
        return write_back(table, changed, pass);
      }
    }
  }

  // Whether the function has not strayed, and has shown its aim if the range is at an edge.
  [[nodiscard]] bool is_safe(Function function, Table table, AddressRange range) const {
    const Guard& guard = master_.guard;
    const bool is_at_an_edge = guard.is_at_an_edge({table, range.first()}) ||
                               guard.is_at_an_edge({table, range.last()}) ||
                               ledger_.is_to_be_repaired({table, range.first()});
    return !guard.has_strayed(function) && (!is_at_an_edge || guard.aim_is_proven(function));
  }

  [[nodiscard]] Function single_writer(std::vector<Function> functions, Table table, AddressRange range,
                                       std::size_t pass) const {
    std::stable_partition(functions.begin(), functions.end(),
                          [&](Function function) { return is_safe(function, table, range); });
    return functions[(std::max<std::size_t>(pass, 1) - 1) % functions.size()];
  }

  Master& master_;
  Ledger& ledger_;
  const Profile& profile_;
  Device& device_;
  RestoreAfter occasion_;
  std::vector<std::string> irreversible_;
  std::set<Cell> given_up_;
  int silences_ = 0;
  bool has_rewritten_pending_ = false;
  bool has_looked_ = false;
};

}  // namespace

std::vector<std::string> restore(Master& master, Device& device, RestoreAfter occasion) {
  return Restorer{master, device, occasion}.run();
}

void note_unchanged_cells(Master& master) {
  for (const auto& [cell, line] : master.ledger.lines()) {
    if (line.original && master.model.belief.get(cell) == line.original) master.ledger.note_unchanged(cell);
  }
}

}  // namespace mbconform
