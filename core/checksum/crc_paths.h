#pragma once

#include <string_view>

#include "core/base/bytes.h"

namespace mbconform {

// One way to compute crc16(), for input of any length.
struct CrcPath {
  std::string_view name;
  std::uint16_t (*compute)(Bytes);
};

// Those that this processor can run, slowest first. crc16() takes the last, except for short frames.
std::span<const CrcPath> crc_paths();

}  // namespace mbconform
