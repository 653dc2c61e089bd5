#pragma once

#include <atomic>

#include "core/checksum/crc_sliced.h"

namespace mbconform {

namespace crc {
// The first call replaces it. So later calls test nothing, and crc16() works during static initialisation too.
extern std::atomic<std::uint16_t (*)(Bytes)> chosen_path;
}  // namespace crc

// CRC-16/MODBUS. A frame carries it low byte first.
inline std::uint16_t crc16(Bytes bytes) {
  return crc::is_short(bytes) ? crc::of_short_frame(bytes) : crc::chosen_path.load(std::memory_order_relaxed)(bytes);
}

// The two's complement of the bytes' sum.
std::uint8_t lrc(Bytes bytes);

}  // namespace mbconform
