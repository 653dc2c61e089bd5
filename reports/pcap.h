#pragma once

#include <string>

#include "reports/record.h"

namespace mbconform {

inline constexpr std::uint16_t kModbusPort = 502;
// What is not one sound frame goes to or comes from this UDP port, as the line carried it.
inline constexpr std::uint16_t kOddBytesPort = 9;

// The first word of the made-up hosts' Ethernet addresses: locally administered, and "b".
inline constexpr std::uint16_t kMadeUpMaker = 0x0662;

// The runs' traffic, or else their results' exchanges. Wireshark decodes no serial framing without settings, so each
// sound frame becomes Modbus TCP between two made-up hosts.
std::string pcap_report(Runs runs);

}  // namespace mbconform
