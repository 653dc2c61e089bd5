#pragma once

#include "core/base/bytes.h"

namespace mbconform {

// CRC-16/MODBUS. A frame carries it low byte first.
std::uint16_t crc16(Bytes bytes);

// The two's complement of the bytes' sum.
std::uint8_t lrc(Bytes bytes);

}  // namespace mbconform
