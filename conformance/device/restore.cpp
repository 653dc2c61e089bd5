#include "conformance/device/restore.h"

#include <fmt/core.h>

#include "conformance/safety/neighbourhood.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

// Values that bound each other may take a second pass, and each faulty function another.
constexpr std::size_t kPasses = 5;

std::string change_text(const Profile& profile, Cell cell, std::optional<std::uint16_t> original) {
  const Entry& entry = profile.entry(cell);
  const std::string what =
      cell.table == Table::kVariables ? entry.name : fmt::format("{}, {},", describe(cell), entry.name);
  if (!original) return what + " may have changed, and its old value could not be read";
  return fmt::format("{} held {}", what, entry.is_secret ? "a secret value" : std::to_string(entry.number(*original)));
}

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

class Restorer {
 public:
  Restorer(Master& master, Device& device, bool after_fault)
      : master_{master}, profile_{master.model.profile}, device_{device}, after_fault_{after_fault} {}

  NotRestored run() && {
    const auto& lines = master_.ledger.lines();
    // A fault in a check that only reads has changed nothing.
    if (after_fault_ && !lines.empty()) device_.backup.save_scratch();
    restore_variables();
    restore_live_values();
    restore_cells(false);
    restore_cells(true);
    list_unsaved_cells();
    list_changed_neighbours();
    master_.ledger.clear();
    return std::move(not_restored_);
  }

 private:
  [[nodiscard]] std::uint16_t original(Cell cell) const { return master_.ledger.original(cell).value_or(0); }

  // Variables come first: one may say that the plant is running, and then the rest is locked.
  void restore_variables() {
    for (const auto& [cell, line] : std::map{master_.ledger.lines()}) {
      const auto is_this = [&cell = cell](const Counter& counter) { return counter.cell == cell; };
      if (cell.table != Table::kVariables || !line.was_addressed ||
          std::any_of(profile_.counters.begin(), profile_.counters.end(), is_this) ||
          (line.original && device_.cells.set(cell, *line.original))) {
        continue;
      }
      // What cannot be read is at least left at the profile's harmless value, not at a test's.
      const std::optional<int> rest = profile_.entry(cell).initial;
      const bool is_at_rest = !line.original && rest && device_.cells.set(cell, static_cast<std::uint16_t>(*rest));
      if (master_.guard.allowed() < Level::kIrreversible) continue;
      not_restored_.irreversible.push_back(
          is_at_rest ? fmt::format("{} is now {}; its old value could not be read", profile_.entry(cell).name, *rest)
                     : change_text(profile_, cell, line.original));
    }
  }

  // Only `irreversible` lets a write reach a cell that could not be read first.
  void list_unsaved_cells() {
    for (const auto& [cell, line] : master_.ledger.lines()) {
      if (cell.table == Table::kVariables || line.original || !line.was_addressed || !profile_.entry(cell).is_present())
        continue;
      not_restored_.irreversible.push_back(change_text(profile_, cell, std::nullopt));
    }
  }

  // They are not ours to write, and may move by themselves, but their owner should know.
  void list_changed_neighbours() {
    const auto& lines = master_.ledger.lines();
    if (master_.guard.is_disposable() ||
        std::none_of(lines.begin(), lines.end(), [](const auto& item) { return item.second.was_addressed; }))
      return;
    std::vector<Cell> cells;
    for (const auto& [cell, line] : lines) {
      const Entry& entry = profile_.entry(cell);
      if (line.original && entry.is_writable() && entry.level.value_or(Level::kNever) == Level::kNever &&
          entry.steadiness == Steadiness::kPlain && entry.needs.empty())
        cells.push_back(cell);
    }
    std::vector<std::optional<std::uint16_t>> first_look;
    cells = differing(cells);
    first_look.reserve(cells.size());
    for (const Cell cell : cells) first_look.push_back(master_.model.belief.get(cell));
    if (!cells.empty()) master_.transport.wait(500ms);
    for (std::size_t index = 0; index < cells.size(); ++index) {
      if (device_.cells.read_one(cells[index]) == first_look[index]) {
        not_restored_.irreversible.push_back(change_text(profile_, cells[index], original(cells[index])) +
                                             ", and changed while a neighbour was written; it is not scratch");
      }
    }
  }

  // No read can verify these.
  void restore_live_values() {
    for (const auto& [cell, line] : std::map{master_.ledger.lines()}) {
      const Entry& entry = profile_.entry(cell);
      if (entry.steadiness == Steadiness::kLive && entry.is_writable() && line.was_sent_another_value &&
          line.original) {
        device_.cells.set(cell, *line.original);
      }
    }
  }

