// Text logs. No tool's words are built in: a label means "master" or "slave" by the frames that have followed it, and
// hex after a label that never carries a frame is not traffic.

#include <map>
#include <utility>

#include "conformance/capture/log_line.h"
#include "conformance/capture/readers.h"
#include "core/base/hex.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostLabels = 500;
constexpr std::size_t kLongestLine = std::size_t{1} << 20U;

class LogReader {
 public:
  explicit LogReader(const OnSighting& on_sighting) : on_sighting_{on_sighting} {}

  void read(std::string_view text, std::uint64_t number) {
    const LogLine& line = parser_.parse(text);
    base_ = {.place = {"line", number}, .time = line.time};
    if (line.bytes.empty() && line.ascii_frames.empty()) return;
    Voice& voice = voice_of(line.label);
    if (read_ascii(voice, line)) return;
    for (const ByteString* bytes : {&line.loose_bytes, &line.bytes}) {
      if (voice.stream.is_empty() && read_whole(voice, *bytes)) return;
    }
    // What came before a line that is a frame by itself is no part of it.
    const bool stands_alone = line.bytes.size() >= kMinRtuFrame && crc16(line.bytes) == 0 &&
                              sender_by_shape(Bytes{line.bytes}.subspan(1, line.bytes.size() - 3));
    if (stands_alone) feed(voice, {}, true);
    feed(voice, line.bytes, false);
    latest_ = &voice;
  }

  void finish() {
    for (auto& [label, voice] : voices_) feed(voice, {}, true);
  }

 private:
  // The lines that share a label.
  struct Voice {
    RtuStream stream;
    std::array<std::uint64_t, 2> shapes{};  // Its frames that only a master sends, and only a slave.
    bool has_frames = false;
    bool is_waiting = false;

    [[nodiscard]] std::optional<Sender> sender() const {
      if (shapes[0] > 9 * shapes[1]) return Sender::kMaster;
      return shapes[1] > 9 * shapes[0] ? std::optional{Sender::kSlave} : std::nullopt;
    }
  };

  Voice& voice_of(const std::string& label) {
    if (label.empty() && latest_ != nullptr && !latest_->stream.is_empty()) return *latest_;
    return voices_[voices_.size() < kMostLabels || voices_.contains(label) ? label : ""];
  }

  bool read_ascii(Voice& voice, const LogLine& line) {
    bool has_any = false;
    for (const std::string& text : line.ascii_frames) {
      const ByteString bytes = from_hex(text).value_or(ByteString{});
      const bool is_sound = bytes.size() >= 3 && bytes.size() < kMaxRtuFrame && lrc(bytes) == 0;
      // "TX:0103..." may as well be RTU.
      if (!is_ascii_ && (!is_sound || crc16(bytes) == 0 || line.bytes.size() > bytes.size() || has_rtu_)) continue;
      WireBytes wire{Bytes{reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}};
      const Frame frame = is_sound ? Frame{Unit{bytes[0]}, Bytes{bytes}.subspan(1, bytes.size() - 2)} : Frame{};
      base_.mode = Mode::kAscii;
      pass_on(voice, wire.byte(kCarriageReturn).byte(kLineFeed), is_sound ? &frame : nullptr);
      has_any = is_ascii_ = true;
    }
    return has_any;
  }

  // A line that is just one frame of any mode, even if its fields belie its length.
  bool read_whole(Voice& voice, Bytes bytes) {
    if (bytes.size() < kMinRtuFrame) return false;
    if (bytes[0] == kAsciiStart && bytes.back() == kLineFeed && crc16(bytes) != 0) {
      return read_ascii(voice, {.ascii_frames = {std::string{bytes.begin(), bytes.end() - 2}}});
    }
    const FrameEvent event = open_rtu_frame(bytes);
    const Frame* frame = std::get_if<Frame>(&event);
    const auto header = MbapHeader::of(bytes);
    if (frame == nullptr && !has_rtu_ && header && header->protocol == 0 && header->length >= 2 &&
        header->frame_size() == bytes.size() && bytes.size() <= kMaxMbapFrame) {
      const Frame inner{Unit{bytes[kMbapBeforeUnit]}, bytes.subspan(kMbapBeforeUnit + 1)};
      base_.mode = Mode::kTcp;
      base_.transaction = header->transaction;
      pass_on(voice, bytes, &inner);
      return true;
    }
    // It may be a frame with a stray 00 after it, or one that lacks its last 00.
    const auto is_a_byte_off = [&](std::optional<std::size_t> length) {
      return length && (*length == frame->pdu.size() + 1 || (*length + 1 == frame->pdu.size() && bytes.back() == 0));
    };
    if (frame == nullptr || (!sender_by_shape(frame->pdu) && (is_a_byte_off(announced_request_length(frame->pdu)) ||
                                                              is_a_byte_off(announced_reply_length(frame->pdu)))))
      return false;
    pass_on(voice, bytes, frame);
    return true;
  }

