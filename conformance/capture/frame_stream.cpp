#include "conformance/capture/frame_stream.h"

#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

using OnBytes = FrameStream::OnBytes;

// Each of the next three passes on what it can of `rest`, and returns what it keeps back.

Bytes split_rtu(Bytes rest, bool is_complete, const OnBytes& on_bytes, const Expectation& expectation) {
  for (RtuSplitter splitter{rest}; !splitter.at_end();) {
    const FrameEvent event = splitter.next();
    const Frame* frame = std::get_if<Frame>(&event);
    std::size_t size = frame != nullptr ? frame->pdu.size() + 3 : std::get<Damaged>(event).bytes.size();
    if (const std::size_t own = frame != nullptr ? expectation.true_size(rest, size) : size; own != size) {
      const Frame resized{frame->unit, rest.subspan(1, own - 3)};
      on_bytes(rest.first(own), &resized);
      splitter = RtuSplitter{rest = rest.subspan(own)};
      continue;
    }
    // A frame whose CRC ends in 00 has a good one a byte early too.
    const bool may_go_on = frame == nullptr || !has_announced_length(frame->pdu) ||
                           (expectation.sender == Sender::kMaster && announced_request_length(frame->pdu) == size - 2);
    if (splitter.at_end() && !is_complete && may_go_on) size = size > 2 * kMaxRtuFrame ? size - kMaxRtuFrame : 0;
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

void Expectation::follow(const Frame& frame) {
  last_read = {};
  if (frame.pdu.size() == 5 && facts_of(Function{frame.pdu[0]}).layout == Layout::kRead)
    last_read.byte(frame.unit.value).append(frame.pdu);
}

std::size_t Expectation::true_size(Bytes bytes, std::size_t size) const {
  if (bytes[size - 1] != 0 && (size == bytes.size() || bytes[size] != 0)) return size;
  // Zero if the frame cannot have the length that it announces as that side's.
  const auto size_as = [&](std::optional<std::size_t> length) {
    const std::size_t own = length.value_or(0) + 3;
    return own <= bytes.size() && !pdu_of_whole(Mode::kRtu, bytes.first(own)).empty() ? own : 0;
  };
  const std::size_t as_request = size_as(announced_request_length(bytes.subspan(1)));
  const std::size_t as_reply = size_as(announced_reply_length(bytes.subspan(1)));
  if (as_request == 0 && as_reply == 0) return size;
  if (as_request == 0 || as_reply == 0) return as_request + as_reply;
  if (sender) return sender == Sender::kMaster ? as_request : as_reply;
  const Bytes read = last_read;
  if (!read.empty() && same_bytes(read.first(2), bytes.first(2)) && !same_bytes(read, bytes.first(read.size()))) {
    const std::size_t quantity = word_at(read, 2);
    if (bytes[2] == (read[1] <= 2 ? bytes_for_bits(quantity) : 2 * quantity)) return as_reply;
  }
  return sure_sender(bytes.subspan(1, as_request - 3)) == Sender::kMaster ? as_request : as_reply;
}

void FrameStream::feed(Bytes piece, bool is_complete, const OnBytes& on_bytes, const Expectation& expectation) {
  const auto split = [&](bool is_all) {
    if (mode_ == Mode::kRtu) return split_rtu(pending_, is_all, on_bytes, expectation);
    return mode_ == Mode::kTcp ? split_tcp(pending_, is_all, on_bytes) : split_ascii(pending_, is_all, on_bytes);
  };
  // What came before a piece that is a frame by itself is no part of it.
  if (const Bytes pdu = pending_.empty() ? Bytes{} : pdu_of_whole(mode_, piece);
      !pdu.empty() && has_announced_length(pdu)) {
    split(true);
    pending_.clear();
  }
  pending_.insert(pending_.end(), piece.begin(), piece.end());
  const Bytes rest = split(is_complete);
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

std::optional<Sender> sure_sender(Bytes pdu) {
  const std::optional<Sender> sender = sender_by_shape(pdu);
  const FunctionFacts& facts = facts_of(Function{pdu[0]});
  if (sender != Sender::kMaster || facts.layout != Layout::kRead) return sender;
  const std::uint16_t quantity = word_at(pdu.subspan(1), 1);
  return quantity > 0 && quantity <= facts.max_quantity ? sender : std::nullopt;
}

std::optional<Pdu> opening_pdu(Mode mode, Bytes bytes) {
  // This sees every packet of every other protocol, so it must not search.
  if (bytes.empty() || (mode == Mode::kAscii && bytes[0] != kAsciiStart)) return std::nullopt;
  const auto has_crc_after = [&](std::optional<std::size_t> length) {
    return length && *length + 3 <= bytes.size() && crc16(bytes.first(*length + 3)) == 0;
  };
  if (mode == Mode::kRtu && !has_crc_after(announced_request_length(bytes.subspan(1))) &&
      !has_crc_after(announced_reply_length(bytes.subspan(1))) && pdu_of_whole(mode, bytes).empty())
    return std::nullopt;
  std::optional<Pdu> first;
  std::size_t count = 0;
  FrameStream{mode}.feed(bytes.first(std::min(bytes.size(), kMaxAsciiFrame)), true, [&](Bytes, const Frame* frame) {
    if (count++ == 0 && frame != nullptr && has_announced_length(frame->pdu)) first.emplace(frame->pdu);
  });
  return first;
}

std::optional<Mode> mode_of(Bytes bytes) {
  std::optional<Mode> best;
  std::size_t most = 0;
  for (const Mode mode : {Mode::kRtu, Mode::kAscii, Mode::kTcp}) {
    std::size_t count = 0;
    FrameStream{mode}.feed(bytes, true, [&](Bytes, const Frame* frame) {
      count += frame != nullptr && has_announced_length(frame->pdu) ? 1U : 0U;
    });
    if (count > most) best = mode;
    most = std::max(most, count);
  }
  return best;
}

CaptureEvent gap_at(CaptureEvent base) {
  base.kind = CaptureEvent::Kind::kGap;
  return base;
}

CaptureEvent event_of(CaptureEvent base, Bytes wire, const Frame* frame) {
  base.kind = frame != nullptr ? CaptureEvent::Kind::kFrame : CaptureEvent::Kind::kDamage;
  base.wire = wire;
  if (frame != nullptr) base.frame = *frame;
  if (base.mode == Mode::kTcp && wire.size() >= 2) base.transaction = word_at(wire, 0);
  return base;
}

}  // namespace mbconform
