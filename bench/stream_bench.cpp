// Finding, checking and decoding the frames in 10 MB of traffic. The unit is a frame.

#include <map>

#include "bench/libmodbus_peer.h"
#include "bench/measure.h"
#include "bench/traffic.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/rtu_framer.h"
#include "core/framing/rtu_splitter.h"

namespace mbconform {
namespace {

// Each side returns how many sound frames it found.
using Splitting = std::size_t (*)(const Recording&);

class Decoder {
 public:
  void decode(const FrameEvent& event, Sender sender) {
    const auto* frame = std::get_if<Frame>(&event);
    if (frame == nullptr) return;
    const auto keep = [&](const auto& parsed) {
      benchmark::DoNotOptimize(&parsed);
      count_ += parsed.fit == Fit::kExact ? 1 : 0;
    };
    sender == Sender::kMaster ? keep(parse_request(frame->pdu)) : keep(parse_reply(frame->pdu));
  }
  void decode_in_turn(const std::optional<FrameEvent>& event) {
    if (event) decode(*event, count_ % 2 == 0 ? Sender::kMaster : Sender::kSlave);
  }
  [[nodiscard]] std::size_t count() const { return count_; }

 private:
  std::size_t count_ = 0;
};

std::size_t split_untimed(const Recording& recording) {
  Decoder decoder;
  for (RtuSplitter splitter{recording.bytes}; !splitter.at_end();) {
    const FrameEvent event = splitter.next();
    decoder.decode(event, splitter.sender());
  }
  return decoder.count();
}

std::size_t split_by_libmodbus(const Recording& recording) {
  const LibmodbusPeer peer{kBenchUnit};
  LibmodbusPeer::feed(recording.bytes);
  std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> frame{};
  std::size_t count = 0;
  while (modbus_receive(peer.context(), frame.data()) > 0 &&
         modbus_receive_confirmation(peer.context(), frame.data()) > 0) {
    count += 2;
  }
  return count;
}

std::size_t split_timed(const Recording& recording) {
  const LineTiming timing = LineSettings{}.timing();
  RtuFramer framer{timing};
  Decoder decoder;
  Cursor stream{recording.bytes};
  Instant now;
  for (const std::uint16_t size : recording.frame_sizes) {
    now += timing.frame_gap + timing.character * size;
    decoder.decode_in_turn(framer.on_bytes(stream.take(size), now));
  }
  decoder.decode_in_turn(framer.on_idle(now + timing.frame_gap));
  return decoder.count();
}

std::size_t split_ascii(const Recording& recording) {
  AsciiFramer framer;
  Decoder decoder;
  for (Bytes rest = recording.bytes; !rest.empty();) decoder.decode_in_turn(framer.on_bytes(rest, {}));
  return decoder.count();
}

void add_stream(const std::string& row, const std::string& side, Splitting split, Quantities quantities,
                Mode mode = Mode::kRtu) {
  add_side(row, side, [=](benchmark::State& state) {
    static std::map<std::pair<Quantities, Mode>, Recording> recordings;
    Recording& recording = recordings[{quantities, mode}];
    if (recording.bytes.empty()) recording = record_traffic(10'000'000, quantities, mode);
    const std::size_t frames = recording.frame_sizes.size();
    measure(state, frames, [&] { insist(split(recording) == frames, "every frame is found"); });
  });
}

[[maybe_unused]] const bool kStreamRows = [] {
  for (const auto& [row, quantities] :
       {std::pair{"split_stream", Quantities::kAny}, {"split_stream_small", Quantities::kSmall}}) {
    add_stream(row, "ours", split_untimed, quantities);
    add_stream(row, "libmodbus", split_by_libmodbus, quantities);
  }
  add_stream("timed_stream", "ours", split_timed, Quantities::kAny);
  add_stream("ascii_stream", "ours", split_ascii, Quantities::kAny, Mode::kAscii);
  return true;
}();

}  // namespace
}  // namespace mbconform
