#pragma once

#include "core/framing/frame.h"
#include "core/model/profile.h"

namespace mbconform {

// A device's state: all of it for a slave, and what has been seen of it for the judge.
class DeviceState {
 public:
  // Cells are named by the table that stores them (Profile::stored).
  [[nodiscard]] std::optional<std::uint16_t> get(Cell cell) const {
    const std::size_t index = cell.index();
    return known_[index] == Flag::kYes ? std::optional{values_[index]} : std::nullopt;
  }
  void set(Cell cell, std::optional<std::uint16_t> value) {
    const std::size_t index = cell.index();
    known_[index] = value ? Flag::kYes : Flag::kNo;
    values_[index] = value.value_or(0);
    note_change(index);
  }
  // An unknown value counts as 0.
  void increment(Cell cell) { set(cell, static_cast<std::uint16_t>(values_[cell.index()] + 1)); }
  // The values of `count` cells from `first` on, or up to the table's end. Unknown ones are 0.
  [[nodiscard]] std::span<const std::uint16_t> run(Cell first, std::size_t count) const {
    return {&values_[first.index()], std::min(count, kAddressSpace - first.address.value)};
  }
  // These two take the values of consecutive cells, which end within the table.
  void set_run(Cell first, std::span<const std::uint16_t> values);
  // Whether one of them is known to have another value.
  [[nodiscard]] bool contradicts(Cell first, std::span<const std::uint16_t> values) const;
  void forget(Table table);
  // Becomes `origin` again, at a cost that grows only with what has changed. This must be a copy of `origin`.
  void rewind_to(const DeviceState& origin);
  void forget_gates() { sensed_gates.fill(std::nullopt); }

  bool is_complete = false;  // This is a slave's own state, so even live values are true.
  // What the device's answers showed of gates that the known values do not settle.
  std::array<std::optional<bool>, kMaxGates> sensed_gates;
  std::optional<std::uint8_t> conformity;
  bool listen_only = false;
  std::uint8_t delimiter = kLineFeed;
  bool has_been_sent_a_time = false;  // A write may have reached a register that holds a time.

 private:
  // Not a plain byte, a store to which makes the compiler reload everything else.
  enum class Flag : std::uint8_t { kNo, kYes };
  static constexpr std::size_t kPageSize = 1024;
  static constexpr std::size_t kPagesInTable = kAddressSpace / kPageSize;
  using PageSet = std::array<Flag, kTableCount * kPagesInTable>;

  void note_change(std::size_t index) {
    used_pages_[index / kPageSize] = changed_pages_[index / kPageSize] = Flag::kYes;
  }
  // Takes each of the table's pages out of `pages`, and calls `visit` with the index of its first cell.
  template <class Visit>
  static void take_pages(PageSet& pages, std::size_t table, Visit visit);

  std::vector<std::uint16_t> values_ = std::vector<std::uint16_t>(kTableCount * kAddressSpace);
  std::vector<Flag> known_ = std::vector<Flag>(kTableCount * kAddressSpace);
  PageSet used_pages_{};
  PageSet changed_pages_{};  // Since the last rewind.
};

// A cell's value, with its sign.
std::optional<int> value_of(const Profile& profile, const DeviceState& state, Cell cell);
std::optional<int> value_of(const Profile& profile, const DeviceState& state, const Operand& operand);

Truth holds(const Profile& profile, const DeviceState& state, const Condition& condition);
Truth holds(const Profile& profile, const DeviceState& state, const Clause& clause);

// Whether a gate is open by the known values alone.
Truth is_open_by_values(const Profile& profile, const DeviceState& state, const Gate& gate);
// The same, helped by what earlier answers showed.
Truth is_open(const Profile& profile, const DeviceState& state, GateIndex gate);

// Whether `value` lies within the entry's stated bounds.
Truth within_bounds(const Profile& profile, const DeviceState& state, const Entry& entry, int value);

}  // namespace mbconform
