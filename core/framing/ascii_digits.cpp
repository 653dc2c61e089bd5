#include "core/framing/ascii_digits.h"

#include "core/base/hex.h"
#include "core/base/lanes.h"

namespace mbconform {
namespace {

using DigitPair = std::array<std::uint8_t, 2>;

constexpr auto kDigitsOfByte = [] {
  std::array<DigitPair, 256> pairs{};
  for (unsigned byte = 0; byte < pairs.size(); ++byte) {
    pairs[byte] = {static_cast<std::uint8_t>(hex_digit(byte >> 4U)), static_cast<std::uint8_t>(hex_digit(byte))};
  }
  return pairs;
}();

constexpr std::uint8_t kNotADigit = 0x10;

constexpr auto kValueOfDigit = [] {
  std::array<std::uint8_t, 256> values{};
  values.fill(kNotADigit);
  for (std::uint8_t value = 0; value < 16; ++value) values[static_cast<std::uint8_t>(hex_digit(value))] = value;
  return values;
}();

}  // namespace

void write_digits(Bytes bytes, std::span<std::uint8_t> digits) {
  const std::size_t whole = digits.size() / 2;
  for (std::size_t index = 0; index < whole; ++index) store(&digits[2 * index], kDigitsOfByte[bytes[index]]);
  if (digits.size() % 2 != 0) digits.back() = kDigitsOfByte[bytes[whole]][0];
}

bool read_digits(Bytes digits, std::span<std::uint8_t> bytes) {
  unsigned seen = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const unsigned high = kValueOfDigit[digits[2 * index]];
    const unsigned low = kValueOfDigit[digits[2 * index + 1]];
    seen |= high | low;
    bytes[index] = low_byte(high << 4U | low);
  }
  return (seen & kNotADigit) == 0;
}

}  // namespace mbconform
