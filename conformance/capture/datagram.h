#pragma once

#include <optional>
#include <string>
#include <variant>

#include "conformance/capture/capture_event.h"
#include "conformance/capture/packet_file.h"

namespace mbconform {

struct SocketAddress {
  std::array<std::uint8_t, 16> host{};
  std::uint8_t host_size = 4;
  std::uint16_t port = 0;

  [[nodiscard]] std::string host_text() const;
  friend auto operator<=>(const SocketAddress&, const SocketAddress&) = default;
};

// The same for both directions.
using SocketPair = std::pair<SocketAddress, SocketAddress>;

// What one captured packet carries.
struct Datagram {
  // A message has two ends but no sequence number: UDP, or an exported PDU.
  enum class Kind : std::uint8_t { kSegment, kMessage, kSerial };

  Kind kind = Kind::kSerial;
  Bytes payload;
  SocketAddress from;
  SocketAddress to;
  std::uint32_t sequence = 0;
  std::optional<std::uint32_t> acknowledged;
  std::uint32_t interface = 0;
  Heading heading = Heading::kUnknown;
  bool opens = false;   // TCP's SYN.
  bool is_cut = false;  // The capture kept only its start, or the recorder says that it lost bytes.
  bool follows_a_gap = false;
  bool is_made_up = false;  // By --pcap, from a serial line's frame.

  [[nodiscard]] SocketPair ends() const { return std::minmax(from, to); }
};

// A datagram that outlives its packet, with where it is in the capture.
struct KeptDatagram {
  KeptDatagram(const Datagram& original, const CaptureEvent& where)
      : header{original}, bytes{copy_of(original.payload)}, base{where} {}

  [[nodiscard]] Datagram datagram() const {
    Datagram whole = header;
    whole.payload = bytes;
    return whole;
  }

  Datagram header;
  ByteString bytes;
  CaptureEvent base;
};

// Why a packet gives no datagram.
struct OtherProtocol {};
struct UnreadPacket {
  std::string what;  // As in "3 packets are IP fragments". Modbus may be hidden in them.
};

std::variant<Datagram, OtherProtocol, UnreadPacket> open_packet(const Packet& packet);

}  // namespace mbconform
