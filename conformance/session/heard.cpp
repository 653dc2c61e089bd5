#include "conformance/session/heard.h"

#include <fmt/core.h>

#include "core/framing/ascii_framer.h"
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
  if (listening.forgives_glitches && trailing.size() == 1 && is_glitch(trailing[0])) {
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

}  // namespace

bool interpret(Bytes bytes, const Listening& listening, Heard& heard) {
  heard.kind = Heard::Kind::kSilence;
  heard.had_glitch = false;
  if (bytes.empty()) return false;
  const bool may_begin_with_glitch = listening.forgives_glitches && is_glitch(bytes[0]);
  if (may_begin_with_glitch && bytes.size() == 1) {
    heard.had_glitch = true;
    return false;
  }
  if (listening.mode == Mode::kAscii) return interpret_ascii(bytes, listening, heard);
  const bool is_complete = interpret_rtu(bytes, listening, heard);
  if (heard.kind == Heard::Kind::kFrame || !may_begin_with_glitch) return is_complete;
  heard.had_glitch = true;
  return interpret_rtu(bytes.subspan(1), listening, heard);
}

}  // namespace mbconform
