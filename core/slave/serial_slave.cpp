#include "core/slave/serial_slave.h"

#include "core/model/effects.h"

namespace mbconform {
namespace {

LineTiming receiver_timing(const Profile& profile, LineSettings line, std::optional<Duration> least_gap) {
  LineTiming timing = line.timing(profile.line.frame_gap_characters);
  if (least_gap) timing.frame_gap = std::max(timing.frame_gap, *least_gap);
  if (least_gap || profile.policy(Situation::kSplitFrame).typical.is_served()) timing.inner_gap = timing.frame_gap;
  return timing;
}

}  // namespace

void Turn::serve() {
  if (next != nullptr) return (*next)(*this);
  if (const auto* frame = std::get_if<Frame>(&event)) {
    reply_unit = frame->unit;
    // Over TCP, FF and 00 both mean the server itself.
    const bool means_itself = mode == Mode::kTcp && (frame->unit == kBroadcast || frame->unit == Unit{0xFF});
    reply = slave.serve({means_itself ? slave.unit() : frame->unit, frame->pdu}, now);
  } else {
    slave.note_damage(std::get<Damaged>(event).why);
  }
}

void Turn::seal() {
  if (reply.empty()) return;
  wire = mode == Mode::kTcp ? encode_mbap(transaction, {reply_unit, reply}) : encode_frame(mode, {reply_unit, reply});
}

SerialSlave::SerialSlave(ReferenceSlave slave, LineSettings line, TurnHandler handler,
                         std::optional<Duration> least_gap)
    : slave_{std::move(slave)},
      least_gap_{least_gap},
      timing_{receiver_timing(slave_.profile(), line, least_gap)},
      handler_{std::move(handler)},
      receiver_{new_receiver(line.mode)} {}

Receiver SerialSlave::new_receiver(Mode mode) const {
  const Profile& profile = slave_.profile();
  return {
      mode, timing_, {profile.line.ascii_timeout, profile.policy(Situation::kMissingTerminator).typical.is_served()}};
}

bool SerialSlave::set_line(LineSettings line) {
  timing_ = receiver_timing(slave_.profile(), line, least_gap_);
  return true;
}

void SerialSlave::power_up() {
  slave_.power_up();
  restart(slave_.profile(), slave_.memory().cells);  // A seeded slave is logged in only when first met.
  SerialSlave::hang_up();
  memo_ = 0;
}

std::optional<Instant> SerialSlave::receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) {
  if (const auto event = receiver_.on_byte(byte, at, error)) handle(receiver_, event, at, line);
  return receiver_.deadline();
}

std::optional<Instant> SerialSlave::receive_rest(Bytes bytes, Duration character, Instant end) {
  // Otherwise a frame could end, or be spoilt, between two of the bytes.
  if (receiver_.mode() != Mode::kRtu || character != timing_.character || timing_.frame_gap < 2 * character)
    return std::nullopt;
  receiver_.continue_rtu_frame(bytes, end);
  return receiver_.deadline();
}

std::optional<Instant> SerialSlave::poll(Instant now, Transmitter& line) {
  handle(receiver_, receiver_.on_idle(now), now, line);
  return receiver_.deadline();
}

void SerialSlave::handle(Receiver& receiver, const std::optional<FrameEvent>& event, Instant now, Transmitter& line) {
  if (!event) return;
  Turn turn{.slave = slave_,
            .event = *event,
            .mode = receiver.mode(),
            .now = now,
            .memo = memo_,
            .transaction = receiver.transaction()};
  handler_ ? handler_(turn) : turn.serve();
  if (turn.wire.empty()) turn.seal();
  receiver.set_delimiter(slave_.memory().cells.delimiter);
  const Bytes wire = turn.wire;
  const std::size_t unbroken = turn.pause > 0s && !wire.empty() ? wire.size() - 1 : wire.size();
  const Instant start = now + turn.delay;
  if (unbroken > 0) line.transmit(wire.first(unbroken), start);
  if (unbroken < wire.size())
    line.transmit(wire.subspan(unbroken), start + timing_.character * static_cast<int>(unbroken) + turn.pause);
}

}  // namespace mbconform
