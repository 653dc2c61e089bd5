#include "core/base/hex.h"

namespace mbconform {

std::string to_hex(Bytes bytes) {
  std::string text;
  for (const unsigned byte : bytes) {
    if (!text.empty()) text += ' ';
    text += hex_digit(byte >> 4U);
    text += hex_digit(byte);
  }
  return text;
}

std::optional<ByteString> from_hex(std::string_view text) {
  constexpr std::string_view kSeparators = " \t\r\n,.:-";
  ByteString bytes;
  while (!text.empty()) {
    if (kSeparators.find(text.front()) != std::string_view::npos) {
      text.remove_prefix(1);
      continue;
    }
    if (text.starts_with("0x") || text.starts_with("0X")) text.remove_prefix(2);
    if (text.size() < 2) return std::nullopt;
    const auto high = hex_value(text[0]);
    const auto low = hex_value(text[1]);
    if (!high || !low) return std::nullopt;
    bytes.push_back(static_cast<std::uint8_t>(*high << 4U | *low));
    text.remove_prefix(2);
  }
  return bytes;
}

}  // namespace mbconform
