#pragma once

#include "conformance/device/readings.h"

namespace mbconform {

struct Device;

// Watches the cells that a run does not mean to write, since a faulty write may land anywhere.
class Surroundings {
 public:
  Surroundings(Master& master, Device& device) : master_{master}, device_{device}, profile_{master.model.profile} {}

  // Before the first write: reads scratch, and as much of the rest of the two tables as it can in a moment.
  void take_snapshot();
  [[nodiscard]] bool has_scratch() const { return has_scratch_; }

  // Before each write: saves the cells around it, and tries the function's aim before its first write to scratch.
  void prepare(const PlannedWrite& write);
  // Where no scratch range is longer than the write, a trial is no safer than the write itself, and only adds values
  // that nobody asked for. Then this lets the function do without, until forget_trial(), and returns true.
  bool forgo_trial(const PlannedWrite& write);
  void forget_trial(Function function);

  // The cells that differ from the snapshot, with the values that they had.
  std::map<Cell, std::uint16_t> changes_since_snapshot();
  // The watched cells of the snapshot that hold `value` now.
  std::set<Cell> cells_that_hold(Table table, std::uint16_t value);
  [[nodiscard]] std::optional<std::uint16_t> value_as_found(Cell cell) const;
  // Writes to the table land this far from where they are aimed, too.
  void note_stray_distance(Table table, std::int64_t distance) { stray_distances_[table] = distance; }
  // The cell changes by itself, or its change has been dealt with.
  void stop_watching(Cell cell);
  [[nodiscard]] bool is_watched(Cell cell) const { return !unwatched_.contains(cell); }

  // Something has gone wrong in a check that wrote.
  void note_faulty_write() { has_had_a_faulty_write_ = true; }

  // What has changed a cell that no frame was aimed at, as far as anyone can tell.
  enum class Cause : std::uint8_t { kTheDevice, kPerhapsAWrite, kAWrite };
  // The cell now holds `value`. To find out, this may write to scratch, so call it while restoring.
  Cause cause_of_change(Cell cell, std::uint16_t value, bool is_near_a_write);
  // A write that was found to land outside scratch where no check could report it.
  [[nodiscard]] const std::optional<Violation>& stray_write() const { return stray_write_; }
  void keep_stray_write(const Violation& violation) { stray_write_ = stray_write_.value_or(violation); }

  // A cell that a write has perhaps changed. It is listed, and not written to.
  struct Suspect {
    std::uint16_t original;
    std::uint16_t value;
  };
  void add_suspect(Cell cell, Suspect suspect);
  // Those that have not changed again, as a value that moves by itself would have. It may wait up to `time` for that.
  std::map<Cell, Suspect> remaining_suspects(Duration time);
  [[nodiscard]] const std::map<Cell, Suspect>& suspects() const { return suspects_; }

 private:
  struct Block {
    Table table;
    AddressRange range;
    Values values;
  };

  struct Destination {
    Function function;
    Cell cell;
  };

  void add_blocks(Table table, bool of_scratch, std::size_t least, bool behind_gates = false);
  void look_again_from(std::size_t first_block);
  bool follows_a_write(Cell cell, std::uint16_t value);

  Master& master_;
  Device& device_;
  const Profile& profile_;
  std::vector<Block> snapshot_;
  bool has_scratch_ = false;
  std::set<Cell> unwatched_;
  std::set<Function> tried_;
  bool must_look_behind_gates_ = false;
  std::map<Table, std::int64_t> stray_distances_;
  bool has_had_a_faulty_write_ = false;
  std::map<std::uint16_t, Destination> values_sent_;  // To registers.
  std::optional<Violation> stray_write_;
  std::map<Cell, Suspect> suspects_;
};

}  // namespace mbconform
