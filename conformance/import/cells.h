#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/model/entry.h"

namespace mbconform {

// What the cells of a register map say, in the many ways that people write it. Each gives nothing for other text.

// Its words in lower case, with one blank between them and at both ends: "Register_Addr (hex)" is " register addr hex
// ".
std::string words_of(std::string_view text);
// `choices` has phrases between bars. One in Latin letters must match whole words.
bool mentions(const std::string& words, std::string_view choices);

struct WrittenAddress {
  std::int64_t first = 0;
  std::int64_t last = 0;
  bool is_hex = false;
  std::size_t digits = 0;
  std::optional<Table> table;   // From a prefix as in 4x0001 or HR12.
  bool is_a_reference = false;  // 4x0001 is one for sure.
  std::optional<int> bit;
};
std::optional<WrittenAddress> parse_address(std::string_view text, bool column_is_hex);

std::optional<Table> table_of_reference(std::int64_t prefix);
// By words alone: "Holding registers", "coil".
std::optional<Table> table_named_in(std::string_view text);
// The same in a title, where such a word may mean something else.
std::optional<Table> table_of_heading(std::string_view text);
// Also by function codes and reference prefixes: "03/06", "0x04", "4x".
std::optional<Table> parse_table(std::string_view text);

enum class WrittenAccess : std::uint8_t { kRead, kWrite, kBoth };
// `is_yes_or_no` if the column asks whether it can be written.
std::optional<WrittenAccess> parse_access(std::string_view text, bool is_yes_or_no);

struct WrittenType {
  std::size_t registers = 1;  // 0 for a string of no stated length.
  bool is_signed = false;
  bool is_text = false;
  bool is_whole_number = true;  // Of a whole register, so that bounds apply to it.
  std::size_t elements = 1;     // Of an array, each with those registers.
  bool is_a_float = false;
  bool is_a_plain_integer = false;  // Of any width. BCD is not.
};
std::optional<WrittenType> parse_type(std::string_view text);

// With a point or a comma, or in hex. "1,000" and "1.000" could be either, and give nothing.
std::optional<double> parse_number(std::string_view text);
// "0~100", "-40 to 125", "0..1".
std::optional<std::pair<double, double>> parse_limits(std::string_view text);
// What a raw value is multiplied by: "0.1", "1/10", "x10".
std::optional<double> parse_scale(std::string_view text);
// The numbers of "0=off, 1=on".
std::vector<int> enumerated_values(std::string_view text);

}  // namespace mbconform
