#include "core/framing/checksum.h"

namespace mbconform {
namespace {

constexpr unsigned kReflectedPolynomial = 0xA001;

constexpr auto kCrcOfByte = [] {
  std::array<std::uint16_t, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    unsigned crc = byte;
    for (int shift = 0; shift < 8; ++shift) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? kReflectedPolynomial : 0U);
    table[byte] = static_cast<std::uint16_t>(crc);
  }
  return table;
}();

}  // namespace

std::uint16_t crc16(Bytes bytes) {
  unsigned crc = 0xFFFF;
  for (const unsigned byte : bytes) crc = (crc >> 8U) ^ kCrcOfByte[low_byte(crc ^ byte)];
  return static_cast<std::uint16_t>(crc);
}

std::uint8_t lrc(Bytes bytes) {
  unsigned sum = 0;
  for (const unsigned byte : bytes) sum += byte;
  return low_byte(0U - sum);
}

}  // namespace mbconform