  void feed(Voice& voice, Bytes bytes, bool is_complete) {
    voice.stream.feed(bytes, is_complete,
                      [&](Bytes wire, const Frame* frame) { pass_on(voice, wire, frame, is_complete); });
    if (!voice.stream.is_empty() && !std::exchange(voice.is_waiting, true)) waiting_.push_back(&voice);
  }

  // Whatever the other voices have begun came first, and will not be finished.
  void finish_others(const Voice& speaker) {
    const Sighting own = std::exchange(base_, {.place = base_.place});
    for (Voice* voice : std::exchange(waiting_, {})) {
      voice->is_waiting = false;
      if (voice != &speaker) feed(*voice, {}, true);
    }
    base_ = own;
  }

  void pass_on(Voice& voice, Bytes wire, const Frame* frame, bool is_finishing = false) {
    if (frame == nullptr && !voice.has_frames && !may_be_the_reply(wire)) return;
    if (!is_finishing && !waiting_.empty()) finish_others(voice);
    Sighting sighting = sighting_of(base_, wire, frame);
    // Labels show the direction only if there is one for each.
    if (voices_of_[0] > 0 && voices_of_[1] > 0) sighting.sender = voice.sender();
    if (frame != nullptr) note_frame(voice, sighting);
    on_sighting_(sighting);
  }

  void note_frame(Voice& voice, const Sighting& sighting) {
    const std::optional<Sender> shape = sender_by_shape(sighting.frame.pdu);
    const std::optional<Sender> before = voice.sender();
    if (shape) ++voice.shapes[static_cast<std::size_t>(*shape)];
    if (const std::optional<Sender> now = voice.sender(); now != before) {
      if (before) --voices_of_[static_cast<std::size_t>(*before)];
      if (now) ++voices_of_[static_cast<std::size_t>(*now)];
    }
    voice.has_frames = true;
    has_rtu_ = has_rtu_ || (sighting.mode == Mode::kRtu && shape);
    last_request_ = WireBytes{shape == Sender::kMaster ? sighting.wire : Bytes{}};
  }

  [[nodiscard]] bool may_be_the_reply(Bytes wire) const {
    const Bytes request = last_request_;
    return wire.size() > kMinRtuFrame && !request.empty() && wire[0] == request[0] &&
           (wire[1] & ~kExceptionBit) == request[1] &&
           !same_bytes(wire, request.first(std::min(wire.size(), request.size())));
  }

  const OnSighting& on_sighting_;
  LogLineParser parser_;
  Sighting base_;
  std::map<std::string, Voice> voices_;
  std::vector<Voice*> waiting_;
  Voice* latest_ = nullptr;
  std::array<std::size_t, 2> voices_of_{};
  WireBytes last_request_;
  bool is_ascii_ = false;
  bool has_rtu_ = false;
};

}  // namespace

void read_log(const std::function<std::optional<std::string>()>& next, const OnSighting& on_sighting) {
  LogReader reader{on_sighting};
  std::string text;
  std::uint64_t number = 1;
  while (const auto block = next()) {
    std::string_view rest = text += *block;
    const auto end_of_line = [&] {
      return static_cast<std::size_t>(
          std::find_if(rest.begin(), rest.end(), [](char c) { return c == '\n' || c == '\r'; }) - rest.begin());
    };
    for (std::size_t end = 0; (end = end_of_line()) + 1 < rest.size(); ++number) {
      reader.read(rest.substr(0, end), number);
      rest.remove_prefix(end + (rest.substr(end, 2) == "\r\n" ? 2 : 1));
    }
    if (rest.size() > kLongestLine) {
      const std::size_t end = std::min(rest.find_first_of(" ,.:-", kLongestLine - 64), kLongestLine);
      reader.read(rest.substr(0, end), number);
      rest.remove_prefix(end);
    }
    text.erase(0, text.size() - rest.size());
  }
  reader.read(text, number);
  reader.finish();
}

}  // namespace mbconform
