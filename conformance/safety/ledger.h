#pragma once

#include <functional>
#include <map>
#include <set>

#include "core/base/address.h"

namespace mbconform {

// What a frame may have done to the way in which the device is reached.
struct PortChanges {
  bool may_listen_only = false;
  std::optional<std::uint8_t> delimiter;
  bool may_have_moved = false;

  [[nodiscard]] bool has_any() const { return *this != PortChanges{}; }
  friend bool operator==(const PortChanges&, const PortChanges&) = default;
};

// The values to put back, and which of them a frame may have changed.
class Ledger {
 public:
  struct Line {
    std::optional<std::uint16_t> original;  // Empty if it could not be read.
    bool was_addressed = false;             // A frame that went out could have changed it.
    bool was_sent_another_value = false;
    bool seems_unchanged = false;  // All that has been seen since the last write says that it has its old value.
  };

  // Only the first value counts.
  void save(Cell cell, std::uint16_t value);
  void note_write(Cell cell, std::optional<std::uint16_t> value);
  // An earlier run changed it from this value.
  void add_pending_restore(Cell cell, std::uint16_t value);
  // The same for a cell that is not ours to write, but that a faulty write of ours has changed.
  void add_repair(Cell cell, std::uint16_t value);
  // The writes to it have been undone in a way that writing its old value would spoil.
  void note_undone(Cell cell) { lines_[cell].was_sent_another_value = false; }
  void note_unchanged(Cell cell) { lines_[cell].seems_unchanged = true; }
  // The user wants the cell to keep its new value.
  void keep(Cell cell);
  // A power cycle has put everything back.
  void forget_pending_restores() { pending_restores_.clear(); }
  // Takes up again what was given up on.
  void retry_pending_restores();
  // It could not be put back, so it is still to be restored after clear().
  void give_up_on(Cell cell);
  // Everything has been put back, but for what was given up on.
  void clear();
  // Nothing has been put back, so all of it is still to be restored.
  void abandon();

  [[nodiscard]] std::optional<std::uint16_t> original(Cell cell) const;
  [[nodiscard]] const std::map<Cell, Line>& lines() const { return lines_; }
  [[nodiscard]] std::map<Cell, std::uint16_t> values_to_put_back() const;
  [[nodiscard]] const std::map<Cell, std::uint16_t>& given_up_on() const { return pending_restores_; }
  [[nodiscard]] bool is_to_be_repaired(Cell cell) const;
  // Whether a frame has gone out that could have changed something.
  [[nodiscard]] bool has_writes() const;

  // Calls on_change if there is news since it last returned. The guard does this before a frame goes out.
  void publish();

  PortChanges port;
  std::function<void()> on_change;

 private:
  std::map<Cell, Line> lines_;
  std::map<Cell, std::uint16_t> pending_restores_;
  std::set<Cell> repaired_;
  bool has_news_ = false;
  PortChanges published_port_;
};

}  // namespace mbconform
