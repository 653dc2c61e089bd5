#pragma once

#include <cstdio>
#include <functional>
#include <string>

#include "core/base/bytes.h"
#include "core/base/time.h"

namespace mbconform {

// Which way something went, as seen from the recorder. That may be the master or a slave.
enum class Heading : std::uint8_t { kUnknown, kInbound, kOutbound };

struct Packet {
  int link_type = 0;  // One of libpcap's DLT values.
  Bytes bytes;
  Duration time{};
  std::uint32_t interface = 0;
  Heading heading = Heading::kUnknown;
};
using OnPacket = std::function<void(const Packet&)>;

// Each reads as far as it can, and returns why it stopped before the end, or nothing.

// pcap_file.cpp. It closes the file.
std::string read_pcap(std::FILE* file, const OnPacket& on_packet);
// pcapng_file.cpp. It closes the file.
std::string read_pcapng(std::FILE* file, const OnPacket& on_packet);

}  // namespace mbconform
