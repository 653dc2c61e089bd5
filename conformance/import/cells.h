#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/model/entry.h"

namespace mbconform {

// What the cells of a register map say, in the many ways that people write it. Each gives nothing for other text.

struct WrittenAddress {
  std::int64_t first = 0;
  std::int64_t last = 0;
  bool is_hex = false;
  std::size_t digits = 0;
  std::optional<Table> table;   // From a prefix as in 4x0001 or HR12.
  bool is_a_reference = false;  // 4x0001 is one for sure.
  bool has_an_end = false;      // From a column of its own, so even a single address is the whole range.
  std::optional<int> bit;
};
std::optional<WrittenAddress> parse_address(std::string_view text, bool column_is_hex);

// "3", "Bit 3", "b3-4": the first of them.
std::optional<int> parse_bit(std::string_view text);

std::optional<Table> table_of_reference(std::int64_t prefix);
// By words alone: "Holding registers", "coil".
std::optional<Table> table_named_in(std::string_view text);
// The same in a title, where such a word may mean something else.
std::optional<Table> table_of_heading(std::string_view text);
// Also by function codes and reference prefixes: "03/06", "0x04", "4x".
std::optional<Table> parse_table(std::string_view text);
// Whether it says no more than that, as a sentence that mentions a table does.
bool is_only_a_table(std::string_view text);

enum class WrittenAccess : std::uint8_t { kRead, kWrite, kBoth };
std::optional<WrittenAccess> parse_access(std::string_view text);
std::optional<bool> parse_yes_or_no(std::string_view text);

struct WrittenType {
  enum class Kind : std::uint8_t { kInteger, kFloat, kText, kBool, kCoded };  // BCD and flags are coded.

  Kind kind = Kind::kInteger;
  std::size_t bits = 16;  // Of one element.
  bool states_its_bits = false;
  std::optional<bool> is_signed;  // "word" does not say.
  std::size_t elements = 1;       // Of an array. For text it is the number in its name, or 0.
  bool has_other_words = false;   // Beside those of a type.

  [[nodiscard]] std::size_t registers() const { return (bits + 15) / 16; }
};
std::optional<WrittenType> parse_type(std::string_view text);
// Whether it says no more than that. "Setpoint" has "int" in it.
bool is_only_a_type(std::string_view text);

// Which of the point and the comma a file has before decimals. The other is then for thousands.
enum class DecimalMark : std::uint8_t { kUnknown, kPoint, kComma };
// As far as the numbers in this text show it.
DecimalMark decimal_mark_in(std::string_view text);

struct WrittenNumber {
  double value = 0;
  bool has_decimals = false;
  std::string unit;  // What follows it, in lower case.
};
// "-4,5", "12 000", "0xFF", "70 °C". If the mark is not known, "1,000" and "1.000" give nothing.
std::optional<WrittenNumber> parse_quantity(std::string_view text, DecimalMark mark);
// The same without a unit.
std::optional<double> parse_number(std::string_view text, DecimalMark mark = DecimalMark::kUnknown);
// "0~100", "-40 to 125 °C", "0..1".
std::optional<std::pair<WrittenNumber, WrittenNumber>> parse_limits(std::string_view text, DecimalMark mark);
// What a raw value is multiplied by: "0.1", "1/10", "x10", "10^-1".
std::optional<double> parse_scale(std::string_view text, DecimalMark mark);
// The numbers of "0=off, 1=on".
std::vector<int> enumerated_values(std::string_view text);

}  // namespace mbconform
