#include "core/framing/frame.h"

#include <fmt/core.h>

#include "core/base/hex.h"
#include "core/framing/checksum.h"

namespace mbconform {

WireBytes encode_frame(Mode mode, Frame frame, std::uint8_t ascii_delimiter) {
  WireBytes binary;
  binary.byte(frame.unit.value).append(frame.pdu);
  if (mode == Mode::kRtu) {
    const std::uint16_t crc = crc16(binary);
    return binary.byte(low_byte(crc)).byte(high_byte(crc));
  }
  binary.byte(lrc(binary));
  WireBytes text;
  text.byte(kAsciiStart);
  for (const unsigned byte : binary.view()) {
    text.byte(static_cast<std::uint8_t>(hex_digit(byte >> 4U))).byte(static_cast<std::uint8_t>(hex_digit(byte)));
  }
  return text.byte(kCarriageReturn).byte(ascii_delimiter);
}

FrameEvent open_rtu_frame(Bytes bytes) {
  if (bytes.size() < kMinRtuFrame) return Damaged{.why = Damage::kTooShort, .bytes = bytes};
  if (bytes.size() > kMaxRtuFrame) return Damaged{.why = Damage::kTooLong, .bytes = bytes.first(kMaxRtuFrame)};
  const Bytes body = bytes.first(bytes.size() - 2);
  const std::uint16_t computed = crc16(body);
  const auto received = static_cast<std::uint16_t>(bytes[body.size()] | bytes.back() << 8U);
  if (computed != received) return Damaged{Damage::kBadChecksum, bytes, computed, received};
  return Frame{Unit{body[0]}, body.subspan(1)};
}

std::string describe(const Damaged& damaged, Mode mode) {
  const unsigned got = damaged.received_checksum;
  const unsigned due = damaged.computed_checksum;
  switch (damaged.why) {
    case Damage::kBadChecksum:
      if (mode == Mode::kAscii) return fmt::format("bad LRC: {:02X}, should be {:02X}", got, due);
      return fmt::format("bad CRC: {:02X} {:02X}, should be {:02X} {:02X}", low_byte(got), high_byte(got),
                         low_byte(due), high_byte(due));
    case Damage::kTooShort:
      return "too short for a frame";
    case Damage::kTooLong:
      return "too long for a frame";
    case Damage::kGapInside:
      return "a gap inside the frame";
    case Damage::kLineError:
      return "a parity, framing or overrun error";
    case Damage::kBadCharacter:
      return "not pairs of upper-case hex digits";
    case Damage::kUnterminated:
      break;
  }
  return "no CR LF at the end";
}

}  // namespace mbconform
