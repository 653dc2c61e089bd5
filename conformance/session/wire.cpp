#include "conformance/session/wire.h"

#include <fmt/format.h>

#include "conformance/session/reply_slips.h"
#include "conformance/verdict/stops.h"
#include "core/base/hex.h"
#include "core/pdu/lengths.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr Duration kHostMargin = 2ms;
// USB adapters hand bytes over every 16 ms, and a busy host is later still.
constexpr Duration kBatchMargin = 100ms;
// The host may be too busy to read an echo on time.
constexpr Duration kLatestEcho = 1s;
// Besides the time of its bytes. It ends a reply that trickles in for ever.
constexpr Duration kLongestReply = 5s;

// The unit and the PDU of a damaged reply to `sent` that no slip explains, if there is no doubt about them.
Bytes sure_body(const Reception& reception, Bytes sent, Mode mode) {
  const Bytes raw = reception.raw;
  const auto header = mode == Mode::kTcp ? MbapHeader::of(raw) : std::nullopt;
  if (!header || header->frame_size() != raw.size() || header->length < 2 || sent.size() < kMbapBeforeUnit + 2)
    return {};
  return is_same_function(raw[kMbapBeforeUnit + 1], sent[kMbapBeforeUnit + 1]) ? raw.subspan(kMbapBeforeUnit) : Bytes{};
}

void take_body(Bytes body, Reception& reception) {
  if (body.size() < 2 || body.size() > 1 + kMaxPdu) return;
  reception.unit = Unit{body[0]};
  reception.pdu = Pdu{body.subspan(1)};
  reception.is_legible = true;
}

Function function_in(Bytes wire, Mode mode) {
  if (mode != Mode::kAscii) return wire.size() > 1 ? Function{wire[1]} : Function{};
  constexpr std::size_t kAfterUnit = 3;
  const Bytes digits = wire.size() >= kAfterUnit + 2 ? wire.subspan(kAfterUnit, 2) : Bytes{};
  const ByteString code =
      from_hex({reinterpret_cast<const char*>(digits.data()), digits.size()}).value_or(ByteString{});
  return code.empty() ? Function{} : Function{code.front()};
}

}  // namespace

Wire::Wire(Link& link, Guard& guard, LineSettings line, const Timing& timing, const CurrentPhase& phase)
    : link_{link},
      guard_{guard},
      timing_{timing},
      phase_{phase},
      mode_{line.mode},
      line_timing_{line.timing()},
      // A device may time its gaps in 11-bit characters whatever the line has, and see a byte only at its end.
      frame_gap_{line.mode == Mode::kTcp ? 0s
                                         : std::max(line_timing_.frame_gap, line.time_of_bits(3.5 * 11)) +
                                               (link.has_virtual_time() ? line_timing_.character : kHostMargin)},
      reply_gap_{line.mode == Mode::kRtu ? frame_gap_ + kBatchMargin : 1s},
      quiet_until_{link.now() + frame_gap_} {}

void Wire::reset() {
  delimiter_ = kLineFeed;
  is_jammed_ = false;
  ready_at_ = quiet_until_ = link_.now() + frame_gap_;
}

void Wire::admit(std::span<const TxSegment> segments) {
  // A device may miss a gap and take two segments for one frame.
  for (std::size_t index = 0; segments.size() > 1 && index < segments.size(); ++index) {
    guard_.require(segments[index].bytes);
    // A lone byte would put a request's unit in the function's place, but never with a good checksum.
    if (index == 0 || segments[index - 1].bytes.size() <= 1) continue;
    guard_.require(WireBytes{segments[index - 1].bytes}.append(segments[index].bytes).truncate(kMaxRtuFrame));
  }
  for (const TxSegment& segment : segments) {
    if (const Obstacle refusal = guard_.admit(segment.bytes); !refusal.empty()) throw CheckSkipped{refusal};
  }
}

bool Wire::wait_for_quiet() {
  const Instant give_up = link_.now() + timing_.pause() + 5s;
  Reception stale{.kind = Reception::Kind::kDamaged};
  while (const auto arrival = receive_more(stale.raw, std::max(quiet_until_, ready_at_))) {
    const bool is_batched = !link_.has_virtual_time() && mode_ != Mode::kTcp;
    quiet_until_ = arrival->end + frame_gap_ + (is_batched ? kBatchMargin : 0s);
    if (mode_ == Mode::kTcp) find_reply(stale.raw, context_for({}), stale);
    diagnose_line(last_sent_, stale);
    if (arrival->end <= give_up) continue;
    is_jammed_ = link_.has_virtual_time();
    if (!is_jammed_) {
      throw BusIsShared{
          "the line is never quiet: another master may be polling at another speed, or a device is sending without "
          "end"};
    }
    break;
  }
  return !stale.raw.empty() && !stale.is_silence();
}

