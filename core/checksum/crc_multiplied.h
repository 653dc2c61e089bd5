#pragma once

#include "core/framing/crc_paths.h"

namespace mbconform::crc {

// The ways to compute the CRC by carry-less multiplication that this processor has, slowest first.
std::span<const CrcPath> multiplied_paths();

}  // namespace mbconform::crc
