#pragma once

#include <optional>
#include <vector>

#include "core/model/rule.h"
#include "core/model/value_format.h"

namespace mbconform {

struct ValueRange {
  int low = 0;
  int high = 0;
  [[nodiscard]] constexpr bool contains(int value) const { return low <= value && value <= high; }
};

// A constant, or a cell's value plus that constant.
struct Operand {
  std::optional<Cell> cell;
  int constant = 0;
  friend constexpr bool operator==(const Operand&, const Operand&) = default;
};

// Holds while the cell's value lies between the two.
struct Condition {
  Cell cell;
  Operand low;
  Operand high;
  friend constexpr bool operator==(const Condition&, const Condition&) = default;
};
using Clause = std::vector<Condition>;  // All of them hold.

// A password, a mode or a lock that access depends on.
struct Gate {
  std::string name;
  Rule rule;
  std::vector<Clause> open;    // Any one of these opens it.
  std::vector<Clause> unsure;  // The manual does not say whether these do.
};
using GateIndex = std::size_t;
inline constexpr std::size_t kMaxGates = 64;

// What a write or a command does to another cell.
struct Effect {
  enum class Source : std::uint8_t { kOperand, kData, kUnknown };

  Cell target;
  Source source = Source::kOperand;
  Operand operand;
  ValueRange when{0, 0xFFFF};  // Of the data written.
  Clause only_if;
  std::uint16_t bits = 0xFFFF;     // Of the target; the others stay.
  std::optional<Cell> may_become;  // With an unknown source: the target stays as it is, or takes this cell's value.
};

enum class Presence : std::uint8_t { kPresent, kOptional, kAbsent };
template <>
inline constexpr auto kNames<Presence> = std::to_array<std::string_view>({"present", "optional", "absent"});

enum class Access : std::uint8_t { kReadOnly, kReadWrite, kMaybeWritable, kIgnoresWrites, kWriteOnly };
template <>
inline constexpr auto kNames<Access> =
    std::to_array<std::string_view>({"read-only", "read-write", "maybe-writable", "ignores-writes", "write-only"});

// How far a value can be trusted to stay as it was read or written.
enum class Steadiness : std::uint8_t {
  kPlain,   // A mismatch counts if it repeats.
  kLive,    // Never compared.
  kStable,  // Must hold its value.
  kFixed,   // Always the initial value.
};
template <>
inline constexpr auto kNames<Steadiness> = std::to_array<std::string_view>({"plain", "live", "stable", "fixed"});

// What a profile says about one register or bit, a block of like ones, or every instance of a repeated one.
struct Entry {
  std::string name;
  std::string source;
  Presence presence = Presence::kPresent;
  Access access = Access::kReadOnly;
  Steadiness steadiness = Steadiness::kPlain;
  std::optional<Level> level;  // Of a write to it. Without one, nobody knows what it drives.
  std::optional<int> initial;
  bool starts_as_unit = false;

  bool is_signed = false;
  std::optional<Operand> min;  // Writes beyond these two are refused.
  std::optional<Operand> max;
  std::optional<ValueRange> accepts;      // Within the bounds, these values are sure to be taken; others may be.
  bool is_time = false;                   // Two bytes, the low one 0-59.
  std::optional<ValueRange> reads;        // Every reading lies in this range.
  std::optional<ValueRange> should_read;  // A reading outside this range is warned of.
  std::optional<int> resets_to;           // After a power-up or a reset.
  std::uint16_t item_size = 1;            // Registers that make one value.
  std::uint16_t masked_bits = 0;          // Low-byte bits that change only where the high byte enables them.

  std::vector<GateIndex> needs;
  std::vector<GateIndex> write_needs;
  std::vector<Effect> effects;
  bool is_key = false;  // A write is a key press: it has effects, and no value to put back.

  bool is_secret = false;
  bool is_scratch = false;
  bool is_unlisted = false;  // It stands for addresses that the map leaves out, and that the reference slave lacks.
  std::string setting;       // The --set key by which the user gives its value.
  Level read_level = Level::kRead;   // Above kRead, a read acts: it may clear a total, say.
  bool item_size_was_found = false;  // A run has found it out. No document states it.

  // How its value is shown to a user. No verdict depends on these.
  std::optional<ValueType> type;
  WordOrder word_order = WordOrder::kHighFirst;
  double scale = 1;
  std::string unit;

  [[nodiscard]] bool is_present() const { return presence == Presence::kPresent; }
  [[nodiscard]] bool is_readable() const { return is_present() && access != Access::kWriteOnly; }
  [[nodiscard]] bool is_writable() const { return access != Access::kReadOnly && access != Access::kIgnoresWrites; }
  [[nodiscard]] int number(std::uint16_t raw) const { return is_signed ? static_cast<std::int16_t>(raw) : int{raw}; }
  [[nodiscard]] ValueFormat format() const {
    return {type.value_or(is_signed ? ValueType::kI16 : ValueType::kU16), word_order};
  }
  [[nodiscard]] ValueRange representable() const {
    return is_signed ? ValueRange{-0x8000, 0x7FFF} : ValueRange{0, 0xFFFF};
  }
  // The bounds that follow no other register.
  [[nodiscard]] ValueRange fixed_bounds() const {
    return {min && !min->cell ? min->constant : representable().low,
            max && !max->cell ? max->constant : representable().high};
  }
  [[nodiscard]] bool accepts_all() const {
    return accepts && accepts->low <= representable().low && accepts->high >= representable().high;
  }
  [[nodiscard]] bool is_odd_time(std::uint16_t raw) const { return is_time && low_byte(raw) > 59; }
  // The bits of a reading that mean something.
  [[nodiscard]] std::uint16_t significant(std::uint16_t raw) const {
    return masked_bits != 0 ? static_cast<std::uint16_t>(raw & masked_bits) : raw;
  }
  // What to write so that it holds `value`.
  [[nodiscard]] std::uint16_t data_for(std::uint16_t value) const {
    return static_cast<std::uint16_t>(masked_bits << 8U | significant(value));
  }
};
using EntryIndex = std::size_t;

}  // namespace mbconform
