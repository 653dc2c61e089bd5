#include "conformance/load/option_values.h"

#include <fmt/format.h>

#include <algorithm>

#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"

namespace mbconform {

std::int64_t option_number(std::string_view option, const std::string& value, std::int64_t low, std::int64_t high,
                           std::string_view type) {
  const auto parsed = parse_integer(value);
  if (!parsed || *parsed < low || *parsed > high) {
    throw InputError{fmt::format("{} takes a whole number{} from {} to {}, not '{}'", option,
                                 type == "MS" ? " of milliseconds" : "", low, high, value)};
  }
  return *parsed;
}

std::size_t option_choice(std::string_view option, const std::string& value, std::span<const std::string_view> names) {
  constexpr auto kValueSpellings = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"n", "none"},          {"e", "even"},      {"o", "odd"},       {"uint16", "u16"}, {"int16", "i16"},
       {"s16", "i16"},         {"uint32", "u32"},  {"int32", "i32"},   {"s32", "i32"},    {"int", "i32"},
       {"uint64", "u64"},      {"int64", "i64"},   {"s64", "i64"},     {"float", "f32"},  {"float32", "f32"},
       {"double", "f64"},      {"float64", "f64"}, {"string", "text"}, {"ascii", "text"}, {"big", "high-first"},
       {"little", "low-first"}});
  const std::string word = in_lower_case(value);
  const auto is_meant = [&](std::string_view name) {
    return name == word || std::count(kValueSpellings.begin(), kValueSpellings.end(),
                                      std::pair<std::string_view, std::string_view>{word, name}) > 0;
  };
  const auto found = std::find_if(names.begin(), names.end(), is_meant);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  if (option == "--mode" && (word == "tcp" || word == "socket"))
    throw InputError{"--mode takes rtu or ascii. For Modbus TCP, use --tcp HOST:PORT"};
  throw InputError{unknown_name_message(option, value, names)};
}

bool option_switch(std::string_view option, const std::string& value, std::array<std::string_view, 2> words) {
  if (value != words[0] && value != words[1])
    throw InputError{fmt::format("{} takes {} or {}, not '{}'", option, words[0], words[1], value)};
  return value == words[0];
}

}  // namespace mbconform
