// pcap and pcapng: Modbus TCP and UDP on any port, RTU inside them, and serial link types.

#include <fmt/format.h>
#include <pcap/pcap.h>

#include <map>
#include <memory>
#include <utility>

#include "conformance/capture/datagram.h"
#include "conformance/capture/frame_stream.h"
#include "conformance/capture/readers.h"
#include "conformance/load/input_error.h"
#include "core/framing/mbap.h"
#include "reports/pcap.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostConnections = 10'000;
constexpr std::uint32_t kLongestResend = 0x10000;

// The mode and the sender, if these bytes are just one frame that shows them.
std::optional<std::pair<Mode, Sender>> opening_of(Bytes bytes, const Datagram& datagram) {
  const Mode mode =
      pdu_of_whole(Mode::kTcp, bytes).empty() && !pdu_of_whole(Mode::kRtu, bytes).empty() ? Mode::kRtu : Mode::kTcp;
  if ((datagram.to.port == kModbusPort) != (datagram.from.port == kModbusPort))
    return std::pair{mode, datagram.to.port == kModbusPort ? Sender::kMaster : Sender::kSlave};
  const Bytes pdu = pdu_of_whole(mode, bytes);
  if (pdu.empty() || !has_announced_length(pdu)) return std::nullopt;
  return std::pair{
      mode, sender_by_shape(pdu).value_or(datagram.to.port < datagram.from.port ? Sender::kMaster : Sender::kSlave)};
}

class PacketReader {
 public:
  explicit PacketReader(const OnCaptureEvent& on_event) : on_event_{on_event} {}

  void read(const Datagram& datagram, CaptureEvent base) {
    if (datagram.kind == Datagram::Kind::kSerial) return read_piece(serial_, datagram.payload, base, false);
    const bool is_reversed = datagram.to < datagram.from;
    const auto key = is_reversed ? std::pair{datagram.to, datagram.from} : std::pair{datagram.from, datagram.to};
    if (datagram.opens) connections_.erase(key);
    if (datagram.payload.empty()) return;
    if (datagram.is_made_up && datagram.kind == Datagram::Kind::kUdp) {
      base.sender = datagram.to.port == kOddBytesPort ? Sender::kMaster : Sender::kSlave;
      return on_event_(event_of(base, datagram.payload, nullptr));
    }
    Connection* connection = connection_for(key, datagram);
    if (connection == nullptr) return;
    base.sender = datagram.to == connection->server ? Sender::kMaster : Sender::kSlave;
    base.connection = datagram.is_made_up ? 0 : connection->number;
    base.server = connection->server_name;
    Direction& direction = connection->directions[static_cast<std::size_t>(*base.sender)];
    if (!is_new(direction, datagram, base)) return;
    read_piece(direction.stream, datagram.payload, base, datagram.is_made_up);
  }

  void finish() {
    serial_.feed({}, true,
                 [&](Bytes wire, const Frame* frame) { on_event_(event_of({.place = {"packet"}}, wire, frame)); });
  }

 private:
  struct Direction {
    std::optional<std::uint32_t> next;
    std::uint32_t last = 0;
    std::uint16_t last_crc = 0;
    FrameStream stream;
  };
  struct Connection {
    std::uint32_t number = 0;
    SocketAddress server;
    std::string server_name;
    std::array<Direction, 2> directions;
  };
  using Ends = std::pair<SocketAddress, SocketAddress>;

  // A connection is Modbus from its first whole frame, or on port 502 from its first packet.
  Connection* connection_for(const Ends& key, const Datagram& datagram) {
    if (const auto known = connections_.find(key); known != connections_.end()) return &known->second;
    if (beginnings_.size() == kMostConnections) beginnings_.clear();
    ByteString& earlier = beginnings_[{datagram.from, datagram.to}];
    auto opening = opening_of(datagram.payload, datagram);
    if (opening || earlier.size() + datagram.payload.size() > kMaxMbapFrame) earlier.clear();
    if (!opening && datagram.payload.size() < kMaxMbapFrame) {
      earlier.insert(earlier.end(), datagram.payload.begin(), datagram.payload.end());
      opening = opening_of(earlier, datagram);
      if (opening) earlier.resize(earlier.size() - datagram.payload.size());
    }
    // The other side has had its turn.
    if (datagram.to != datagram.from) beginnings_.erase({datagram.to, datagram.from});
    if (!opening) return nullptr;
    const auto [mode, sender] = *opening;
    if (connections_.size() == kMostConnections) connections_.clear();
    const SocketAddress& server = sender == Sender::kMaster ? datagram.to : datagram.from;
    const std::string name = server.host_text() + (server.port == kModbusPort ? "" : fmt::format(":{}", server.port));
    Connection& connection = connections_[key] = {++connection_count_, server, name};
    connection.directions.fill({.stream = FrameStream{mode}});
    connection.directions[static_cast<std::size_t>(sender)].stream.feed(std::exchange(earlier, {}), false,
                                                                        [](Bytes, const Frame*) {});
    return &connection;
  }

