// pcap and pcapng: Modbus TCP and UDP on any port, RTU inside them, and serial link types.

#include <fmt/core.h>
#include <pcap/pcap.h>

#include <map>
#include <memory>
#include <utility>

#include "conformance/capture/datagram.h"
#include "conformance/capture/readers.h"
#include "conformance/load/input_error.h"
#include "core/framing/mbap.h"
#include "reports/pcap.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostConnections = 10'000;
constexpr std::uint32_t kLongestResend = 0x10000;

// Its size, if the bytes could begin with a Modbus TCP frame.
std::optional<std::size_t> mbap_size(Bytes bytes) {
  const auto header = MbapHeader::of(bytes);
  return header && header->protocol == 0 && header->length >= 2 && header->frame_size() <= kMaxMbapFrame
             ? std::optional{header->frame_size()}
             : std::nullopt;
}

class PacketReader {
 public:
  explicit PacketReader(const OnSighting& on_sighting) : on_sighting_{on_sighting} {}

  void read(const Datagram& datagram, Sighting base) {
    if (datagram.kind == Datagram::Kind::kSerial) return read_rtu(serial_, datagram.payload, base);
    const bool is_reversed = datagram.to < datagram.from;
    const auto key = is_reversed ? std::pair{datagram.to, datagram.from} : std::pair{datagram.from, datagram.to};
    if (datagram.opens) connections_.erase(key);
    if (datagram.payload.empty()) return;
    if (datagram.is_made_up && datagram.kind == Datagram::Kind::kUdp) {
      base.sender = datagram.to.port == kOddBytesPort ? Sender::kMaster : Sender::kSlave;
      return on_sighting_(sighting_of(base, datagram.payload, nullptr));
    }
    Connection* connection = connection_for(key, datagram);
    if (connection == nullptr) return;
    base.sender = datagram.to == connection->server ? Sender::kMaster : Sender::kSlave;
    base.connection = datagram.is_made_up ? 0 : connection->number;
    base.server = connection->server_name;
    Direction& direction = connection->directions[static_cast<std::size_t>(*base.sender)];
    if (!is_new(direction, datagram, base)) return;
    connection->is_rtu ? read_rtu(direction.rtu, datagram.payload, base) : read_mbap(direction.pending, datagram, base);
  }

  void finish() {
    serial_.feed({}, true, [&](Bytes wire, const Frame* frame) {
      on_sighting_(sighting_of({.place = {"packet"}}, wire, frame));
    });
  }

 private:
  struct Direction {
    std::optional<std::uint32_t> next;
    std::uint32_t last = 0;
    std::uint16_t last_crc = 0;
    ByteString pending;
    RtuStream rtu;
  };
  struct Connection {
    std::uint32_t number = 0;
    SocketAddress server;
    std::string server_name;
    bool is_rtu = false;
    std::array<Direction, 2> directions;
  };
  using Ends = std::pair<SocketAddress, SocketAddress>;

  // A connection is Modbus from its first packet that is a whole frame, or on port 502 that begins one.
  Connection* connection_for(const Ends& key, const Datagram& datagram) {
    if (const auto known = connections_.find(key); known != connections_.end()) return &known->second;
    const Bytes bytes = datagram.payload;
    const bool is_rtu = bytes.size() >= kMinRtuFrame && bytes.size() <= kMaxRtuFrame && crc16(bytes) == 0 &&
                        mbap_size(bytes) != bytes.size();
    std::optional<Sender> sender;
    if (is_rtu) sender = sender_by_shape(bytes.subspan(1, bytes.size() - 3));
    if (mbap_size(bytes) == bytes.size()) sender = sender_by_shape(bytes.subspan(kMbapBeforeUnit + 1));
    if (!sender && mbap_size(bytes) == bytes.size() && bytes.size() == 12)
      sender = datagram.to.port < datagram.from.port ? Sender::kMaster : Sender::kSlave;
    if ((datagram.to.port == kModbusPort) != (datagram.from.port == kModbusPort))
      sender = datagram.to.port == kModbusPort ? Sender::kMaster : Sender::kSlave;
    if (!sender) return nullptr;
    if (connections_.size() == kMostConnections) connections_.clear();
    const SocketAddress& server = sender == Sender::kMaster ? datagram.to : datagram.from;
    const std::string name = server.host_text() + (server.port == kModbusPort ? "" : fmt::format(":{}", server.port));
    return &(connections_[key] = {++connection_count_, server, name, is_rtu});
  }

  // Passes over what is sent again, and reports what is missing.
  bool is_new(Direction& direction, const Datagram& datagram, const Sighting& base) const {
    const std::uint32_t behind = direction.next.value_or(datagram.sequence) - datagram.sequence;
    const std::uint16_t crc = crc16(datagram.payload);
    // Generated captures may never advance the sequence number.
    const bool stands_still =
        direction.next && datagram.sequence == direction.last && (crc != direction.last_crc || datagram.sequence == 0);
    if (behind > 0 && behind < kLongestResend && !stands_still) return false;
    if ((behind != 0 && !stands_still) || datagram.is_cut) {
      direction.pending.clear();
      direction.rtu = {};
      Sighting gap = base;
      gap.kind = Sighting::Kind::kGap;
      on_sighting_(gap);
    }
    if (datagram.kind == Datagram::Kind::kTcp)
      direction.next = datagram.sequence + static_cast<std::uint32_t>(datagram.payload.size());
    direction.last = datagram.sequence;
    direction.last_crc = crc;
    return !datagram.is_cut;
  }

  void read_rtu(RtuStream& stream, Bytes bytes, const Sighting& base) const {
    const RtuStream::OnBytes pass_on = [&](Bytes wire, const Frame* frame) {
      on_sighting_(sighting_of(base, wire, frame));
    };
    const bool is_a_frame = bytes.size() >= kMinRtuFrame && crc16(bytes) == 0;
    if (is_a_frame) stream.feed({}, true, pass_on);
    stream.feed(bytes, is_a_frame, pass_on);
  }

  void read_mbap(ByteString& pending, const Datagram& datagram, Sighting base) const {
    base.mode = Mode::kTcp;
    // After a wrong length field, a packet that is a whole frame is the way back.
    if (!pending.empty() && mbap_size(datagram.payload) == datagram.payload.size())
      on_sighting_(sighting_of(base, std::exchange(pending, {}), nullptr));
    pending.insert(pending.end(), datagram.payload.begin(), datagram.payload.end());
    Bytes rest = pending;
    while (rest.size() > kMbapBeforeUnit && mbap_size(rest).value_or(0) <= rest.size()) {
      const std::size_t size = mbap_size(rest).value_or(rest.size());
      const Frame frame{Unit{rest[kMbapBeforeUnit]}, rest.first(size).subspan(kMbapBeforeUnit + 1)};
      if (!datagram.is_made_up) base.transaction = word_at(rest, 0);
      on_sighting_(sighting_of(base, rest.first(size), mbap_size(rest) ? &frame : nullptr));
      rest = rest.subspan(size);
    }
    pending.erase(pending.begin(), pending.end() - std::ssize(rest));
  }

  const OnSighting& on_sighting_;
  std::map<Ends, Connection> connections_;
  std::uint32_t connection_count_ = 0;
  RtuStream serial_;
};

}  // namespace

std::vector<std::string> read_packets(std::FILE* file, const OnSighting& on_sighting) {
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
  PacketReader reader{on_sighting};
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
