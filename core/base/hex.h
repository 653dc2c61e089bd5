#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/base/bytes.h"

namespace mbconform {

constexpr char hex_digit(unsigned nibble) { return "0123456789ABCDEF"[nibble & 0xFU]; }

// The value of a digit of either case.
constexpr std::optional<std::uint8_t> hex_value(char digit) {
  if (digit >= '0' && digit <= '9') return static_cast<std::uint8_t>(digit - '0');
  if (digit >= 'A' && digit <= 'F') return static_cast<std::uint8_t>(digit - 'A' + 10);
  if (digit >= 'a' && digit <= 'f') return static_cast<std::uint8_t>(digit - 'a' + 10);
  return std::nullopt;
}

// "01 03 00 6B".
std::string to_hex(Bytes bytes);

// Reads pairs of digits. Blanks, any of ",.:-" and "0x" may stand between pairs.
std::optional<ByteString> from_hex(std::string_view text);

}  // namespace mbconform