Wire::Result Wire::transact(std::span<const TxSegment> segments, Duration timeout) {
  admit(segments);
  Result result;
  result.sent_at = link_.now();
  last_sent_.clear();
  for (const TxSegment& segment : segments) {
    const Instant end = link_.send(segment.bytes, segment.error);
    if (listener_.on_sent) listener_.on_sent(segment);
    last_sent_.append(segment.bytes);
    std::shift_right(recent_functions_.begin(), recent_functions_.end(), 1);
    recent_functions_.front() = function_in(segment.bytes, mode_);
    least_time_ += line_timing_.character * static_cast<std::int64_t>(segment.bytes.size());
    const bool is_last = ++result.segments_sent == segments.size();
    quiet_until_ = end + frame_gap_;
    result.reception = receive(segment.bytes, end, is_last ? timeout : segment.silence_after);
    if (!result.reception.is_silence()) break;
  }
  if (mode_ == Mode::kTcp) transactions_.note(last_sent_, result.sent_at, result.reception);
  return result;
}

Reception Wire::listen(Duration time) { return receive({}, link_.now(), time); }

std::optional<Arrival> Wire::receive_more(WireBytes& into, Instant deadline) {
  const std::size_t before = into.size();
  const std::optional<Arrival> arrival = link_.receive(into, deadline);
  if (listener_.on_unasked && into.size() > before) listener_.on_unasked(into.view().subspan(before));
  return arrival;
}

void Wire::listen_for_chatter(Reception& reception) {
  // What comes more rarely than this will not spoil three tries in a row.
  constexpr Duration kLongestPeriod = 6s;
  constexpr int kMostTimes = 2;
  if (!reception.is_damaged() || reception.is_line_fault || !reception.slip.empty() || link_.has_virtual_time() ||
      mode_ == Mode::kTcp || !chatter_.empty() || ++times_listened_for_chatter_ > kMostTimes)
    return;
  const Reception unasked = listen(kLongestPeriod);
  if (!unasked.is_damaged() || !contains_bytes(reception.raw, unasked.raw)) return;
  chatter_ = copy_of(unasked.raw);
  diagnose_line({}, reception);
}

bool Wire::remove_echo(Bytes sent, Instant deadline, Reception& reception) {
  WireBytes& raw = reception.raw;

  // An undriven bus may put a stray byte before it.
  while (!contains_bytes(raw, sent) && raw.size() < sent.size() + kMostStrayBytes && !raw.full() &&
         link_.receive(raw, deadline)) {
  }
  const std::optional<std::size_t> start = find_bytes(raw, sent);
  if (start) raw = WireBytes{raw.view().subspan(*start + sent.size())};
  return start.has_value();
}

ReplyContext Wire::context_for(Bytes sent) {
  ReplyContext context{mode_, !link_.has_virtual_time(), reply_delimiter_, sent.size(),
                       last_sent_.size() < 2 ? std::uint16_t{0} : word_at(last_sent_, 0)};
  transactions_.fill(context);
  // While nothing has been sent, even a frame with the last request's id is a late or a repeated one.
  if (sent.empty() && mode_ == Mode::kTcp) context.transaction ^= 0x8000U;
  return context;
}

void Wire::note_closing(Instant sent_end, Reception& reception) const {
  const std::optional<Closing> closing = link_.closing();
  if (!closing || !reception.is_silence() || reception.is_gateway_silence) return;
  reception.was_closed = true;
  reception.damage =
      fmt::format("the server {} the connection after {}", closing == Closing::kReset ? "reset" : "closed",
                  duration_text(std::max<Duration>(link_.now() - sent_end, 0s)));
}

void Wire::count_time(Bytes sent, Instant sent_end, std::size_t received) {
  least_time_ += line_timing_.character * static_cast<std::int64_t>(received);
  if (received == 0) waiting_time_ += std::max<Duration>(link_.now() - sent_end, 0s);
  if (mode_ == Mode::kRtu) least_time_ += line_timing_.frame_gap * ((received > 0 ? 1 : 0) + (sent.empty() ? 0 : 1));
}

