#include "conformance/session/history.h"

#include "core/base/hex.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/mbap.h"
#include "core/pdu/request.h"

namespace mbconform {
namespace {

Oddity oddity_of_sound(const Frame& frame, Unit own) {
  if (frame.unit == own) return Oddity::kNone;
  if (frame.unit == kBroadcast) return Oddity::kToAll;
  if (frame.pdu[0] >= kExceptionBit) return Oddity::kOthersException;
  return parse_request(frame.pdu).fit == Fit::kExact ? Oddity::kOtherUnit : Oddity::kOthersReply;
}

template <class Framer>
Oddity oddity_by(Framer on_byte, Bytes bytes, Unit own) {
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const std::optional<FrameEvent> event = on_byte(bytes[index]);
    if (!event) continue;
    const Frame* frame = std::get_if<Frame>(&*event);
    return frame != nullptr && index + 1 == bytes.size() ? oddity_of_sound(*frame, own) : Oddity::kNoFrame;
  }
  return Oddity::kNoFrame;
}

}  // namespace

SentFrame& History::add() {
  if (frames_.size() < most_kept_) return frames_.emplace_back();
  // Its buffers are used again.
  frames_.push_back(std::move(frames_.front()));
  frames_.pop_front();
  ++dropped_;
  return frames_.back();
}

const SentFrame& History::at(std::size_t number) const {
  static const SentFrame kForgotten;
  return number >= dropped_ && number < count() ? frames_[number - dropped_] : kForgotten;
}

std::vector<SentFrame> History::copy(std::size_t first, std::size_t end) const {
  std::vector<SentFrame> frames;
  for (std::size_t number = std::max(first, dropped_); number < std::min(end, count()); ++number)
    frames.push_back(at(number));
  return frames;
}

Oddity oddity_of(const TxSegment& segment, Bytes request, Unit own, Mode mode) {
  const Bytes bytes = segment.bytes;
  if (segment.oddity != Oddity::kNone) return segment.oddity;
  if (bytes.size() > std::array{kMaxRtuFrame, kMaxAsciiFrame, kMaxMbapFrame}[static_cast<std::size_t>(mode)])
    return Oddity::kTooLong;
  if (segment.meaning.empty() && !request.empty()) {
    const auto digit = [&](std::size_t at) { return unsigned{hex_value(static_cast<char>(bytes[at])).value_or(0)}; };
    const Unit unit{mode == Mode::kAscii ? low_byte(digit(1) << 4U | digit(2))
                                         : bytes[mode == Mode::kTcp ? kMbapBeforeUnit : 0]};
    return oddity_of_sound({unit, request}, own);
  }
  if (segment.error != LineError::kNone) return Oddity::kNoFrame;
  if (mode == Mode::kTcp)
    return oddity_by([framer = MbapFramer{}](std::uint8_t byte) mutable { return framer.on_byte(byte); }, bytes, own);
  if (mode == Mode::kAscii) {
    return oddity_by([framer = AsciiFramer{}](std::uint8_t byte) mutable { return framer.on_byte(byte, Instant{}); },
                     bytes, own);
  }
  const FrameEvent event = open_rtu_frame(bytes);
  return std::holds_alternative<Frame>(event) ? oddity_of_sound(std::get<Frame>(event), own) : Oddity::kNoFrame;
}

}  // namespace mbconform
