#pragma once

#include <cstdint>

namespace mbconform {

// FNV-1a of bytes or text. std::hash would have only 32 bits on some processors, too few for a long capture.
template <class Bytes>
std::uint64_t fingerprint_of(const Bytes& bytes, std::uint64_t earlier = 0xCBF29CE484222325) {
  for (const auto byte : bytes) earlier = (earlier ^ static_cast<std::uint8_t>(byte)) * 0x100000001B3;
  return earlier;
}

}  // namespace mbconform
