#pragma once

#include <bitset>

#include "conformance/session/session.h"

namespace mbconform {

using Values = std::vector<std::uint16_t>;

// The device's values by address, over a session: it reads and sets them, logs in where it must, and saves what it is
// about to change. Nothing here goes beyond the allowed level; it gives up instead.
class Device {
 public:
  // If one of `unverified` is a password that opens nothing, the user is taken to be wrong, not the device.
  Device(Session& session, const std::vector<Assignment>& unverified);

  // device.cpp
  [[nodiscard]] std::vector<AddressRange> chunks(Table table, AddressRange range = AddressRange::everything()) const;
  // Every address of `range` must be present.
  std::optional<Values> try_read(Table table, AddressRange range);
  Values read(Table table, AddressRange range);
  // Reads a cell, or a variable that a sub-function shows.
  std::optional<std::uint16_t> look_at(Cell cell);
  // By a write, a command or a key press.
  bool set(Cell cell, std::uint16_t value);
  // The functions that may write the table, simplest first, and those that have strayed last.
  [[nodiscard]] std::vector<Function> writers(Table table) const;

  // device_gates.cpp
  // False if one of them is known to stay closed.
  bool open(const std::vector<GateIndex>& gates);
  bool open_for_writing(const Entry& entry) { return open(entry.needs) && open(entry.write_needs); }
  // Makes a clause hold. Unless `may_act`, it changes nothing that acts on the plant.
  bool arrange(const Clause& clause, bool may_act);
  // What would open these gates, for a skipped check.
  [[nodiscard]] std::string closed_reason(const std::vector<GateIndex>& gates) const;
  // Finds out whether the plant is at work, once in each check, and tells the guard.
  void watch_plant();
  // After a fault, which somebody who has started the plant would explain.
  void watch_plant_again();
  [[nodiscard]] bool is_at_work() const { return is_locked_by_plant_; }

  // device_saving.cpp
  bool remember(Table table, AddressRange range);
  // Saves the old values and opens the gates. If the values are to change, it also proves that the old ones can be
  // written back. Returns why the range cannot be written, or nothing.
  std::string try_prepare_write(Table table, AddressRange range, bool will_change);
  void prepare_write(Table table, AddressRange range, bool will_change);
  // The range and a few addresses on each side, as far as they are of the same kind.
  [[nodiscard]] AddressRange with_neighbours(Table table, AddressRange range) const;
  void remember_targets(const std::vector<Effect>& effects);
  // Its targets. A faulty device may mix up commands that set registers, so those of its sisters too.
  void remember_reach(Function function, const SubFunction& sub);
  // A faulty write may land anywhere. So scratch is read once, and after a fault all of it goes into the ledger.
  void read_scratch();
  void remember_scratch();
  [[nodiscard]] bool has_scratch() const { return !scratch_as_found_.empty(); }
  // The plant was idle when a run started it, so it is not someone else's work.
  void take_plant_for_idle() { has_watched_plant_ = session_.guard.plant_is_idle = true; }
  void begin_check() { has_watched_plant_ = false; }

  // The value that the belief has for this password is not to be doubted.
  void trust_credential(Cell cell) { unverified_credentials_.erase(cell); }

  // The most items that one read is known to get; a fault can make it less than the profile's limit.
  std::array<std::size_t, kTableCount> read_limits{};
  std::set<Cell> rejected_credentials;

 private:
  bool write(Cell cell, std::uint16_t value);
  bool set_by_command(Cell cell, std::uint16_t value);
  bool set_by_key(Cell cell, std::uint16_t value);
  bool open_gate(GateIndex index);
  void learn_operands(const Gate& gate);
  void verify_credential(GateIndex gate);
  void sense_lock(GateIndex gate, const Condition& hidden);
  std::string verify_restorable(Cell cell);
  bool is_restorable(Cell cell);

  Session& session_;
  const Profile& profile_;
  std::set<Cell> unverified_credentials_;
  std::set<Cell> restorable_;
  std::map<Cell, std::uint16_t> scratch_as_found_;
  std::bitset<kMaxGates> opening_;
  bool has_watched_plant_ = false;
  bool is_locked_by_plant_ = false;
};

}  // namespace mbconform
