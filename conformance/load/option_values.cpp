#include "conformance/load/option_values.h"

#include <fmt/format.h>

#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"

namespace mbconform {

std::int64_t option_number(std::string_view option, const std::string& value, std::int64_t low, std::int64_t high) {
  const auto parsed = parse_integer(value);
  if (!parsed || *parsed < low || *parsed > high)
    throw InputError{fmt::format("{} takes a whole number from {} to {}, not '{}'", option, low, high, value)};
  return *parsed;
}

bool option_switch(std::string_view option, const std::string& value, std::array<std::string_view, 2> words) {
  if (value != words[0] && value != words[1])
    throw InputError{fmt::format("{} takes {} or {}, not '{}'", option, words[0], words[1], value)};
  return value == words[0];
}

}  // namespace mbconform