  // Passes over what is sent again, and reports what is missing.
  bool is_new(Direction& direction, const Datagram& datagram, const CaptureEvent& base) const {
    const std::uint32_t behind = direction.next.value_or(datagram.sequence) - datagram.sequence;
    const std::uint16_t crc = crc16(datagram.payload);
    // Generated captures may never advance the sequence number.
    const bool stands_still =
        direction.next && datagram.sequence == direction.last && (crc != direction.last_crc || datagram.sequence == 0);
    if (behind > 0 && behind < kLongestResend && !stands_still) return false;
    if ((behind != 0 && !stands_still) || datagram.is_cut) {
      direction.stream = FrameStream{direction.stream.mode()};
      CaptureEvent gap = base;
      gap.kind = CaptureEvent::Kind::kGap;
      on_event_(gap);
    }
    if (datagram.kind == Datagram::Kind::kTcp)
      direction.next = datagram.sequence + static_cast<std::uint32_t>(datagram.payload.size());
    direction.last = datagram.sequence;
    direction.last_crc = crc;
    return !datagram.is_cut;
  }

  void read_piece(FrameStream& stream, Bytes bytes, CaptureEvent base, bool is_made_up) const {
    base.mode = stream.mode();
    const FrameStream::OnBytes pass_on = [&](Bytes wire, const Frame* frame) {
      CaptureEvent event = event_of(base, wire, frame);
      if (is_made_up) event.transaction.reset();
      on_event_(event);
    };
    const bool is_a_frame = !pdu_of_whole(stream.mode(), bytes).empty();
    if (is_a_frame) stream.feed({}, true, pass_on);
    stream.feed(bytes, is_a_frame, pass_on);
  }

  const OnCaptureEvent& on_event_;
  std::map<Ends, Connection> connections_;
  std::map<Ends, ByteString> beginnings_;  // By sender and receiver: what is not yet known to be Modbus.
  std::uint32_t connection_count_ = 0;
  FrameStream serial_;
};

}  // namespace

std::vector<std::string> read_packets(std::FILE* file, const OnCaptureEvent& on_event) {
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  const std::unique_ptr<pcap_t, decltype(&pcap_close)> capture{pcap_fopen_offline(file, error.data()), pcap_close};
  if (!capture) {
    static_cast<void>(std::fclose(file));
    throw InputError{fmt::format("libpcap cannot read it: {}", error.data())};
  }
  const int link_type = pcap_datalink(capture.get());
  if (!is_known_link_type(link_type)) {
    throw InputError{fmt::format("its link type is {}, where IP or a serial line's bytes are needed",
                                 pcap_datalink_val_to_description_or_dlt(link_type))};
  }
  PacketReader reader{on_event};
  pcap_pkthdr* header = nullptr;
  const u_char* data = nullptr;
  std::uint64_t count = 0;
  int status = 0;
  while ((status = pcap_next_ex(capture.get(), &header, &data)) == 1) {
    ++count;
    const Duration time = 1s * (header->ts.tv_sec & 0xFFFFFFFF) + 1us * (header->ts.tv_usec & 0xFFFFF);
    if (const auto datagram = open_packet(link_type, {data, header->caplen}))
      reader.read(*datagram, {.place = {"packet", count}, .time = time, .has_true_time = true});
  }
  reader.finish();
  std::vector<std::string> notes{fmt::format("read {} packets", count)};
  if (status == PCAP_ERROR) {
    notes.push_back(
        fmt::format("the file is cut short or damaged after packet {}: {}", count, pcap_geterr(capture.get())));
  }
  return notes;
}

}  // namespace mbconform
