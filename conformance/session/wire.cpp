#include "conformance/session/wire.h"

#include "conformance/session/stops.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr Duration kHostMargin = 2ms;
// USB adapters hand bytes over every 16 ms, and a busy host is later still.
constexpr Duration kBatchMargin = 100ms;

}  // namespace

Wire::Wire(Link& link, Guard& guard, LineSettings line)
    : link_{link},
      guard_{guard},
      mode_{line.mode},
      timing_{line.timing()},
      // A device may time its gaps in 11-bit characters whatever the line has, and see a byte only at its end.
      frame_gap_{std::max(timing_.frame_gap, line.time_of_bits(3.5 * 11)) +
                 (link.is_exact() ? timing_.character : kHostMargin)},
      reply_gap_{line.mode == Mode::kAscii ? 1s : frame_gap_ + kBatchMargin},
      quiet_until_{link.now() + frame_gap_} {}

void Wire::admit(std::span<const Piece> pieces) {
  const auto check = [](const std::string& refusal) {
    if (!refusal.empty()) throw CheckSkipped{refusal};
  };
  if (pieces.size() > 1) {
    // A device may miss a gap and take two pieces for one frame.
    for (std::size_t index = 0; index < pieces.size(); ++index) {
      check(guard_.refusal_of(guard_.hazard_of(pieces[index].bytes)));
      if (index == 0) continue;
      WireBytes joined = pieces[index - 1].bytes;
      joined.append(pieces[index].bytes).truncate(kMaxRtuFrame);
      // A lone byte would put a request's unit in the function's place, but never with a good checksum.
      if (pieces[index - 1].bytes.size() > 1) check(guard_.refusal_of(guard_.hazard_of(joined)));
    }
  }
  for (const Piece& piece : pieces) check(guard_.admit(piece.bytes));
}

void Wire::wait_for_quiet() {
  const Instant give_up = link_.now() + 5s;
  for (WireBytes stale; const auto arrival = link_.receive(stale, quiet_until_);) {
    quiet_until_ = arrival->end + (link_.is_exact() ? frame_gap_ : frame_gap_ + kBatchMargin);
    if (arrival->end <= give_up) continue;
    is_jammed = link_.is_exact();
    if (!is_jammed) {
      throw LinkError{"the line is never quiet: another master may be polling, or a device is sending without end"};
    }
    return;
  }
}

Wire::Result Wire::transact(std::span<const Piece> pieces, Duration patience) {
  admit(pieces);
  wait_for_quiet();
  Result result;
  for (const Piece& piece : pieces) {
    const Instant end = link_.send(piece.bytes, piece.error);
    const bool is_last = ++result.pieces_sent == pieces.size();
    quiet_until_ = end + frame_gap_;
    result.heard = receive(piece.bytes, end, is_last ? patience : piece.silence_after);
    if (result.heard.kind != Heard::Kind::kSilence) break;
  }
  return result;
}

Heard Wire::listen(Duration time) { return receive({}, link_.now(), time); }

Heard Wire::receive(Bytes sent, Instant sent_end, Duration patience) {
  const Listening listening{mode_, !link_.is_exact(), reply_delimiter, sent.size()};
  const std::size_t echo = has_echo_ ? sent.size() : 0;
  Heard heard;
  Instant deadline = sent_end + patience;
  std::optional<Instant> last_byte_at;
  Duration longest_pause{};
  while (!heard.raw.full()) {
    const auto arrival = link_.receive(heard.raw, deadline);
    if (!arrival) break;
    const Bytes raw = heard.raw;
    const std::size_t echoed = std::min(echo, raw.size());
    const bool is_complete =
        interpret(raw.subspan(same_bytes(raw.first(echoed), sent.first(echoed)) ? echoed : 0), listening, heard);
    if (heard.kind == Heard::Kind::kSilence) continue;
    if (last_byte_at) {
      longest_pause = std::max(longest_pause, arrival->start - *last_byte_at);
    } else {
      heard.latency = std::max<Duration>(arrival->start - sent_end, 0s);
    }
    last_byte_at = arrival->end;
    quiet_until_ = arrival->end + frame_gap_;
    deadline = is_complete ? quiet_until_ : arrival->end + reply_gap_;
  }
  if (link_.is_exact() && mode_ == Mode::kRtu && heard.kind == Heard::Kind::kFrame &&
      longest_pause > timing_.inner_gap) {
    heard.kind = Heard::Kind::kDamaged;
    heard.damage = "a silence of " + duration_text(longest_pause) + " inside the reply";
  }
  GlitchCount& count = glitches[heard.kind == Heard::Kind::kFrame ? heard.pdu[0] : std::uint8_t{0}];
  ++count.heard;
  if (heard.had_glitch) ++count.with_glitch;
  return heard;
}

}  // namespace mbconform
