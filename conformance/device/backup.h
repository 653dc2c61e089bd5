#pragma once

#include "conformance/device/readings.h"

namespace mbconform {

struct Device;

// Before anything is changed: saves the old values in the ledger, and makes sure that they can be restored.
class Backup {
 public:
  Backup(Master& master, Device& device) : master_{master}, device_{device}, profile_{master.model.profile} {}

  // Returns whether all of the values are known. On a real device, a value is known only once it has been read both
  // alone and in a block. If those disagree, it fails the running check, and nothing more is written to the table.
  bool save(Table table, AddressRange range);
  // The same for `values`, which have just been read in a block.
  bool save(Table table, AddressRange chunk, const Values& values);
  // The same for cells that are not to be written. It logs in to nothing, and passes over what it cannot read.
  void save_neighbours(Table table, AddressRange chunk);
  void save_targets(const std::vector<Effect>& effects);
  // Saves the targets of a command, and those of its siblings, which a faulty device may mix up with it.
  void save_reach(Function function, const SubFunction& sub);

  // Saves the old values and opens the gates. If the values are to change, it also proves that the old ones can be
  // written back. Returns why the range cannot be written, or nothing.
  Obstacle try_prepare_write(Table table, AddressRange range, bool will_change);
  // The same, but it throws CheckSkipped.
  void prepare_write(Table table, AddressRange range, bool will_change);
  bool is_restorable(Cell cell);
  // Whether the cell gave this value both alone and in a block, when it was last saved.
  [[nodiscard]] bool has_confirmed(Cell cell, std::uint16_t value) const {
    return confirmed_.contains(cell) && confirmed_.at(cell) == value;
  }

 private:
  // Returns the cells of `chunk` whose values are known, having read again those that `values` does not confirm.
  std::map<Cell, std::uint16_t> known_values(Table table, AddressRange chunk, const Values& values);
  // Returns whether the reading counts as the old value.
  bool accept(Cell cell, const Reading& reading);
  void report_inconsistency(Cell cell, const Reading& reading);
  bool looks_like_an_alias(Cell cell);
  std::string verify_restorable(Cell cell);

  Master& master_;
  Device& device_;
  const Profile& profile_;
  std::set<Cell> restorable_;
  std::set<std::pair<Table, std::uint8_t>> pages_tried_for_aliases_;
  std::map<Cell, std::uint16_t> confirmed_;  // A block read that gives the same again needs no more.
};

// The coils and registers that the commands of a function set.
std::vector<Effect> table_effects_of(const FunctionSpec& spec);

}  // namespace mbconform
