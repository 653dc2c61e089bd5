#include "conformance/session/find_reply.h"

#include <fmt/format.h>

#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"
#include "core/framing/mbap.h"
#include "core/model/answer.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

bool is_stray_byte(std::uint8_t byte) { return byte == 0x00 || byte == 0xFF; }

void take(const FrameEvent& event, Mode mode, Reception& reception) {
  if (const auto* frame = std::get_if<Frame>(&event)) {
    reception.kind = Reception::Kind::kFrame;
    reception.unit = frame->unit;
    reception.pdu = Pdu{frame->pdu};
  } else {
    reception.kind = Reception::Kind::kDamaged;
    reception.damage = describe(std::get<Damaged>(event), mode);
  }
}

void take_trailing(Bytes trailing, const ReplyContext& context, Reception& reception) {
  if (trailing.empty() || !reception.is_frame()) return;
  if (context.ignores_stray_bytes && trailing.size() <= kMostStrayBytes &&
      std::all_of(trailing.begin(), trailing.end(), is_stray_byte)) {
    reception.had_stray_byte = true;
    return;
  }
  reception.kind = Reception::Kind::kDamaged;
  reception.has_trailing_bytes = true;
  reception.damage =
      fmt::format("{} more byte{} after the end of the reply", trailing.size(), trailing.size() > 1 ? "s" : "");
}

// A good frame with 00 after it has a good CRC too, so the length that the reply announces comes first.
bool find_rtu_reply(Bytes bytes, const ReplyContext& context, Reception& reception) {
  constexpr std::size_t kUnitAndCrc = 3;
  const auto announced = announced_reply_length(bytes.subspan(1));
  const std::size_t length = announced ? *announced + kUnitAndCrc : context.request_length;
  if (length < bytes.size() && std::holds_alternative<Frame>(open_rtu_frame(bytes.first(length)))) {
    take(open_rtu_frame(bytes.first(length)), Mode::kRtu, reception);
    take_trailing(bytes.subspan(length), context, reception);
    return true;
  }
  take(open_rtu_frame(bytes), Mode::kRtu, reception);
  return reception.is_frame() && bytes.size() >= length;
}

bool find_ascii_reply(Bytes bytes, const ReplyContext& context, Reception& reception) {
  AsciiFramer framer;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const bool ends = index > 0 && bytes[index - 1] == kCarriageReturn && bytes[index] == context.delimiter;
    if (const auto event = framer.on_byte(ends ? kLineFeed : bytes[index], Instant{})) {
      take(*event, Mode::kAscii, reception);
      take_trailing(bytes.subspan(index + 1), context, reception);
      return true;
    }
  }
  reception.kind = Reception::Kind::kDamaged;
  reception.damage = framer.deadline() ? "no CR LF at the end" : "no colon at the start";
  return false;
}

// This is how a gateway says that the device was silent.
bool is_gateway_silence(Bytes frame) {
  const Bytes pdu = frame.subspan(std::min(frame.size(), kMbapBeforeUnit + 1));
  return pdu.size() == 2 &&
         AnswerSet{Answer::refusal(ExceptionCode::kGatewayPath), Answer::refusal(ExceptionCode::kGatewayTarget)}
             .contains(Answer::of(pdu));
}

// Returns what is left after the late and repeated replies that `bytes` begins with. `own` is the reply to the current
// request, once it has come.
Bytes without_earlier_replies(Bytes bytes, const ReplyContext& context, Bytes own) {
  while (const auto header = MbapHeader::of(bytes)) {
    if (bytes.size() < header->frame_size() || (own.empty() && header->transaction == context.transaction)) break;
    const Bytes frame = bytes.first(header->frame_size());
    const bool is_late = std::count(context.unanswered.begin(), context.unanswered.end(), header->transaction) > 0;
    const bool is_repeated = same_bytes(frame, own) ||
                             std::count(context.answered.begin(), context.answered.end(), EarlierReply::of(frame)) > 0;
    if (!is_late && !is_repeated) break;
    if (context.passed_over != nullptr) {
      (is_repeated ? context.passed_over->repeated : context.passed_over->late) = header->transaction;
      if (!is_repeated) context.passed_over->late_is_gateway_silence = is_gateway_silence(frame);
    }
    bytes = bytes.subspan(frame.size());
  }
  return bytes;
}

bool find_tcp_reply(Bytes bytes, const ReplyContext& context, Reception& reception) {
  bytes = without_earlier_replies(bytes, context, {});
  if (bytes.empty()) return false;
  const auto header = MbapHeader::of(bytes);
  reception.kind = Reception::Kind::kDamaged;
  reception.damage = "it is shorter than its header says";
  if (!header || bytes.size() < header->frame_size()) return false;
  reception.is_as_sent = true;
  if (header->transaction != context.transaction) {
    reception.damage =
        fmt::format("its transaction id is {:04X}, not {:04X}", header->transaction, context.transaction);
    return true;
  }
  const Bytes frame = bytes.first(header->frame_size());
  MbapFramer framer;
  for (const std::uint8_t byte : frame) {
    if (const auto event = framer.on_byte(byte)) take(*event, Mode::kTcp, reception);
  }
  take_trailing(without_earlier_replies(bytes.subspan(frame.size()), context, frame), {}, reception);
  if (reception.is_frame() && is_gateway_silence(frame)) {
    reception.kind = Reception::Kind::kSilence;
    reception.is_gateway_silence = true;
    reception.is_as_sent = false;
    reception.damage = "no reply from behind the gateway";
    reception.pdu.clear();
  }
  return true;
}

}  // namespace

EarlierReply EarlierReply::of(Bytes frame) { return {word_at(frame, 0), crc16(frame)}; }

bool find_reply(Bytes bytes, const ReplyContext& context, Reception& reception) {
  reception.damage.clear();
  reception.kind = Reception::Kind::kSilence;
  reception.had_stray_byte = reception.has_trailing_bytes = reception.is_as_sent = false;
  if (bytes.empty()) return false;
  if (context.mode == Mode::kTcp) return find_tcp_reply(bytes, context, reception);
  const Bytes start = bytes.first(context.ignores_stray_bytes ? std::min(bytes.size(), kMostStrayBytes) : 0);
  const auto stray_bytes =
      static_cast<std::size_t>(std::find_if_not(start.begin(), start.end(), is_stray_byte) - start.begin());
  reception.had_stray_byte = stray_bytes == bytes.size();
  if (reception.had_stray_byte) return false;
  if (context.mode == Mode::kAscii) return find_ascii_reply(bytes, context, reception);
  // A reply from unit FF begins with what looks like a stray byte.
  bool is_complete = false;
  for (std::size_t skipped = 0; skipped <= stray_bytes && !reception.is_frame(); ++skipped) {
    reception.had_stray_byte = skipped > 0;
    is_complete = find_rtu_reply(bytes.subspan(skipped), context, reception);
  }
  return is_complete;
}

}  // namespace mbconform
