#include "reports/pcap.h"

#include <pcap/pcap.h>

#include <cstdlib>
#include <ctime>
#include <memory>

#include "core/framing/ascii_framer.h"
#include "core/framing/mbap.h"
#include "reports/timeval.h"

namespace mbconform {
namespace {

constexpr std::size_t kEthernetHeader = 14;
constexpr std::size_t kIpHeader = 20;
using Packet = ByteBuffer<768>;

std::uint16_t internet_checksum(Bytes bytes, std::size_t sum = 0) {
  for (std::size_t index = 0; index < bytes.size(); ++index)
    sum += std::size_t{bytes[index]} << (index % 2 == 0 ? 8U : 0U);
  while (sum > 0xFFFF) sum = (sum & 0xFFFFU) + (sum >> 16U);
  return static_cast<std::uint16_t>(~sum);
}

// Its unit and PDU behind a header, if the bytes are just one sound frame.
std::optional<WireBytes> as_modbus_tcp(Bytes bytes, Mode mode, std::uint16_t transaction) {
  std::optional<FrameEvent> event;
  AsciiFramer ascii;
  MbapFramer mbap;
  if (mode == Mode::kRtu) event = open_rtu_frame(bytes);
  for (const std::uint8_t byte : mode == Mode::kRtu ? Bytes{} : bytes) {
    if (event) return std::nullopt;
    event = mode == Mode::kAscii ? ascii.on_byte(byte, Instant{}) : mbap.on_byte(byte);
  }
  const Frame* frame = event ? std::get_if<Frame>(&*event) : nullptr;
  if (frame == nullptr || (mode == Mode::kAscii && !same_bytes(encode_frame(mode, *frame), bytes))) return std::nullopt;
  return encode_mbap(mode == Mode::kTcp ? mbap.transaction() : transaction, *frame);
}

// One run's master and slave, at addresses that are set aside for documentation.
class Conversation {
 public:
  Conversation(pcap_dumper_t* file, const RunRecord& run, std::size_t number, Duration start)
      : file_{file}, mode_{run.line.mode}, number_{number}, start_{start} {}

  // Returns when it ended.
  Duration add(const ExchangeRecord& exchange, Duration character) {
    ++transaction_;
    // A power cycle may set a virtual clock back.
    time_ = std::max(time_, start_ + std::min<Duration>(exchange.sent_at.time_since_epoch(), std::chrono::years{1}));
    const auto is_secret = [](const RecordedBytes& bytes) {
      return std::count(bytes.begin(), bytes.end(), std::nullopt) > 0;
    };
    const bool holds_a_secret = is_secret(exchange.sent) || is_secret(exchange.received);
    time_ += character * std::ssize(exchange.sent);
    add(exchange.sent, 0, holds_a_secret);
    time_ += std::min<Duration>(exchange.latency.value_or(0s), 1h);
    add(exchange.received, 1, holds_a_secret);
    return time_;
  }

 private:
  void add(const RecordedBytes& recorded, std::size_t sender, bool holds_a_secret) {
    if (recorded.empty()) return;
    WireBytes bytes;
    for (const auto& byte : recorded) bytes.byte(byte.value_or('*'));
    const auto frame = holds_a_secret ? std::nullopt : as_modbus_tcp(bytes, mode_, transaction_);
    const std::array ports{49152 + number_ % 16000, std::size_t{frame ? kModbusPort : kOddBytesPort}};
    Packet segment;
    segment.word(ports[sender]).word(ports[1 - sender]);
    if (frame) {
      for (const std::uint32_t number : {sent_[sender], sent_[1 - sender]}) segment.word(number >> 16U).word(number);
      segment.word(0x5018).word(0xFFFF).word(0).word(0).append(*frame);
      sent_[sender] += static_cast<std::uint32_t>(frame->size());
    } else {
      segment.word(8 + bytes.size()).word(0).append(bytes);
    }
    dump(segment, sender, frame.has_value());
  }

  void dump(Packet segment, std::size_t sender, bool is_tcp) {
    const std::size_t protocol = is_tcp ? 6 : 17;
    const std::array hosts{std::size_t{1}, 2 + number_ % 250};
    Packet packet;
    for (const std::size_t host : {hosts[1 - sender], hosts[sender]}) packet.word(kMadeUpMaker).word(0).word(host);
    packet.word(0x0800)
        .word(0x4500)
        .word(kIpHeader + segment.size())
        .word(0)
        .word(0x4000)
        .byte(64)
        .byte(protocol)
        .word(0);
    for (const std::size_t host : {hosts[sender], hosts[1 - sender]}) packet.word(0xC000).byte(2).byte(host);
    const auto put = [](Packet& bytes, std::size_t at, std::uint16_t sum) {
      bytes[at] = high_byte(sum);
      bytes[at + 1] = low_byte(sum);
    };
    put(packet, kEthernetHeader + 10, internet_checksum(packet.view().subspan(kEthernetHeader)));
    const auto of_addresses = static_cast<std::uint16_t>(~internet_checksum(packet.view().last(8)));
    if (is_tcp) put(segment, 16, internet_checksum(segment, of_addresses + protocol + segment.size()));
    packet.append(segment);
    const auto size = static_cast<bpf_u_int32>(packet.size());
    const pcap_pkthdr header{as_timeval(time_), size, size};
    pcap_dump(reinterpret_cast<u_char*>(file_), &header, packet.view().data());
  }

  pcap_dumper_t* file_;
  Mode mode_;
  std::size_t number_;
  Duration start_;
  Duration time_{};
  std::uint16_t transaction_ = 0;
  std::array<std::uint32_t, 2> sent_{1, 1};
};

Duration start_of(const RunRecord& run) {
  std::tm time{};
  if (strptime(run.started.c_str(), "%Y-%m-%dT%H:%M:%S", &time) == nullptr) return 0s;
  return std::chrono::seconds{std::clamp<std::int64_t>(timegm(&time), 0, 0xFFFFFFFF)};
}

}  // namespace

std::string pcap_report(Runs runs) {
  char* buffer = nullptr;
  std::size_t size = 0;
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> format{pcap_open_dead(DLT_EN10MB, 0xFFFF), pcap_close};
  std::FILE* memory = format ? open_memstream(&buffer, &size) : nullptr;
  pcap_dumper_t* file = memory != nullptr ? pcap_dump_fopen(format.get(), memory) : nullptr;
  if (file == nullptr) throw std::bad_alloc{};
  Duration end{};
  for (std::size_t number = 0; number < runs.size(); ++number) {
    const RunRecord& run = runs[number];
    Conversation conversation{file, run, number, run.started.empty() ? end : start_of(run)};
    for (const ExchangeRecord& exchange : run.traffic) end = conversation.add(exchange, run.line.timing().character);
    for (const CheckResult& result : run.traffic.empty() ? std::span{run.results} : std::span<const CheckResult>{}) {
      for (ExchangeRecord exchange : result.exchanges) {
        exchange.sent_at = {};
        end = conversation.add(exchange, run.line.timing().character);
      }
    }
  }
  pcap_dump_close(file);
  const std::unique_ptr<char, decltype(&std::free)> owner{buffer, std::free};
  return {buffer, size};
}

}  // namespace mbconform
