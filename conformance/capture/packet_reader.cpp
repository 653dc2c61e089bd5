// From packets to frames: Modbus TCP, RTU or ASCII, inside TCP or UDP on any port. Serial lines are read apart.

#include <fmt/format.h>

#include <map>
#include <utility>

#include "conformance/capture/frame_stream.h"
#include "conformance/capture/readers.h"
#include "conformance/capture/serial_lines.h"
#include "conformance/capture/tcp_order.h"
#include "conformance/load/input_error.h"
#include "core/framing/mbap.h"
#include "reports/pcap.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostConnections = 10'000;
constexpr std::size_t kMostKindsUnread = 10;

// The mode and the sender, if these bytes begin with a frame that shows them.
std::optional<std::pair<Mode, Sender>> opening_of(Bytes bytes, const Datagram& datagram) {
  const bool has_modbus_port = (datagram.to.port == kModbusPort) != (datagram.from.port == kModbusPort);
  const Sender by_port = (has_modbus_port ? datagram.to.port == kModbusPort : datagram.to.port < datagram.from.port)
                             ? Sender::kMaster
                             : Sender::kSlave;
  for (const Mode mode : {Mode::kRtu, Mode::kTcp, Mode::kAscii}) {
    const std::optional<Pdu> pdu = opening_pdu(mode, bytes);
    if (pdu) return std::pair{mode, has_modbus_port ? by_port : sure_sender(*pdu).value_or(by_port)};
  }
  // Less than a header may yet become any kind of frame.
  const bool may_be_serial =
      bytes.size() < kMbapBeforeUnit + 2 || (word_at(bytes, 1) != 0 && bytes.size() < kMaxAsciiFrame);
  if (!has_modbus_port || (may_be_serial && pdu_of_whole(Mode::kRtu, bytes).empty())) return std::nullopt;
  return std::pair{may_be_serial ? Mode::kRtu : Mode::kTcp, by_port};
}

class Connections {
 public:
  explicit Connections(const OnCaptureEvent& on_event) : on_event_{on_event} {}

  void read(const Datagram& datagram, CaptureEvent base) {
    if (datagram.opens) connections_.erase(datagram.ends());
    if (datagram.payload.empty()) return;
    if (datagram.is_made_up && datagram.kind == Datagram::Kind::kMessage) {
      base.sender = datagram.to.port == kOddBytesPort ? Sender::kMaster : Sender::kSlave;
      return on_event_(event_of(base, datagram.payload, nullptr));
    }
    Connection* connection = connection_for(datagram);
    if (connection == nullptr) return;
    const Sender sender = datagram.to == connection->server ? Sender::kMaster : Sender::kSlave;
    FrameStream& stream = connection->streams[static_cast<std::size_t>(sender)];
    base.sender = sender;
    base.mode = stream.mode();
    base.connection = datagram.is_made_up ? 0 : connection->number;
    base.server = connection->server_name;
    if (datagram.follows_a_gap || datagram.is_cut) {
      stream = FrameStream{stream.mode()};
      on_event_(gap_at(base));
    }
    if (datagram.is_cut) return;
    const FrameStream::OnBytes pass_on = [&](Bytes wire, const Frame* frame) {
      CaptureEvent event = event_of(base, wire, frame);
      if (datagram.is_made_up) event.transaction.reset();
      on_event_(event);
    };
    const bool is_a_frame = !pdu_of_whole(stream.mode(), datagram.payload).empty();
    if (is_a_frame) stream.feed({}, true, pass_on);
    stream.feed(datagram.payload, is_a_frame, pass_on, {.sender = sender});
  }

 private:
  struct Connection {
    std::uint32_t number = 0;
    SocketAddress server;
    std::string server_name;
    std::array<FrameStream, 2> streams;  // By sender.
  };

  // A connection is Modbus from its first whole frame, or on port 502 from its first header.
  Connection* connection_for(const Datagram& datagram) {
    if (const auto known = connections_.find(datagram.ends()); known != connections_.end()) return &known->second;
    if (beginnings_.size() == kMostConnections) beginnings_.clear();
    ByteString& earlier = beginnings_[{datagram.from, datagram.to}];
    if (earlier.size() + datagram.payload.size() > kMaxAsciiFrame || datagram.follows_a_gap) earlier.clear();
    auto opening = earlier.empty() ? std::nullopt : opening_of(joined(earlier, datagram.payload), datagram);
    if (!opening) {
      opening = opening_of(datagram.payload, datagram);
      if (opening) earlier.clear();
    }
    // The other side has had its turn.
    if (datagram.to != datagram.from) beginnings_.erase({datagram.to, datagram.from});
    if (!opening) {
      if (datagram.payload.size() < kMaxAsciiFrame) earlier = joined(earlier, datagram.payload);
      return nullptr;
    }
    const auto [mode, sender] = *opening;
    if (connections_.size() == kMostConnections) connections_.clear();
    const SocketAddress& server = sender == Sender::kMaster ? datagram.to : datagram.from;
    const std::string name = server.host_text() + (server.port == kModbusPort ? "" : fmt::format(":{}", server.port));
    Connection& connection = connections_[datagram.ends()] = {++connection_count_, server, name};
    connection.streams.fill(FrameStream{mode});
    connection.streams[static_cast<std::size_t>(sender)].feed(std::exchange(earlier, {}), false,
                                                              [](Bytes, const Frame*) {});
    return &connection;
  }

  static ByteString joined(ByteString first, Bytes second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  const OnCaptureEvent& on_event_;
  std::map<SocketPair, Connection> connections_;
  std::map<SocketPair, ByteString> beginnings_;  // By sender and receiver: what is not yet known to be Modbus.
  std::uint32_t connection_count_ = 0;
};

}  // namespace

std::vector<std::string> read_packets(const std::function<std::string(const OnPacket&)>& read_file,
                                      const OnCaptureEvent& on_event) {
  Connections connections{on_event};
  TcpOrder segments{[&](const Datagram& segment, const CaptureEvent& base) { connections.read(segment, base); }};
  SerialLines lines{on_event};
  std::uint64_t count = 0;
  std::map<std::string, std::uint64_t> unread;
  const std::string problem = read_file([&](const Packet& packet) {
    const CaptureEvent base{.place = {"packet", ++count}, .time = packet.time, .has_true_time = true};
    const auto contents = open_packet(packet);
    if (const auto* datagram = std::get_if<Datagram>(&contents)) {
      if (datagram->kind == Datagram::Kind::kSegment) segments.add(*datagram, base);
      if (datagram->kind == Datagram::Kind::kMessage) connections.read(*datagram, base);
      if (datagram->kind == Datagram::Kind::kSerial) lines.add(*datagram, base);
    } else if (const auto* other = std::get_if<UnreadPacket>(&contents)) {
      ++unread[unread.size() < kMostKindsUnread || unread.contains(other->what) ? other->what : "of yet other kinds"];
    }
  });
  segments.finish();
  lines.finish();
  if (count == 0 && !problem.empty()) throw InputError{"it is cut short or damaged; " + problem};
  if (unread.size() == 1 && unread.begin()->second == count)
    throw InputError{"all its packets are " + unread.begin()->first};
  std::vector<std::string> notes{fmt::format("read {} packets", count)};
  for (const auto& [what, times] : unread)
    notes.push_back(fmt::format("{} packets were left out, since they are {}", times, what));
  if (!problem.empty())
    notes.push_back(fmt::format("the file is cut short or damaged after packet {}; {}", count, problem));
  return notes;
}

}  // namespace mbconform