Reception Wire::receive(Bytes sent, Instant sent_end, Duration timeout) {
  const ReplyContext context = context_for(sent);
  const Instant give_up =
      sent_end + timeout + kLongestReply + line_timing_.character * static_cast<std::int64_t>(kMaxAsciiFrame);
  Reception reception;
  const bool echo_is_wrong = has_echo_ && !sent.empty() && !remove_echo(sent, sent_end + kLatestEcho, reception);
  Instant deadline = sent_end + timeout;
  std::optional<Instant> last_byte_at;
  Duration longest_pause{};
  // Some of the reply may have come with the echo.
  std::optional<Arrival> arrival =
      reception.raw.empty() ? link_.receive(reception.raw, deadline) : Arrival{link_.now(), link_.now()};
  for (; arrival; arrival = reception.raw.full() ? std::nullopt : link_.receive(reception.raw, deadline)) {
    const bool is_complete = find_reply(reception.raw, context, reception) || has_the_known_slip(reception, sent);
    if (reception.is_silence() && !is_complete) continue;
    if (last_byte_at) {
      longest_pause = std::max(longest_pause, arrival->start - *last_byte_at);
    } else {
      reception.latency = std::max<Duration>(arrival->start - sent_end, 0s);
    }
    last_byte_at = arrival->end;
    quiet_until_ = arrival->end + frame_gap_;
    ready_at_ = arrival->end + timing_.pause();
    deadline = is_complete ? quiet_until_ : std::min(arrival->end + reply_gap_ + timing_.batch_time(), give_up);
  }
  if (listener_.on_unasked && sent.empty() && !reception.raw.empty()) listener_.on_unasked(reception.raw);
  count_time(sent, sent_end, last_byte_at ? reception.raw.size() : 0);
  if (link_.has_virtual_time() && mode_ == Mode::kRtu && reception.is_frame() &&
      longest_pause > line_timing_.inner_gap) {
    reception.kind = Reception::Kind::kDamaged;
    reception.damage = "a silence of " + duration_text(longest_pause) + " inside the reply";
    reception.is_legible = true;
  }
  if (!sent.empty()) note_closing(sent_end, reception);
  diagnose_line(sent, reception);
  if (reception.is_damaged() && !sent.empty()) read_through_damage(reception);
  if (echo_is_wrong) {
    reception.is_legible = false;
    reception.kind = Reception::Kind::kDamaged;
    reception.damage =
        "the adapter's echo of the request is damaged or missing, so the bus did not carry it: suspect noise, a short "
        "circuit, or something else sending";
    reception.is_line_fault = true;
  }
  stray_bytes_.add(reception);
  return reception;
}

// A device that makes the same slip in each reply would cost the wait for the rest of a frame each time.
bool Wire::has_the_known_slip(const Reception& reception, Bytes sent) const {
  if (slip_sightings_ < 2 || mode_ == Mode::kAscii || sent.empty()) return false;
  const std::optional<Slip> slip = find_slip(reception.raw, mode_, sent);
  if (!slip || slip->name != last_slip_ || slip->body.size() < 2) return false;
  // The reply to a loopback does not say how long it is.
  return announced_reply_length(Bytes{slip->body}.subspan(1)).has_value() || reception.raw.size() == sent.size();
}

void Wire::read_through_damage(Reception& reception) {
  if (reception.is_legible && !reception.slip.empty())
    slip_sightings_ = std::exchange(last_slip_, reception.slip) == reception.slip ? slip_sightings_ + 1 : 1;
  if (reception.is_legible || reception.is_line_fault) return;
  take_body(sure_body(reception, last_sent_, mode_), reception);
  // More bytes than a few could be the real reply, after a late one.
  const bool is_followed_by_few =
      mode_ != Mode::kRtu || reception.raw.size() <= reception.pdu.size() + 3 + kMostStrayBytes;
  if (reception.has_trailing_bytes && is_followed_by_few && mode_ != Mode::kTcp) reception.is_legible = true;
}

void Wire::diagnose_line(Bytes sent, Reception& reception) const {
  if (reception.is_silence()) return;
  std::optional<Slip> slip;
  // The request is all the segments together, or the last of them.
  for (const Bytes request : {Bytes{last_sent_}, sent}) {
    if (!slip && reception.is_damaged() && !sent.empty()) slip = find_slip(reception.raw, mode_, request);
  }
  if (slip) {
    reception.slip = slip->name;
    reception.damage = slip->text;
    take_body(slip->body, reception);
    reception.is_as_sent = slip->has_a_right_checksum || mode_ == Mode::kTcp;
    return;
  }
  if (link_.has_virtual_time()) return;
  // The data of a sound reply may be anything.
  const bool is_a_reply =
      reception.is_frame() && (announced_request_length(reception.pdu) != reception.pdu.size() ||
                               (Function{reception.pdu[0]} == recent_functions_.front() && reception.pdu.size() != 5));
  if (!is_a_reply && mode_ != Mode::kTcp && !phase_.is(Phase::kTeardown)) {
    const std::string sign = sign_of_another_master(reception.raw, mode_, last_sent_, recent_functions_);
    if (!sign.empty()) throw BusIsShared{sign};
  }
  if (!reception.is_damaged()) return;
  std::string sign = sign_of_foreign_text(reception.raw, mode_, last_sent_, link_.medium());
  if (sign.empty()) sign = sign_of_chatter(reception.raw, chatter_);
  if (sign.empty()) sign = sign_of_a_clipped_reply(reception.raw, mode_, sent);
  if (sign.empty()) return;
  reception.damage = sign;
  reception.is_line_fault = true;
}

}  // namespace mbconform
