#pragma once

#include "conformance/session/master.h"

namespace mbconform {

struct Device;

// Before anything is changed: saves the old values in the ledger, and makes sure that they can be restored.
class Backup {
 public:
  Backup(Master& master, Device& device) : master_{master}, device_{device}, profile_{master.model.profile} {}

  // Returns whether all of the values could be read.
  bool save(Table table, AddressRange range);
  void save_targets(const std::vector<Effect>& effects);
  // Saves the targets of a command, and those of its siblings, which a faulty device may mix up with it.
  void save_reach(Function function, const SubFunction& sub);

  // Saves the old values and opens the gates. If the values are to change, it also proves that the old ones can be
  // written back. Returns why the range cannot be written, or nothing.
  std::string try_prepare_write(Table table, AddressRange range, bool will_change);
  // The same, but it throws CheckSkipped.
  void prepare_write(Table table, AddressRange range, bool will_change);
  bool is_restorable(Cell cell);

  // A faulty write may land anywhere. So scratch is read once, and after a fault all of it goes into the ledger.
  void read_scratch();
  void save_scratch();
  [[nodiscard]] bool has_scratch() const { return !scratch_as_found_.empty(); }

 private:
  // The range and a few addresses on each side, as far as they are of the same kind.
  [[nodiscard]] AddressRange with_neighbours(Table table, AddressRange range) const;
  std::string verify_restorable(Cell cell);

  Master& master_;
  Device& device_;
  const Profile& profile_;
  std::set<Cell> restorable_;
  std::map<Cell, std::uint16_t> scratch_as_found_;
};

// The coils and registers that the commands of a function set.
std::vector<Effect> table_effects_of(const FunctionSpec& spec);

}  // namespace mbconform
