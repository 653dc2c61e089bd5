#pragma once

#include <cstdint>

// Read a frame of n bytes as one little-endian number, and its bits as the coefficients of a polynomial in y. Then
//
//     CRC = (frame + FFFF) / y^8n   modulo   P = y^16 + y^14 + y + 1.
//
// That is linear, so each part of a frame can be divided by its own power of y, independently of the others. Every
// table and constant comes from these functions, at compile time.
namespace mbconform::crc {

inline constexpr std::uint16_t kStart = 0xFFFF;
inline constexpr std::uint64_t kPolynomial = 0x14003;

// value / y^bits, modulo P: what shifting a CRC register so many times does to it.
constexpr std::uint16_t shifted_out(std::uint64_t value, unsigned bits) {
  for (; bits > 0; --bits) value = (value ^ (value & 1U) * kPolynomial) >> 1U;
  return static_cast<std::uint16_t>(value);
}

// value * y^bits, modulo P.
constexpr std::uint16_t shifted_in(std::uint64_t value, unsigned bits) {
  for (; bits > 0; --bits) value = value << 1U ^ (value >> 15U) * kPolynomial;
  return static_cast<std::uint16_t>(value);
}

// 1 / P, modulo y^64.
inline constexpr std::uint64_t kInverse = [] {
  std::uint64_t inverse = 0;
  for (std::uint64_t rest = 1, bit = 1; bit != 0; bit <<= 1U) {
    if ((rest & bit) == 0) continue;
    inverse |= bit;
    rest ^= kPolynomial * bit;
  }
  return inverse;
}();

}  // namespace mbconform::crc
