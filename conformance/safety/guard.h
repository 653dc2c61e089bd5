#pragma once

#include <set>

#include "conformance/safety/ledger.h"
#include "conformance/verdict/stops.h"
#include "core/framing/frame.h"
#include "core/model/profile.h"
#include "core/pdu/request.h"

namespace mbconform {

// What a frame would do if a device obeyed it, rightly or not.
struct Hazard {
  Level level = Level::kRead;
  std::string_view cause;
  bool is_forbidden = false;           // Even on a disposable target.
  std::optional<Table> needs_scratch;  // Scratch in this table would lower its level.

  void raise(Level to, std::string_view because) { raise(Hazard{to, because}); }
  void raise(Hazard other) {
    if (std::tie(other.level, other.is_forbidden) > std::tie(level, is_forbidden)) *this = other;
  }
};

// As the allowed level, this lets every frame go. It is for disposable targets, such as firmware in a child process.
inline constexpr Level kUnrestricted = Level::kNever;

// For each table, the addresses that no frame may read or write.
using AvoidedRanges = std::array<std::vector<AddressRange>, kTableCount>;

// A write that a frame holds, as far as a device that obeyed it could take it.
struct PlannedWrite {
  Function function;
  std::vector<Cell> cells;
  std::vector<std::uint16_t> values;  // Those that the frame carries.
};

struct GuardOptions {
  Level allowed = Level::kRead;
  Mode mode = Mode::kRtu;
  // The most writes that may reach one cell of a real device, since EEPROM wears.
  std::optional<std::size_t> write_budget;
  // While this says so, the budget does not count, and a cell that a faulty write has changed may be repaired.
  std::function<bool()> is_restoring = [] { return false; };
  AvoidedRanges avoided;
};

// Decides whether bytes may go on the line. Wire asks it about everything that it sends.
class Guard {
 public:
  Guard(const Profile& profile, Ledger& ledger, GuardOptions options);

  [[nodiscard]] Level allowed() const { return options_.allowed; }
  [[nodiscard]] bool is_disposable() const { return allowed() == kUnrestricted; }

  // Of any bytes at all, sound or not. It takes for granted that old values will have been saved, and that a
  // function will have been tried before it is used at the edge of scratch.
  [[nodiscard]] Hazard hazard_of(Bytes wire) const;
  // Of a write to one cell of the device under test.
  [[nodiscard]] Hazard hazard_of_write(Cell cell) const;
  [[nodiscard]] Hazard hazard_of_read(Table table, AddressRange range) const;
  [[nodiscard]] bool allows(Hazard hazard) const { return !hazard.is_forbidden && hazard.level <= allowed(); }
  [[nodiscard]] bool allows(Bytes wire) const { return allows(hazard_of(wire)); }
  // Why a hazard is not allowed, and what would allow it; empty if it is.
  [[nodiscard]] Obstacle refusal_of(Hazard hazard) const;
  // The same for a write that lacks `least` addresses in a row that are safe to change.
  [[nodiscard]] Obstacle lack_of_scratch(Table table, std::size_t least = 1) const;
  // These throw CheckSkipped with that refusal.
  void require(Hazard hazard) const;
  void require(Bytes wire) const { require(hazard_of(wire)); }

  // As refusal_of(), and it insists on both. If the bytes may go, the ledger is told what they could change.
  [[nodiscard]] Obstacle admit(Bytes wire);
  // The cells whose old values admit() will insist on.
  [[nodiscard]] std::vector<Cell> cells_reached(Bytes wire) const;
  // Nothing if the bytes are not allowed.
  [[nodiscard]] std::vector<PlannedWrite> allowed_writes_in(Bytes wire) const;
  // Whether it is scratch, and a write that spills from it could leave scratch.
  [[nodiscard]] bool is_at_an_edge(Cell cell) const;
  // Of those admitted, on a real device.
  [[nodiscard]] const WriteCounts& writes() const { return writes_; }

  // A disposable target that is restarted after every few frames needs no ledger.
  void keep_no_ledger() { keeps_ledger_ = !is_disposable(); }
  [[nodiscard]] bool keeps_ledger() const { return keeps_ledger_; }

