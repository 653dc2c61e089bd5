#pragma once

#include "core/checksum/crc_paths.h"

namespace mbconform::crc {

inline constexpr std::size_t kMostMultipliedPaths = 3;

// The ways to compute the CRC by carry-less multiplication that this processor has, slowest first.
std::span<const CrcPath> multiplied_paths();

}  // namespace mbconform::crc
