#include "conformance/fuzzing/flawed_frames.h"

#include <cctype>

#include "conformance/checks/tools/odd_frames.h"
#include "core/base/hex.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

// An ASCII device may take lower case, and some take a frame without its ending.
bool holds_an_ascii_frame(Bytes bytes, bool silence_ends_frame) {
  AsciiFramer framer{{.silence_ends_frame = silence_ends_frame}};
  const auto is_sound = [](const std::optional<FrameEvent>& event) {
    return event && std::holds_alternative<Frame>(*event);
  };
  for (const std::uint8_t byte : bytes) {
    if (is_sound(framer.on_byte(static_cast<std::uint8_t>(std::toupper(byte)), Instant{}))) return true;
  }
  return is_sound(framer.on_idle(Instant{1min}));
}

bool may_be_served(const CheckContext& context, const TxSegment& segment) {
  if (segment.error != LineError::kNone) return false;
  if (context.line.mode == Mode::kRtu) return segment.bytes.size() >= kMinRtuFrame && crc16(segment.bytes) == 0;
  return holds_an_ascii_frame(segment.bytes,
                              context.profile.policy(Situation::kMissingTerminator).pass.contains(Answer::served()));
}

void flip_checksum_bit(WireBytes& bytes, Mode mode, unsigned bit) {
  if (mode == Mode::kRtu) {
    bytes[bytes.size() - 1 - bit / 8 % 2] ^= low_byte(1U << bit % 8);
    return;
  }
  std::uint8_t& digit = bytes[bytes.size() - 3 - bit / 4 % 2];
  digit = static_cast<std::uint8_t>(hex_digit(hex_value(static_cast<char>(digit)).value_or(0) ^ 1U << bit % 4));
}

void pad(WireBytes& bytes, Mode mode, std::size_t pairs) {
  if (mode == Mode::kRtu) {
    bytes.fill(2 * pairs, 0x55);
    return;
  }
  const std::size_t room = (kMaxAsciiFrame + 100 - bytes.size()) / 2;
  bytes.truncate(bytes.size() - 2).fill(2 * std::min(2 * pairs, room), '5').byte(kCarriageReturn).byte(kLineFeed);
}

std::vector<TxSegment> with_flaw(const CheckContext& context, TxSegment segment, const FrameStep& step) {
  WireBytes& bytes = segment.bytes;
  const Mode mode = context.line.mode;
  const std::size_t tail = std::clamp<std::size_t>(step.amount, 1, bytes.size() - 1);
  switch (step.flaw) {
    case Flaw::kBadChecksum:
      flip_checksum_bit(bytes, mode, step.amount);
      segment.meaning = "a bad checksum";
      return {segment};
    case Flaw::kCut:
      return {{bytes.truncate(bytes.size() - tail), "a cut frame"}};
    case Flaw::kPadded:
      // Through a driver or a bridge, nobody can be sure that the bytes reach the device without a gap.
      if (!context.link.has_virtual_time()) return {};
      pad(bytes, mode, std::max<std::size_t>(step.amount, 1));
      return {{bytes, "a padded frame"}};
    case Flaw::kSplit: {
      const Duration rtu_gap = (context.link.has_virtual_time() ? 1 : 4) * short_gap(context);
      return {{WireBytes{bytes}.truncate(bytes.size() - tail), "half a frame",
               mode == Mode::kRtu ? rtu_gap : 2 * context.profile.line.ascii_timeout},
              {WireBytes{bytes.view().last(tail)}, "the other half"}};
    }
    case Flaw::kNoise:
      if (mode == Mode::kAscii && context.profile.line.empty_frame_may_lock) return {};
      return {{WireBytes{step.pdu.view()}, "noise"}};
    default:
      const bool is_parity = step.flaw == Flaw::kParityError;
      if (!context.link.shows_timing() || (is_parity && context.line.parity == Parity::kNone)) return {};
      return {{bytes,
               is_parity ? "a parity error" : "a framing error",
               {},
               is_parity ? LineError::kParity : LineError::kFraming}};
  }
}

}  // namespace

std::vector<TxSegment> flawed_segments(const CheckContext& context, Unit unit, const FrameStep& step) {
  std::vector<TxSegment> segments = with_flaw(context, context.transport.frame(unit, step.pdu), step);
  if (std::any_of(segments.begin(), segments.end(),
                  [&](const TxSegment& segment) { return may_be_served(context, segment); }))
    segments.clear();
  return segments;
}

}  // namespace mbconform