  // The rest is what the run finds out about the device.

  // The unit is the device under test, or nothing answers at it.
  void add_own_unit(Unit unit) { own_units_.insert(unit.value); }
  [[nodiscard]] const std::set<std::uint8_t>& own_units() const { return own_units_; }
  void note_refused_read(Cell cell) { refused_reads_.insert(cell); }
  void note_stray(Function function, Stray stray) { strays_[function] = std::max(strays_[function], stray); }
  // On a disposable target nothing needs keeping safe, and each check is to pick its functions as it would alone.
  void forget_strays() {
    if (is_disposable()) strays_.clear();
  }
  // A write to the table has landed far away, so that goes for each function that is under suspicion.
  void note_far_stray(Table table);
  [[nodiscard]] bool has_strayed(Function function) const { return strays_.contains(function); }
  // Whether any function that writes the table has.
  [[nodiscard]] bool has_strayed(Table table) const;
  // Whether the function has shown that its writes stay where they are aimed. Only then may it write at an edge.
  void set_aim_is_proven(Function function, bool is_proven);
  [[nodiscard]] bool aim_is_proven(Function function) const { return proven_aims_.contains(function); }
  // The cell changed while its neighbour was written, so nothing more is written near it.
  void keep_clear_of(Cell cell) { disturbed_.insert(cell); }
  // Reads of the table disagree, so no old value in it can be known, and nothing more is written to it.
  void distrust_reads_of(Table table) { distrusted_.insert(table); }
  [[nodiscard]] bool distrusts_reads_of(Table table) const { return distrusted_.contains(table); }
  // A value in its scratch could not be put back, so nothing more is written to the table.
  void note_failed_restore(Table table) { unrestorable_.insert(table); }
  // It matters only where the profile says how to tell.
  void set_plant_is_idle(bool is_idle) { plant_is_idle_ = is_idle; }

 private:
  struct Target {
    Cell cell;
    std::optional<std::uint16_t> value;
    bool must_be_saved = true;
    std::optional<Function> written_by;  // Empty if it is changed as a side effect.
  };
  struct Reach {
    Hazard hazard;
    std::vector<Target> targets;
    PortChanges port;
    bool only_saved_cells = false;  // Of a long write, those in the ledger are enough.
  };

  [[nodiscard]] Reach reach_of(Bytes wire, bool only_saved_cells = false) const;
  void add_tcp(Bytes wire, Reach& reach) const;
  void count_writes(const Reach& reach);
  void add_ascii(Bytes wire, Reach& reach) const;
  // `bytes` is a unit and everything after it, the checksum too: a faulty device takes that for data.
  void add_frame(Bytes bytes, Reach& reach) const;
  void add_call(Function function, Bytes data, Reach& reach) const;
  void add_write(const Request& request, Reach& reach) const;
  void add_written_cell(const Request& request, Cell cell, std::size_t index, Reach& reach) const;
  void add_read(Table table, Extent extent, Reach& reach) const;
  [[nodiscard]] Hazard hazard_of_straying(Function function, Cell cell) const;
  [[nodiscard]] bool is_avoided(Table table, AddressRange range) const;
  // A run that only reads never asks.
  [[nodiscard]] bool plant_is_at_work() const {
    return !profile_.idle.empty() && !plant_is_idle_ && allowed() > Level::kRead;
  }
  [[nodiscard]] std::optional<Level> level_beside_the_map(Cell cell) const;

  const Profile& profile_;
  Ledger& ledger_;
  GuardOptions options_;
  bool has_limits_on_reads_;
  bool keeps_ledger_ = true;
  bool plant_is_idle_ = false;
  std::set<std::uint8_t> own_units_;
  std::set<Cell> refused_reads_;
  std::map<Function, Stray> strays_;
  std::set<Function> proven_aims_;
  std::set<Cell> disturbed_;
  std::set<Table> distrusted_;
  std::set<Table> unrestorable_;
  WriteCounts writes_;
  std::map<Cell, std::size_t> writes_to_;
};

}  // namespace mbconform
