#include "conformance/session/heard.h"

#include <fmt/core.h>

#include "core/framing/ascii_framer.h"
#include "core/framing/mbap.h"
#include "core/model/answer.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

bool is_glitch(std::uint8_t byte) { return byte == 0x00 || byte == 0xFF; }

void take(const FrameEvent& event, Mode mode, Heard& heard) {
  if (const auto* frame = std::get_if<Frame>(&event)) {
    heard.kind = Heard::Kind::kFrame;
    heard.unit = frame->unit;
    heard.pdu = Pdu{frame->pdu};
  } else {
    heard.kind = Heard::Kind::kDamaged;
    heard.damage = describe(std::get<Damaged>(event), mode);
  }
}

void take_trailing(Bytes trailing, const Listening& listening, Heard& heard) {
  if (trailing.empty() || heard.kind != Heard::Kind::kFrame) return;
  if (listening.forgives_glitches && trailing.size() <= kMostGlitches &&
      std::all_of(trailing.begin(), trailing.end(), is_glitch)) {
    heard.had_glitch = true;
    return;
  }
  heard.kind = Heard::Kind::kDamaged;
  heard.damage =
      fmt::format("{} more byte{} after the end of the reply", trailing.size(), trailing.size() > 1 ? "s" : "");
}

// A good frame with 00 after it has a good CRC too, so the length that the reply announces comes first.
bool interpret_rtu(Bytes bytes, const Listening& listening, Heard& heard) {
  constexpr std::size_t kUnitAndCrc = 3;
  const auto announced = announced_reply_length(bytes.subspan(1));
  const std::size_t length = announced ? *announced + kUnitAndCrc : listening.request_length;
  if (length < bytes.size() && std::holds_alternative<Frame>(open_rtu_frame(bytes.first(length)))) {
    take(open_rtu_frame(bytes.first(length)), Mode::kRtu, heard);
    take_trailing(bytes.subspan(length), listening, heard);
    return true;
  }
  take(open_rtu_frame(bytes), Mode::kRtu, heard);
  return heard.kind == Heard::Kind::kFrame && bytes.size() >= length;
}

bool interpret_ascii(Bytes bytes, const Listening& listening, Heard& heard) {
  AsciiFramer framer;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const bool ends = index > 0 && bytes[index - 1] == kCarriageReturn && bytes[index] == listening.delimiter;
    if (const auto event = framer.on_byte(ends ? kLineFeed : bytes[index], Instant{})) {
      take(*event, Mode::kAscii, heard);
      take_trailing(bytes.subspan(index + 1), listening, heard);
      return true;
    }
  }
  heard.kind = Heard::Kind::kDamaged;
  heard.damage = framer.deadline() ? "no CR LF at the end" : "no colon at the start";
  return false;
}

bool interpret_tcp(Bytes bytes, const Listening& listening, Heard& heard) {
  const auto header = MbapHeader::of(bytes);
  heard.kind = Heard::Kind::kDamaged;
  heard.damage = "it is shorter than its header says";
  if (!header || bytes.size() < header->frame_size()) return false;
  const Bytes rest = bytes.subspan(header->frame_size());
  if (header->transaction != listening.transaction) {
    heard.damage = fmt::format("its transaction id is {:04X}, not {:04X}", header->transaction, listening.transaction);
    return std::count(listening.unanswered.begin(), listening.unanswered.end(), header->transaction) == 0 ||
           interpret(rest, listening, heard);
  }
  MbapFramer framer;
  for (const std::uint8_t byte : bytes.first(header->frame_size())) {
    if (const auto event = framer.on_byte(byte)) take(*event, Mode::kTcp, heard);
  }
  take_trailing(rest, {}, heard);
  // This is how a gateway says that the device was silent.
  const Answer answer =
      heard.kind == Heard::Kind::kFrame && heard.pdu.size() == 2 ? Answer::of(heard.pdu) : Answer::served();
  if (answer == Answer::refusal(ExceptionCode::kGatewayPath) ||
      answer == Answer::refusal(ExceptionCode::kGatewayTarget)) {
    heard.kind = Heard::Kind::kSilence;
    heard.pdu.clear();
  }
  return true;
}

}  // namespace

bool interpret(Bytes bytes, const Listening& listening, Heard& heard) {
  heard.kind = Heard::Kind::kSilence;
  heard.had_glitch = false;
  if (bytes.empty()) return false;
  if (listening.mode == Mode::kTcp) return interpret_tcp(bytes, listening, heard);
  const Bytes start = bytes.first(listening.forgives_glitches ? std::min(bytes.size(), kMostGlitches) : 0);
  const auto glitches =
      static_cast<std::size_t>(std::find_if_not(start.begin(), start.end(), is_glitch) - start.begin());
  heard.had_glitch = glitches == bytes.size();
  if (heard.had_glitch) return false;
  if (listening.mode == Mode::kAscii) return interpret_ascii(bytes, listening, heard);
  // Unit FF begins with what looks like one.
  bool is_complete = false;
  for (std::size_t skipped = 0; skipped <= glitches && heard.kind != Heard::Kind::kFrame; ++skipped) {
    heard.had_glitch = skipped > 0;
    is_complete = interpret_rtu(bytes.subspan(skipped), listening, heard);
  }
  return is_complete;
}

}  // namespace mbconform
