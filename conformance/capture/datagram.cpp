#include "conformance/capture/datagram.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <pcap/pcap.h>

#include "reports/pcap.h"

namespace mbconform {
namespace {

using Contents = std::variant<Datagram, OtherProtocol, UnreadPacket>;

constexpr unsigned kIpv4 = 0x0800;
constexpr unsigned kIpv6 = 0x86DD;

Bytes after(Bytes bytes, std::size_t count) { return bytes.subspan(std::min(count, bytes.size())); }

std::uint32_t long_at(Bytes bytes, std::size_t word) {
  return std::uint32_t{word_at(bytes, word)} << 16U | word_at(bytes, word + 1);
}

// From the IP header on; empty if it is not IP.
Bytes network_layer(int link_type, Bytes packet) {
  if (link_type == DLT_NULL || link_type == DLT_LOOP) return after(packet, 4);
  if (link_type == DLT_LINUX_SLL2) return after(packet, 20);
  if (link_type != DLT_EN10MB && link_type != DLT_LINUX_SLL) return packet;
  packet = after(packet, link_type == DLT_EN10MB ? 12 : 14);
  while (packet.size() >= 2 && (word_at(packet, 0) == 0x8100 || word_at(packet, 0) == 0x88A8))
    packet = after(packet, 4);
  return packet.size() >= 2 && (word_at(packet, 0) == kIpv4 || word_at(packet, 0) == kIpv6) ? after(packet, 2)
                                                                                            : Bytes{};
}

Contents open_transport(Datagram datagram, unsigned protocol, Bytes bytes) {
  if (bytes.size() < (protocol == IPPROTO_TCP ? 20U : 8U) || (protocol != IPPROTO_TCP && protocol != IPPROTO_UDP))
    return OtherProtocol{};
  datagram.kind = protocol == IPPROTO_TCP ? Datagram::Kind::kSegment : Datagram::Kind::kMessage;
  datagram.from.port = word_at(bytes, 0);
  datagram.to.port = word_at(bytes, 1);
  datagram.payload = after(bytes, protocol == IPPROTO_TCP ? 4U * (bytes[12] >> 4U) : 8U);
  if (protocol != IPPROTO_TCP) return datagram;
  datagram.sequence = long_at(bytes, 2);
  if ((bytes[13] & 0x10U) != 0) datagram.acknowledged = long_at(bytes, 4);
  datagram.opens = (bytes[13] & 2U) != 0;
  return datagram;
}

void set_host(SocketAddress& address, Bytes host) {
  address.host_size = static_cast<std::uint8_t>(std::min(host.size(), address.host.size()));
  std::copy_n(host.begin(), address.host_size, address.host.begin());
}

Contents open_ip(Datagram datagram, int link_type, Bytes packet) {
  const Bytes ip = network_layer(link_type, packet);
  const bool is_ipv6 = ip.size() >= 40 && ip[0] >> 4U == 6;
  if (!is_ipv6 && (ip.size() < 20 || ip[0] >> 4U != 4)) return OtherProtocol{};
  if (is_ipv6 ? ip[6] == IPPROTO_FRAGMENT : (word_at(ip, 3) & 0x3FFFU) != 0) return UnreadPacket{"IP fragments"};
  set_host(datagram.from, is_ipv6 ? ip.subspan(8, 16) : ip.subspan(12, 4));
  set_host(datagram.to, is_ipv6 ? ip.subspan(24, 16) : ip.subspan(16, 4));
  // A card that segments by itself leaves the length zero.
  const std::size_t stated = is_ipv6 ? 40U + word_at(ip, 2) : word_at(ip, 1);
  datagram.is_cut = stated > ip.size();
  datagram.is_made_up =
      link_type == DLT_EN10MB && word_at(packet, 0) == kMadeUpMaker && word_at(packet, 3) == kMadeUpMaker;
  const Bytes whole = stated == 0 || datagram.is_cut ? ip : ip.first(stated);
  return open_transport(datagram, ip[is_ipv6 ? 6 : 9], after(whole, is_ipv6 ? 40U : 4U * (ip[0] & 0x0FU)));
}

// A header of 12 bytes has the kind of event after the time.
Datagram open_rtac_serial(Datagram datagram, Bytes packet) {
  enum Event : std::uint8_t { kTxStart = 1, kRxStart, kTxEnd, kRxEnd, kDataLost };
  const std::uint8_t event = packet.size() > 8 ? packet[8] : 0;
  if (event == kTxStart || event == kTxEnd) datagram.heading = Heading::kOutbound;
  if (event == kRxStart || event == kRxEnd) datagram.heading = Heading::kInbound;
  datagram.is_cut = event == kDataLost;
  datagram.payload = after(packet, 12);
  return datagram;
}

// Takes the tags that Wireshark puts before an exported PDU, and returns the name of its protocol.
std::string take_export_tags(Datagram& datagram, Bytes& packet) {
  enum Tag : std::uint16_t {
    kDissector = 12,
    kDissectorTable = 14,
    kIpv4Source = 20,
    kIpv4Destination,
    kIpv6Source,
    kIpv6Destination,
    kSourcePort = 25,
    kDestinationPort,
    kDirection = 35,
  };
  std::string protocol;
  for (unsigned tag = 1; tag != 0 && packet.size() >= 4; packet = after(packet, 4U + word_at(packet, 1))) {
    tag = word_at(packet, 0);
    const Bytes value = packet.subspan(4, std::min<std::size_t>(word_at(packet, 1), packet.size() - 4));
    const std::uint32_t number = value.size() == 4 ? long_at(value, 0) : 0xFFFF;
    if (tag >= kDissector && tag <= kDissectorTable)
      protocol.assign(value.begin(), std::find(value.begin(), value.end(), 0));
    if (tag == kIpv4Source || tag == kIpv6Source) set_host(datagram.from, value);
    if (tag == kIpv4Destination || tag == kIpv6Destination) set_host(datagram.to, value);
    if (tag == kSourcePort) datagram.from.port = static_cast<std::uint16_t>(number);
    if (tag == kDestinationPort) datagram.to.port = static_cast<std::uint16_t>(number);
    if (tag == kDirection && number < 2) datagram.heading = number == 0 ? Heading::kOutbound : Heading::kInbound;
  }
  return protocol;
}

Contents open_exported(Datagram datagram, Bytes packet) {
  const std::string protocol = take_export_tags(datagram, packet);
  if (protocol == "ip" || protocol == "ipv6") return open_ip(datagram, DLT_RAW, packet);
  if (protocol == "eth" || protocol.starts_with("eth_")) return open_ip(datagram, DLT_EN10MB, packet);
  if (protocol == "rtacser") return open_rtac_serial(datagram, packet);
  constexpr auto kWithFrames = std::to_array<std::string_view>(
      {"", "data", "mbrtu", "mbtcp", "mbudp", "mbtls", "tcp.port", "udp.port", "tls.port"});
  if (std::count(kWithFrames.begin(), kWithFrames.end(), protocol) == 0)
    return UnreadPacket{fmt::format("exported PDUs of the protocol '{:.40}'", protocol)};
  datagram.kind = datagram.from == datagram.to ? Datagram::Kind::kSerial : Datagram::Kind::kMessage;
  datagram.payload = packet;
  return datagram;
}

}  // namespace

std::string SocketAddress::host_text() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(host_size > 4 ? AF_INET6 : AF_INET, host.data(), text.data(), text.size());
  return text.data();
}

Contents open_packet(const Packet& packet) {
  constexpr std::array kWithIp{DLT_EN10MB, DLT_NULL, DLT_LOOP,      DLT_RAW,
                               DLT_IPV4,   DLT_IPV6, DLT_LINUX_SLL, DLT_LINUX_SLL2};
  const int type = packet.link_type;
  const Datagram datagram{.payload = packet.bytes, .interface = packet.interface, .heading = packet.heading};
  if (std::count(kWithIp.begin(), kWithIp.end(), type) > 0) return open_ip(datagram, type, packet.bytes);
  if (type >= DLT_USER0 && type <= DLT_USER15) return datagram;
  if (type == DLT_RTAC_SERIAL) return open_rtac_serial(datagram, packet.bytes);
  if (type == DLT_WIRESHARK_UPPER_PDU) return open_exported(datagram, packet.bytes);
  return UnreadPacket{fmt::format("of the link type {}, where IP or a serial line's bytes are needed",
                                  pcap_datalink_val_to_description_or_dlt(type))};
}

}  // namespace mbconform
