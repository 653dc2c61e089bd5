#include "conformance/capture/frame_stream.h"

#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

using OnBytes = FrameStream::OnBytes;

// Each of the next three passes on what it can of `rest`, and returns what it keeps back.

Bytes split_rtu(Bytes rest, bool is_complete, const OnBytes& on_bytes) {
  for (RtuSplitter splitter{rest}; !splitter.at_end();) {
    const FrameEvent event = splitter.next();
    const Frame* frame = std::get_if<Frame>(&event);
    std::size_t size = frame != nullptr ? frame->pdu.size() + 3 : std::get<Damaged>(event).bytes.size();
    // A frame whose CRC ends in 00 has a good one a byte early too.
    if (splitter.at_end() && !is_complete && (frame == nullptr || !has_announced_length(frame->pdu))) {
      size = size > 2 * kMaxRtuFrame ? size - kMaxRtuFrame : 0;
    }
    if (size > 0) on_bytes(rest.first(size), frame);
    rest = rest.subspan(size);
  }
  return rest;
}

// Its size, if the bytes could begin with a Modbus TCP frame.
std::optional<std::size_t> mbap_size(Bytes bytes) {
  const auto header = MbapHeader::of(bytes);
  return header && header->protocol == 0 && header->length >= 2 && header->frame_size() <= kMaxMbapFrame
             ? std::optional{header->frame_size()}
             : std::nullopt;
}

Bytes split_tcp(Bytes rest, bool is_complete, const OnBytes& on_bytes) {
  while (rest.size() > kMbapBeforeUnit + 1) {
    const std::optional<std::size_t> size = mbap_size(rest);
    is_complete = is_complete || !size;
    if (!size || *size > rest.size()) break;
    const Frame frame{Unit{rest[kMbapBeforeUnit]}, rest.first(*size).subspan(kMbapBeforeUnit + 1)};
    on_bytes(rest.first(*size), &frame);
    rest = rest.subspan(*size);
  }
  if (!is_complete || rest.empty()) return rest;
  on_bytes(rest, nullptr);
  return {};
}

Bytes split_ascii(Bytes rest, bool is_complete, const OnBytes& on_bytes) {
  const auto ends_a_frame = [](std::uint8_t c) { return c == kAsciiStart || c == kCarriageReturn || c == kLineFeed; };
  while (!(rest = {std::find(rest.begin(), rest.end(), kAsciiStart), rest.end()}).empty()) {
    const Bytes text{rest.begin(), std::find_if(rest.begin() + 1, rest.end(), ends_a_frame)};
    const bool is_too_long = text.size() + 2 > kMaxAsciiFrame;
    const ByteString bytes =
        is_too_long ? ByteString{} : from_hex(std::string{text.begin(), text.end()}).value_or(ByteString{});
    const bool is_sound = bytes.size() >= 3 && text.size() == 2 * bytes.size() + 1 && lrc(bytes) == 0;
    const Frame frame = is_sound ? Frame{Unit{bytes[0]}, Bytes{bytes}.subspan(1, bytes.size() - 2)} : Frame{};
    // An LRC is right by chance too often to end a frame by itself.
    if (text.size() == rest.size() && !is_complete && !is_too_long && !(is_sound && has_announced_length(frame.pdu)))
      break;
    WireBytes wire{text.first(std::min(text.size(), kMaxAsciiFrame - 2))};
    on_bytes(wire.byte(kCarriageReturn).byte(kLineFeed), is_sound ? &frame : nullptr);
    rest = rest.subspan(text.size());
  }
  return rest;
}

}  // namespace

void FrameStream::feed(Bytes piece, bool is_complete, const OnBytes& on_bytes) {
  const auto split = mode_ == Mode::kRtu ? split_rtu : (mode_ == Mode::kTcp ? split_tcp : split_ascii);
  // What came before a piece that is a frame by itself is no part of it.
  if (const Bytes pdu = pending_.empty() ? Bytes{} : pdu_of_whole(mode_, piece);
      !pdu.empty() && has_announced_length(pdu)) {
    split(pending_, true, on_bytes);
    pending_.clear();
  }
  pending_.insert(pending_.end(), piece.begin(), piece.end());
  const Bytes rest = split(pending_, is_complete, on_bytes);
  pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
}

bool has_announced_length(Bytes pdu) {
  constexpr std::size_t kWithOneWord = 5;
  return announced_request_length(pdu) == pdu.size() || announced_reply_length(pdu) == pdu.size() ||
         (facts_of(Function{pdu[0]}).layout == Layout::kSubFunction && pdu.size() == kWithOneWord);
}

Bytes pdu_of_whole(Mode mode, Bytes wire) {
  if (mode == Mode::kTcp && mbap_size(wire) == wire.size()) return wire.subspan(kMbapBeforeUnit + 1);
  if (mode == Mode::kRtu && wire.size() >= kMinRtuFrame && wire.size() <= kMaxRtuFrame && crc16(wire) == 0)
    return wire.subspan(1, wire.size() - 3);
  return {};
}

std::optional<Sender> sender_by_shape(Bytes pdu) {
  if ((pdu[0] & kExceptionBit) != 0) return Sender::kSlave;
  const bool may_be_request = announced_request_length(pdu) == pdu.size();
  if (may_be_request == (announced_reply_length(pdu) == pdu.size())) return std::nullopt;
  return may_be_request ? Sender::kMaster : Sender::kSlave;
}

CaptureEvent event_of(CaptureEvent base, Bytes wire, const Frame* frame) {
  base.kind = frame != nullptr ? CaptureEvent::Kind::kFrame : CaptureEvent::Kind::kDamage;
  base.wire = wire;
  if (frame != nullptr) base.frame = *frame;
  if (base.mode == Mode::kTcp && wire.size() >= 2) base.transaction = word_at(wire, 0);
  return base;
}

}  // namespace mbconform
