#pragma once

#include <optional>
#include <string>

#include "core/base/bytes.h"

namespace mbconform {

struct SocketAddress {
  std::array<std::uint8_t, 16> host{};
  std::uint8_t host_size = 4;
  std::uint16_t port = 0;

  [[nodiscard]] std::string host_text() const;
  friend auto operator<=>(const SocketAddress&, const SocketAddress&) = default;
};

// What one captured packet carries.
struct Datagram {
  enum class Kind : std::uint8_t { kTcp, kUdp, kSerial };

  Kind kind = Kind::kSerial;
  Bytes payload;
  SocketAddress from;
  SocketAddress to;
  std::uint32_t sequence = 0;
  bool opens = false;       // TCP's SYN.
  bool is_cut = false;      // The capture kept only its start.
  bool is_made_up = false;  // By --pcap, from a serial line's frame.
};

bool is_known_link_type(int link_type);
// Nothing for other protocols, and for fragments.
std::optional<Datagram> open_packet(int link_type, Bytes packet);

}  // namespace mbconform
