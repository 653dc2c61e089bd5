#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/base/names.h"

namespace mbconform {

// What one or more registers hold. kHex and kBits are one register, shown in another way.
enum class ValueType : std::uint8_t { kU16, kI16, kU32, kI32, kF32, kU64, kI64, kF64, kText, kHex, kBits };
template <>
inline constexpr auto kNames<ValueType> =
    std::to_array<std::string_view>({"u16", "i16", "u32", "i32", "f32", "u64", "i64", "f64", "text", "hex", "bits"});

// Which end of a number the register with the lowest address holds.
enum class WordOrder : std::uint8_t { kHighFirst, kLowFirst };
template <>
inline constexpr auto kNames<WordOrder> = std::to_array<std::string_view>({"high-first", "low-first"});

struct ValueFormat {
  ValueType type = ValueType::kU16;
  WordOrder order = WordOrder::kHighFirst;
  bool swaps_bytes = false;  // Within each register.
};

// Text counts as one, and may have any number.
constexpr std::size_t registers_in(ValueType type) {
  using enum ValueType;
  if (type == kU64 || type == kI64 || type == kF64) return 4;
  return type == kU32 || type == kI32 || type == kF32 ? 2 : 1;
}
constexpr bool is_floating(ValueType type) { return type == ValueType::kF32 || type == ValueType::kF64; }

using Value = std::variant<std::uint64_t, std::int64_t, float, double, std::string>;

// Text ends at its first zero byte, unless it begins with one, and it loses the blanks at its end.
Value decode_value(std::span<const std::uint16_t> registers, ValueFormat format);
// The `count` registers that hold the value, or nothing if it does not fit. A whole number of any sign fits if its bits
// do, so that -1 and 0xFFFF are the same register.
std::optional<std::vector<std::uint16_t>> encode_value(const Value& value, ValueFormat format, std::size_t count);
// Not a number, for text.
double as_real(const Value& value);
// A number in decimal, with no more digits than it has; text in quotes, not yet safe to print.
std::string describe(const Value& value);

}  // namespace mbconform
