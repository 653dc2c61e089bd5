#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/address.h"

namespace mbconform {

std::string_view trimmed(std::string_view text);
// Only ASCII letters change.
std::string in_lower_case(std::string_view text);

// Nothing unless all of the text is digits of that base, and the number fits.
template <class Number>
std::optional<Number> parse_digits(std::string_view text, int base = 10) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional{value} : std::nullopt;
}

// Decimal, or hex after "0x", with an optional sign. Leading zeros do not make it octal.
std::optional<std::int64_t> parse_integer(std::string_view text);

// A finite decimal number, which may have a fraction and an exponent.
std::optional<double> parse_real(std::string_view text);

// "0-99, 256, 0x1000-0x10FF". An empty text, or "none", gives no ranges.
std::optional<std::vector<AddressRange>> parse_ranges(std::string_view text);
std::string ranges_text(const std::vector<AddressRange>& ranges);

}  // namespace mbconform
