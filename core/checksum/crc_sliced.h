#pragma once

#include "core/base/bytes.h"

// The CRC by table look-ups that do not wait for each other. It runs on any processor.
namespace mbconform::crc {

inline constexpr std::size_t kSliceSize = 16;

// For each length below a slice, code without a loop. Most requests are this short.
extern const std::array<std::uint16_t (*)(const std::uint8_t*), kSliceSize> kOfShortFrame;

inline bool is_short(Bytes bytes) { return bytes.size() < kSliceSize; }
inline std::uint16_t of_short_frame(Bytes bytes) { return kOfShortFrame[bytes.size()](bytes.data()); }

std::uint16_t sliced(Bytes bytes);

}  // namespace mbconform::crc
