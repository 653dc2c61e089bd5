#include "core/framing/frame.h"

#include <fmt/format.h>

#include "core/framing/ascii_digits.h"
#include "core/framing/checksum.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

void append_rtu(WireBytes& wire, const Frame& frame) {
  const std::uint16_t crc = crc16(wire.byte(frame.unit.value).append(frame.pdu));
  wire.byte(low_byte(crc)).byte(high_byte(crc));
}

void append_ascii(WireBytes& wire, const Frame& frame, std::uint8_t delimiter) {
  const std::uint8_t checksum = low_byte(unsigned{lrc(frame.pdu)} - frame.unit.value);
  wire.byte(kAsciiStart);
  for (const Bytes part : {Bytes{&frame.unit.value, 1}, frame.pdu, Bytes{&checksum, 1}}) {
    write_digits(part, wire.extend(2 * part.size()));
  }
  wire.byte(kCarriageReturn).byte(delimiter);
}

}  // namespace

WireBytes encode_frame(Mode mode, const Frame& frame, std::uint8_t ascii_delimiter) {
  WireBytes wire;
  if (mode == Mode::kRtu) {
    append_rtu(wire, frame);
  } else if (mode == Mode::kAscii) {
    append_ascii(wire, frame, ascii_delimiter);
  } else {
    wire = encode_mbap(0, frame);
  }
  return wire;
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
    case Damage::kOtherProtocol:
      return "a protocol id other than 0000";
    case Damage::kUnterminated:
      break;
  }
  return "no CR LF at the end";
}

}  // namespace mbconform
