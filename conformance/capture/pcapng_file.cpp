// libpcap refuses a pcapng file whose interfaces differ in link type or snapshot length, and hides a packet's
// interface and direction. The layouts are those of the IETF's draft on pcapng.

#include <fmt/format.h>
#include <pcap/dlt.h>

#include <cmath>

#include "conformance/capture/packet_file.h"
#include "reports/c_file.h"

namespace mbconform {
namespace {

enum class BlockType : std::uint32_t {
  kInterface = 1,
  kObsoletePacket = 2,
  kSimplePacket = 3,
  kEnhancedPacket = 6,
  kSection = 0x0A0D0D0A,
};

constexpr std::size_t kLongestPcapngBlock = std::size_t{16} << 20U;
constexpr std::size_t kMostInterfaces = 10'000;
constexpr std::size_t kShortestBlock = 12;  // Its type, and its length twice.

class PcapngReader {
 public:
  PcapngReader(std::FILE* file, const OnPacket& on_packet) : file_{file}, on_packet_{on_packet} {}

  std::string read() {
    constexpr std::string_view kCutShort = "it ends in the middle of a block";
    while (true) {
      block_.resize(kShortestBlock);
      const std::size_t count = std::fread(block_.data(), 1, kShortestBlock, file_.get());
      if (count < kShortestBlock) return count == 0 ? "" : std::string{kCutShort};
      const auto type = static_cast<BlockType>(number(block_, 0, 4));
      if (type == BlockType::kSection && !begin_section()) return "a section has no byte-order mark";
      const std::size_t length = number(block_, 4, 4);
      if (length < kShortestBlock || length > kLongestPcapngBlock)
        return fmt::format("a block claims a length of {} bytes", length);
      block_.resize((length + 3) / 4 * 4);
      const std::size_t rest = block_.size() - kShortestBlock;
      if (std::fread(block_.data() + kShortestBlock, 1, rest, file_.get()) < rest) return std::string{kCutShort};
      if ((std::size_t{number(block_, block_.size() - 4, 4)} + 3) / 4 * 4 != block_.size())
        return "a block's two lengths differ";
      if (std::string problem = read_block(type, Bytes{block_}.subspan(8, rest)); !problem.empty()) return problem;
    }
  }

 private:
  struct Interface {
    int link_type = 0;
    double ticks_per_second = 1e6;
  };

  // Zero beyond the end.
  [[nodiscard]] std::uint32_t number(Bytes bytes, std::size_t at, std::size_t size) const {
    std::uint32_t value = 0;
    for (std::size_t index = 0; index < size && at + size <= bytes.size(); ++index)
      value = value << 8U | bytes[at + (is_big_endian_ ? index : size - 1 - index)];
    return value;
  }

  // Empty if it is absent.
  [[nodiscard]] Bytes option(Bytes body, std::size_t at, std::uint32_t code) const {
    for (; at + 4 <= body.size() && number(body, at, 2) != 0; at += 4 + (number(body, at + 2, 2) + 3U) / 4 * 4) {
      if (number(body, at, 2) == code)
        return body.subspan(at + 4, std::min<std::size_t>(number(body, at + 2, 2), body.size() - at - 4));
    }
    return {};
  }

  bool begin_section() {
    constexpr std::uint32_t kByteOrderMark = 0x1A2B3C4D;
    is_big_endian_ = block_[8] == 0x1A;
    interfaces_.clear();
    return number(block_, 8, 4) == kByteOrderMark;
  }

  std::string read_block(BlockType type, Bytes body) {
    switch (type) {
      case BlockType::kInterface:
        return add_interface(body);
      case BlockType::kEnhancedPacket:
      case BlockType::kObsoletePacket:
        return pass_on(number(body, 0, type == BlockType::kEnhancedPacket ? 4 : 2), body, 20, number(body, 12, 4));
      case BlockType::kSimplePacket:
        return pass_on(0, body, 4, std::min<std::size_t>(number(body, 0, 4), body.size() - 4));
      default:
        return "";
    }
  }

  std::string add_interface(Bytes body) {
    constexpr std::uint32_t kTimeResolution = 9;
    // The one common link type whose number in a file differs from libpcap's.
    constexpr int kRawIp = 101;
    if (interfaces_.size() == kMostInterfaces) return fmt::format("it has more than {} interfaces", kMostInterfaces);
    const auto link_type = static_cast<int>(number(body, 0, 2));
    Interface& added = interfaces_.emplace_back(Interface{link_type == kRawIp ? DLT_RAW : link_type});
    if (const Bytes exponent = option(body, 8, kTimeResolution); !exponent.empty())
      added.ticks_per_second = std::pow((exponent[0] & 0x80U) != 0 ? 2 : 10, exponent[0] & 0x7FU);
    return "";
  }

  std::string pass_on(std::uint32_t index, Bytes body, std::size_t start, std::size_t size) {
    constexpr std::uint32_t kFlags = 2;
    if (index >= interfaces_.size()) return fmt::format("a packet is from interface {}, which is not described", index);
    if (start > body.size() || size > body.size() - start) return "a packet is longer than its block";
    Packet packet{interfaces_[index].link_type, body.subspan(start, size), last_time_, index};
    if (start > 4) {
      const auto ticks = static_cast<double>(std::uint64_t{number(body, 4, 4)} << 32U | number(body, 8, 4));
      const double microseconds = std::min(ticks / interfaces_[index].ticks_per_second, 4e9) * 1e6;
      packet.time = last_time_ = 1us * std::llround(microseconds);
      const std::uint32_t heading = number(option(body, start + (size + 3) / 4 * 4, kFlags), 0, 4) & 3U;
      packet.heading = heading == 3 ? Heading::kUnknown : static_cast<Heading>(heading);
    }
    on_packet_(packet);
    return "";
  }

  CFile file_;
  const OnPacket& on_packet_;
  ByteString block_;
  bool is_big_endian_ = false;
  std::vector<Interface> interfaces_;
  Duration last_time_{};  // A simple packet has none of its own.
};

}  // namespace

std::string read_pcapng(std::FILE* file, const OnPacket& on_packet) { return PcapngReader{file, on_packet}.read(); }

}  // namespace mbconform
