// Faults in framing, addressing and timing.

#include <utility>

#include "conformance/faults/behaviours.h"
#include "core/base/hex.h"

namespace mbconform {
namespace {

const Frame* frame_of(const Turn& turn) { return std::get_if<Frame>(&turn.event); }
const Damaged* damage_of(const Turn& turn, Damage why) {
  const auto* damaged = std::get_if<Damaged>(&turn.event);
  return damaged != nullptr && damaged->why == why ? damaged : nullptr;
}
bool is_foreign(const Turn& turn) {
  return frame_of(turn) != nullptr && frame_of(turn)->unit != turn.slave.unit() && frame_of(turn)->unit != kBroadcast;
}
bool is_broadcast(const Turn& turn) { return frame_of(turn) != nullptr && frame_of(turn)->unit == kBroadcast; }

using Trigger = std::function<bool(const Turn&)>;

// After the trigger, the next frame is lost if it comes within `window`.
TurnHandler swallows_next(Trigger trigger, Duration window) {
  return [trigger = std::move(trigger), window](Turn& turn) {
    const Instant deaf_until{Duration{std::exchange(turn.memo, 0)}};
    if (trigger(turn)) turn.memo = (turn.now + window).time_since_epoch().count();
    if (turn.now >= deaf_until) turn.serve();
  };
}

TurnHandler hangs_after(Trigger trigger) {
  return [trigger = std::move(trigger)](Turn& turn) {
    if (trigger(turn)) turn.memo = 1;
    if (turn.memo == 0) turn.serve();
  };
}

// Serves a frame that is not for this unit. With `only_refusals`, normal replies are held back.
TurnHandler serves_as_own(Trigger trigger, bool only_refusals) {
  return [trigger = std::move(trigger), only_refusals](Turn& turn) {
    if (!trigger(turn)) return turn.serve();
    serve_instead(turn, frame_of(turn)->pdu);
    turn.reply_unit = frame_of(turn)->unit;
    if (only_refusals && !Answer::of(turn.reply).is_refusal()) turn.reply.clear();
  };
}

// Serves whatever hex digits a damaged ASCII frame holds, when they name this unit.
void serve_digits(Turn& turn, const Damaged& damaged) {
  const auto bytes = from_hex(std::string{damaged.bytes.begin() + 1, damaged.bytes.end()});
  if (bytes && bytes->size() > 2 && Unit{bytes->front()} == turn.slave.unit())
    serve_instead(turn, Bytes{*bytes}.subspan(1, bytes->size() - 2));
}

// Serves the first `length` bytes of a damaged frame (all, if zero), when they name this unit.
TurnHandler serves_damaged(Damage why, bool replies, std::size_t length = 0) {
  return [=](Turn& turn) {
    const Damaged* damaged = damage_of(turn, why);
    if (damaged != nullptr && turn.mode == Mode::kAscii && length == 0) {
      serve_digits(turn, *damaged);
      return replies ? void() : turn.reply.clear();
    }
    if (damaged == nullptr || turn.mode != Mode::kRtu || Unit{damaged->bytes[0]} != turn.slave.unit() ||
        damaged->bytes.size() <= std::max(length, kMinRtuFrame)) {
      return turn.serve();
    }
    const Bytes frame = length == 0 ? damaged->bytes : damaged->bytes.first(length);
    if (length != 0 && !std::holds_alternative<Frame>(open_rtu_frame(frame))) return turn.serve();
    serve_instead(turn, frame.subspan(1, frame.size() - 3));
    if (!replies) turn.reply.clear();
  };
}

TurnHandler after_sealing(std::function<void(Turn&)> tamper) {
  return [tamper = std::move(tamper)](Turn& turn) {
    turn.serve();
    turn.seal();
    if (!turn.wire.empty()) tamper(turn);
  };
}

void ends_at_first_good_crc(Turn& turn, const Request& /*request*/, Bytes pdu) {
  const bool ends_in_zero =
      turn.mode == Mode::kRtu && encode_frame(Mode::kRtu, {turn.slave.unit(), pdu}).view().back() == 0;
  serve_instead(turn, ends_in_zero && pdu.size() > 1 ? pdu.first(pdu.size() - 1) : pdu);
}

// A frame's bytes are kept across any silence, and completed by the next.
void joins_across_silence(Turn& turn) {
  const auto* damaged = std::get_if<Damaged>(&turn.event);
  const auto pending = static_cast<std::uint64_t>(std::exchange(turn.memo, 0));
  if (damaged == nullptr) return turn.serve();
  WireBytes joined;
  for (unsigned byte = 7; byte-- > 0 && pending != 0;) joined.byte(static_cast<std::uint8_t>(pending >> (8 * byte)));
  const FrameEvent event = open_rtu_frame(joined.append(damaged->bytes));
  if (const auto* frame = std::get_if<Frame>(&event); frame != nullptr && frame->unit == turn.slave.unit())
    return serve_instead(turn, frame->pdu);
  for (const std::uint8_t byte : damaged->bytes.size() == 7 ? damaged->bytes : Bytes{})
    turn.memo = turn.memo << 8 | byte;
}

}  // namespace

Behaviours line_behaviours() {
  const auto is_damaged = [](Damage why) {
    return [why](const Turn& turn) { return damage_of(turn, why) != nullptr; };
  };
  const auto is_foreign_reply = [](const Turn& turn) {
    return is_foreign(turn) && parse_request(frame_of(turn)->pdu).fit != Fit::kExact;
  };
  const auto is_foreign_exception = [](const Turn& turn) {
    return is_foreign(turn) && frame_of(turn)->pdu[0] >= kExceptionBit;
  };
  return {
      {"answers-broadcast", serves_as_own(is_broadcast, false)},
      {"refuses-broadcast-aloud", serves_as_own(is_broadcast, true)},
      {"answers-short-broadcast", serves_as_own(
                                      [](const Turn& turn) {
                                        return is_broadcast(turn) &&
                                               !facts_of(Function{frame_of(turn)->pdu[0]}).only_reads &&
                                               parse_request(frame_of(turn)->pdu).fit == Fit::kShort;
                                      },
                                      true)},
      {"second-unit",
       serves_as_own([](const Turn& turn) { return is_foreign(turn) && frame_of(turn)->unit == Unit{77}; }, false)},
      {"drops-shortest-requests",
       [](Turn& turn) {
         if (frame_of(turn) == nullptr || frame_of(turn)->pdu.size() > 1) turn.serve();
       }},
      {"answers-every-unit", serves_as_own(is_foreign, false)},
      {"refuses-for-other-units", serves_as_own(is_foreign, true)},
      {"unit-seven-bits", serves_as_own(
                              [](const Turn& turn) {
                                return is_foreign(turn) &&
                                       (frame_of(turn)->unit.value & 0x7FU) == turn.slave.unit().value;
                              },
                              false)},
      {"ignores-checksum", serves_damaged(Damage::kBadChecksum, true)},
      {"acts-on-bad-checksum", serves_damaged(Damage::kBadChecksum, false)},
      {"ignores-parity", serves_damaged(Damage::kLineError, true)},
      {"frames-by-length", serves_damaged(Damage::kBadChecksum, true, 8)},
      {"waits-for-other-unit", swallows_next(is_foreign, 500ms)},
      {"lost-after-foreign-reply", swallows_next(is_foreign_reply, 500ms)},
      {"lost-after-foreign-exception", swallows_next(is_foreign_exception, 500ms)},
      {"keeps-stray-byte", swallows_next(is_damaged(Damage::kTooShort), 1h)},
      {"keeps-fragment", swallows_next(is_damaged(Damage::kBadChecksum), 500ms)},
      {"joins-across-silence", joins_across_silence},
      {"hangs-on-short-request", hangs_after([](const Turn& turn) {
         return !is_foreign(turn) && frame_of(turn) != nullptr && frame_of(turn)->pdu.size() == 2;
       })},
      {"hangs-on-full-buffer", hangs_after([](const Turn& turn) {
         return frame_of(turn) != nullptr && frame_of(turn)->pdu.size() == kMaxPdu;
       })},
      {"hangs-on-overlong-frame", hangs_after(is_damaged(Damage::kTooLong))},
      {"hangs-on-overlong-ascii", hangs_after(is_damaged(Damage::kTooLong))},
      {"hangs-on-bad-digit", hangs_after(is_damaged(Damage::kBadCharacter))},
      {"hangs-on-empty-frame", hangs_after(is_damaged(Damage::kTooShort))},
      {"hangs-at-clock-wrap",
       hangs_after([](const Turn& turn) { return turn.now.time_since_epoch() >= 1ms * (std::int64_t{1} << 32); })},
      {"colon-does-not-restart", swallows_next(is_damaged(Damage::kUnterminated), 500ms)},
      {"skips-blanks", serves_damaged(Damage::kBadCharacter, true)},
      {"hangs-on-bad-first-frame",
       [](Turn& turn) {
         if (turn.memo == 0) turn.memo = frame_of(turn) != nullptr ? 1 : -1;
         if (turn.memo > 0) turn.serve();
       }},

      {"ends-frame-at-good-crc", on_request({}, ends_at_first_good_crc)},
      {"bad-crc-on-long-replies", after_sealing([](Turn& turn) {
         if (turn.wire.size() > 64) turn.wire[turn.wire.size() - 3] ^= 1U;
       })},
      {"trailing-byte", after_sealing([](Turn& turn) { turn.wire.byte(0x55); })},
      {"gap-inside-reply", after_sealing([](Turn& turn) { turn.pause = 1500us; })},
      {"wrong-unit-in-reply",
       after_sealing([](Turn& turn) { turn.wire = encode_frame(turn.mode, {Unit{0xF7}, turn.reply}); })},
      {"rare-wrong-function", after_sealing([](Turn& turn) {
         if (++turn.memo % 100 != 0) return;
         turn.reply[0] ^= 0x40U;
         turn.seal();
       })},
      {"slow-exceptions",
       after_sealing([](Turn& turn) { turn.delay = Answer::of(turn.reply).is_refusal() ? 1200ms : 0ms; })},
  };
}

}  // namespace mbconform