  // Our own writes may spill too, on a device whose fault no check has met yet.
  [[nodiscard]] std::vector<Cell> suspects(bool logins) const {
    const auto& lines = master_.ledger.lines();
    const bool has_written =
        std::any_of(lines.begin(), lines.end(), [](const auto& item) { return item.second.was_addressed; });
    std::vector<Cell> cells;
    for (const auto& [cell, line] : lines) {
      const Entry& entry = profile_.entry(cell);
      const bool is_ours_to_repair = entry.is_writable() && entry.level.value_or(Level::kNever) < Level::kNever;
      const bool is_suspect =
          line.was_addressed || (is_ours_to_repair && (after_fault_ || (has_written && entry.is_scratch)));
      if (cell.table != Table::kVariables && line.original && is_suspect && entry.steadiness != Steadiness::kLive &&
          profile_.is_login(cell) == logins) {
        cells.push_back(cell);
      }
    }
    return cells;
  }

  // A check that was cut short may not have seen its write show, and the old value then proves nothing.
  [[nodiscard]] std::vector<Cell> with_pending(std::vector<Cell> changed) const {
    if (!after_fault_ || master_.link.has_virtual_time()) return changed;
    for (const Cell cell : suspects(false)) {
      const Entry& entry = profile_.entry(cell);
      if (master_.ledger.lines().at(cell).was_sent_another_value && entry.is_writable() && entry.effects.empty())
        changed.push_back(cell);
    }
    std::sort(changed.begin(), changed.end());
    changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
    return changed;
  }

  void restore_cells(bool logins) {
    std::vector<Cell> changed = differing(suspects(logins));
    if (!logins) changed = with_pending(std::move(changed));
    for (std::size_t pass = 0; pass < kPasses && !changed.empty(); ++pass) {
      for (const auto& [table, range] : runs_of(changed)) {
        if (profile_.entry({table, range.first()}).is_scratch) device_.backup.save(table, neighbourhood(table, range));
        write_back(table, range, pass);
      }
      if (pass > 0) master_.transport.wait(250ms * (1U << pass));  // Some devices show a new value late.
      changed = differing(suspects(logins));
    }
    for (const Cell cell : changed) {
      not_restored_.unrestored.push_back(change_text(profile_, cell, original(cell)));
      master_.ledger.give_up_on(cell);
    }
  }

  std::vector<Cell> differing(const std::vector<Cell>& cells) {
    std::vector<Cell> changed;
    for (const auto& [table, range] : runs_of(cells)) {
      for (const AddressRange chunk : device_.cells.chunks(table, range)) {
        // The judge must not report a value that differs: finding those is the purpose here.
        for (const Address address : chunk) {
          if (profile_.entry({table, address}).steadiness == Steadiness::kStable)
            master_.model.belief.set({table, address}, std::nullopt);
        }
        const auto values = device_.cells.try_read(table, chunk);
        for (const Address address : chunk) {
          if (!values || (*values)[chunk.offset_of(address)] != original({table, address}))
            changed.push_back({table, address});
        }
      }
    }
    return changed;
  }

  // The first pass writes blocks; later ones write single items, with each function in turn.
  void write_back(Table table, AddressRange range, std::size_t pass) {
    std::vector<Function> functions = device_.cells.writers(table);
    const Function block_writer = holds_bits(table) ? Function::kWriteCoils : Function::kWriteRegisters;
    if (functions.empty()) {
      for (const Address address : range) device_.cells.set({table, address}, original({table, address}));
      return;
    }
    const bool in_blocks = pass == 0 && range.count() > 1 && profile_.may_support(block_writer) &&
                           !master_.guard.has_strayed(block_writer);
    const Function function =
        in_blocks ? block_writer : functions[(std::max<std::size_t>(pass, 1) - 1) % functions.size()];
    const std::size_t step = in_blocks ? profile_.spec(function).limit : 1;
    for (std::size_t done = 0; done < range.count(); done += step) {
      const AddressRange part = range.slice(done, step);
      Values data;
      for (const Address address : part)
        data.push_back(profile_.entry({table, address}).data_for(original({table, address})));
      const Pdu request = write_request(function, part.first(), data);
      device_.gates.open_for_writing(profile_.entry({table, part.first()}));
      if (!master_.transport.allows(request) || master_.session.ask(request).answer != kIllegalFunction) continue;
      if (Truth& supported = master_.model.profile.spec(function).supported; supported == Truth::kMaybe) {
        supported = Truth::kNo;
        return write_back(table, range, pass);
      }
    }
  }

  Master& master_;
  const Profile& profile_;
  Device& device_;
  bool after_fault_;
  NotRestored not_restored_;
};

}  // namespace

NotRestored restore(Master& master, Device& device, bool after_fault) {
  return Restorer{master, device, after_fault}.run();
}

std::vector<std::string> possible_changes(const Master& master) {
  std::vector<std::string> changes;
  for (const auto& [cell, line] : master.ledger.lines()) {
    if (line.was_sent_another_value) changes.push_back(change_text(master.model.profile, cell, line.original));
  }
  const PortChanges& port = master.ledger.port;
  if (port.may_listen_only) changes.emplace_back("the device may be in listen-only mode");
  if (port.delimiter) changes.emplace_back("the device may have another ASCII delimiter than LF");
  if (port.may_have_moved) changes.emplace_back("the device may be at another address");
  return changes;
}

}  // namespace mbconform
