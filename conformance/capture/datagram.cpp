#include "conformance/capture/datagram.h"

#include <arpa/inet.h>
#include <pcap/dlt.h>

#include "reports/pcap.h"

namespace mbconform {
namespace {

constexpr unsigned kIpv4 = 0x0800;
constexpr unsigned kIpv6 = 0x86DD;

Bytes after(Bytes bytes, std::size_t count) { return bytes.subspan(std::min(count, bytes.size())); }

bool is_serial(int link_type) {
  return (link_type >= DLT_USER0 && link_type <= DLT_USER15) || link_type == DLT_RTAC_SERIAL ||
         link_type == DLT_WIRESHARK_UPPER_PDU;
}

Bytes serial_bytes(int link_type, Bytes packet) {
  if (link_type != DLT_WIRESHARK_UPPER_PDU) return after(packet, link_type == DLT_RTAC_SERIAL ? 12 : 0);
  for (unsigned tag = 1; tag != 0 && packet.size() >= 4; packet = after(packet, 4U + word_at(packet, 1)))
    tag = word_at(packet, 0);
  return packet;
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

std::optional<Datagram> open_transport(Datagram datagram, unsigned protocol, Bytes bytes) {
  if (bytes.size() < (protocol == IPPROTO_TCP ? 20U : 8U) || (protocol != IPPROTO_TCP && protocol != IPPROTO_UDP))
    return std::nullopt;
  datagram.kind = protocol == IPPROTO_TCP ? Datagram::Kind::kTcp : Datagram::Kind::kUdp;
  datagram.from.port = word_at(bytes, 0);
  datagram.to.port = word_at(bytes, 1);
  datagram.payload = after(bytes, protocol == IPPROTO_TCP ? 4U * (bytes[12] >> 4U) : 8U);
  if (protocol != IPPROTO_TCP) return datagram;
  datagram.sequence = std::uint32_t{word_at(bytes, 2)} << 16U | word_at(bytes, 3);
  datagram.opens = (bytes[13] & 2U) != 0;
  return datagram;
}

}  // namespace

std::string SocketAddress::host_text() const {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(host_size > 4 ? AF_INET6 : AF_INET, host.data(), text.data(), text.size());
  return text.data();
}

bool is_known_link_type(int link_type) {
  constexpr std::array kWithIp{DLT_EN10MB, DLT_NULL, DLT_LOOP,      DLT_RAW,
                               DLT_IPV4,   DLT_IPV6, DLT_LINUX_SLL, DLT_LINUX_SLL2};
  return is_serial(link_type) || std::count(kWithIp.begin(), kWithIp.end(), link_type) > 0;
}

std::optional<Datagram> open_packet(int link_type, Bytes packet) {
  if (is_serial(link_type)) return Datagram{.payload = serial_bytes(link_type, packet)};
  const Bytes ip = network_layer(link_type, packet);
  const bool is_ipv6 = ip.size() >= 40 && ip[0] >> 4U == 6;
  if (!is_ipv6 && (ip.size() < 20 || ip[0] >> 4U != 4 || (word_at(ip, 3) & 0x3FFFU) != 0)) return std::nullopt;
  const std::uint8_t address_size = is_ipv6 ? 16 : 4;
  Datagram datagram{.from = {.host_size = address_size}, .to = {.host_size = address_size}};
  const Bytes addresses = ip.subspan(is_ipv6 ? 8 : 12);
  std::copy_n(addresses.begin(), address_size, datagram.from.host.begin());
  std::copy_n(addresses.subspan(address_size).begin(), address_size, datagram.to.host.begin());
  // A card that segments by itself leaves the length zero.
  const std::size_t stated = is_ipv6 ? 40U + word_at(ip, 2) : word_at(ip, 1);
  datagram.is_cut = stated > ip.size();
  datagram.is_made_up =
      link_type == DLT_EN10MB && word_at(packet, 0) == kMadeUpMaker && word_at(packet, 3) == kMadeUpMaker;
  const Bytes whole = stated == 0 || datagram.is_cut ? ip : ip.first(stated);
  return open_transport(datagram, ip[is_ipv6 ? 6 : 9], after(whole, is_ipv6 ? 40U : 4U * (ip[0] & 0x0FU)));
}

}  // namespace mbconform
