#include "conformance/session/wire.h"

#include "conformance/session/stops.h"
#include "core/base/hex.h"
#include "core/pdu/lengths.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr Duration kHostMargin = 2ms;
// USB adapters hand bytes over every 16 ms, and a busy host is later still.
constexpr Duration kBatchMargin = 100ms;
constexpr std::size_t kMostUnanswered = 8;

Function function_in(Bytes wire, Mode mode) {
  if (mode != Mode::kAscii) return wire.size() > 1 ? Function{wire[1]} : Function{};
  const auto digit = [&](std::size_t at) {
    return at < wire.size() ? hex_value(static_cast<char>(wire[at])).value_or(0) : 0;
  };
  return static_cast<Function>(digit(3) * 16 + digit(4));
}

}  // namespace

Wire::Wire(Link& link, Guard& guard, LineSettings line)
    : link_{link},
      guard_{guard},
      mode_{line.mode},
      timing_{line.timing()},
      // A device may time its gaps in 11-bit characters whatever the line has, and see a byte only at its end.
      frame_gap_{line.mode == Mode::kTcp ? 0s
                                         : std::max(timing_.frame_gap, line.time_of_bits(3.5 * 11)) +
                                               (link.is_exact() ? timing_.character : kHostMargin)},
      reply_gap_{line.mode == Mode::kRtu ? frame_gap_ + kBatchMargin : 1s},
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
  const Instant give_up = link_.now() + pause + 5s;
  Heard stale{.kind = Heard::Kind::kDamaged};
  while (const auto arrival = link_.receive(stale.raw, std::max(quiet_until_, ready_at_))) {
    quiet_until_ = arrival->end + (link_.is_exact() ? frame_gap_ : frame_gap_ + kBatchMargin);
    look_at_the_bench(last_sent_, stale);
    if (arrival->end <= give_up) continue;
    is_jammed = link_.is_exact();
    if (!is_jammed) {
      throw BusIsShared{
          "the line is never quiet: another master may be polling at another speed, or a device is sending without "
          "end"};
    }
    return;
  }
}

Wire::Result Wire::transact(std::span<const Piece> pieces, Duration patience) {
  admit(pieces);
  wait_for_quiet();
  Result result;
  result.sent_at = link_.now();
  last_sent_.clear();
  for (const Piece& piece : pieces) {
    const Instant end = link_.send(piece.bytes, piece.error);
    last_sent_.append(piece.bytes);
    std::shift_right(recent_functions_.begin(), recent_functions_.end(), 1);
    recent_functions_.front() = function_in(piece.bytes, mode_);
    least_time += timing_.character * static_cast<long>(piece.bytes.size());
    const bool is_last = ++result.pieces_sent == pieces.size();
    quiet_until_ = end + frame_gap_;
    result.heard = receive(piece.bytes, end, is_last ? patience : piece.silence_after);
    if (result.heard.kind != Heard::Kind::kSilence) break;
  }
  if (mode_ == Mode::kTcp && result.heard.raw.empty() && last_sent_.size() >= 2) {
    if (unanswered_.size() == kMostUnanswered) unanswered_.erase(unanswered_.begin());
    unanswered_.push_back(word_at(last_sent_, 0));
  }
  return result;
}

Heard Wire::listen(Duration time) { return receive({}, link_.now(), time); }

bool Wire::hear_echo(Bytes sent, Instant deadline, Heard& heard) {
  WireBytes& raw = heard.raw;
  const auto find_echo = [&] { return std::search(raw.view().begin(), raw.view().end(), sent.begin(), sent.end()); };
  // A floating bus may put a stray byte before it.
  while (find_echo() == raw.view().end() && raw.size() < sent.size() + kMostGlitches && !raw.full() &&
         link_.receive(raw, deadline)) {
  }
  if (find_echo() == raw.view().end()) return false;
  raw = WireBytes{raw.view().subspan(static_cast<std::size_t>(find_echo() - raw.view().begin()) + sent.size())};
  return true;
}

Heard Wire::receive(Bytes sent, Instant sent_end, Duration patience) {
  const Listening listening{mode_,
                            !link_.is_exact(),
                            reply_delimiter,
                            sent.size(),
                            last_sent_.size() < 2 ? std::uint16_t{0} : word_at(last_sent_, 0),
                            unanswered_};
  Heard heard;
  const bool echo_is_wrong = has_echo_ && !sent.empty() && !hear_echo(sent, sent_end + kBatchMargin, heard);
  Instant deadline = sent_end + patience;
  std::optional<Instant> last_byte_at;
  Duration longest_pause{};
  // Some of the reply may have come with the echo.
  std::optional<Arrival> arrival =
      heard.raw.empty() ? link_.receive(heard.raw, deadline) : Arrival{link_.now(), link_.now()};
  for (; arrival; arrival = heard.raw.full() ? std::nullopt : link_.receive(heard.raw, deadline)) {
    const bool is_complete = interpret(heard.raw, listening, heard);
    if (heard.kind == Heard::Kind::kSilence && !is_complete) continue;
    if (last_byte_at) {
      longest_pause = std::max(longest_pause, arrival->start - *last_byte_at);
    } else {
      heard.latency = std::max<Duration>(arrival->start - sent_end, 0s);
    }
    last_byte_at = arrival->end;
    quiet_until_ = arrival->end + frame_gap_;
    ready_at_ = arrival->end + pause;
    deadline = is_complete ? quiet_until_ : arrival->end + reply_gap_;
  }
  least_time += last_byte_at ? timing_.character * static_cast<long>(heard.raw.size()) +
                                   (mode_ == Mode::kRtu ? 2 * timing_.frame_gap : 0s)
                             : patience;
  if (link_.is_exact() && mode_ == Mode::kRtu && heard.kind == Heard::Kind::kFrame &&
      longest_pause > timing_.inner_gap) {
    heard.kind = Heard::Kind::kDamaged;
    heard.damage = "a silence of " + duration_text(longest_pause) + " inside the reply";
  }
  look_at_the_bench(sent, heard);
  if (echo_is_wrong) {
    heard.kind = Heard::Kind::kDamaged;
    heard.damage =
        "the adapter's echo of the request is damaged or missing, so the bus did not carry it: suspect noise, a short "
        "circuit, or something else sending";
    heard.is_the_benchs = true;
  }
  GlitchCount& count = glitches[heard.kind == Heard::Kind::kFrame ? heard.pdu[0] : std::uint8_t{0}];
  ++count.heard;
  if (heard.had_glitch) ++count.with_glitch;
  return heard;
}

void Wire::look_at_the_bench(Bytes sent, Heard& heard) const {
  if (link_.is_exact() || mode_ == Mode::kTcp || heard.kind == Heard::Kind::kSilence) return;
  // The data of a sound reply may be anything.
  const bool is_a_reply = heard.kind == Heard::Kind::kFrame &&
                          (announced_request_length(heard.pdu) != heard.pdu.size() ||
                           (Function{heard.pdu[0]} == recent_functions_.front() && heard.pdu.size() != 5));
  if (is_a_reply) return;
  if (const std::string sign =
          minds_other_masters ? sign_of_another_master(heard.raw, mode_, last_sent_, recent_functions_) : "";
      !sign.empty())
    throw BusIsShared{sign};
  if (const std::string sign =
          heard.kind == Heard::Kind::kDamaged ? sign_of_a_clipped_reply(heard.raw, mode_, sent) : "";
      !sign.empty()) {
    heard.damage = sign;
    heard.is_the_benchs = true;
  }
}

}  // namespace mbconform
