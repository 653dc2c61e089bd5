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
  if (const auto* frame = std::get_if<Frame>(&event)) {
    reply_unit = frame->unit;
    reply = slave.serve(*frame, now);
  } else {
    slave.note_damage(std::get<Damaged>(event).why);
  }
}

void Turn::seal() {
  if (!reply.empty()) wire = encode_frame(mode, {reply_unit, reply});
}

SerialSlave::SerialSlave(ReferenceSlave slave, LineSettings line, TurnHandler handler,
                         std::optional<Duration> least_gap)
    : slave_{std::move(slave)},
      mode_{line.mode},
      timing_{receiver_timing(slave_.profile(), line, least_gap)},
      ascii_rules_{slave_.profile().line.ascii_timeout,
                   slave_.profile().policy(Situation::kMissingTerminator).typical.is_served()},
      handler_{std::move(handler)},
      rtu_{timing_},
      ascii_{ascii_rules_} {}

void SerialSlave::power_up() {
  slave_.power_up();
  restart(slave_.profile(), slave_.memory().cells);  // A seeded slave is logged in only when first met.
  rtu_ = RtuFramer{timing_};
  ascii_ = AsciiFramer{ascii_rules_};
  memo_ = 0;
}

std::optional<Instant> SerialSlave::receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) {
  return handle(mode_ == Mode::kRtu ? rtu_.on_byte(byte, at, error) : ascii_.on_byte(byte, at, error), at, line);
}

std::optional<Instant> SerialSlave::poll(Instant now, Transmitter& line) {
  return handle(mode_ == Mode::kRtu ? rtu_.on_idle(now) : ascii_.on_idle(now), now, line);
}

std::optional<Instant> SerialSlave::handle(const std::optional<FrameEvent>& event, Instant now, Transmitter& line) {
  if (event) {
    Turn turn{.slave = slave_, .event = *event, .mode = mode_, .now = now, .memo = memo_};
    handler_ ? handler_(turn) : turn.serve();
    if (turn.wire.empty()) turn.seal();
    ascii_.set_delimiter(slave_.memory().cells.delimiter);
    const Bytes wire = turn.wire;
    const std::size_t unbroken = turn.pause > 0s && !wire.empty() ? wire.size() - 1 : wire.size();
    const Instant start = now + turn.delay;
    if (unbroken > 0) line.transmit(wire.first(unbroken), start);
    if (unbroken < wire.size()) {
      line.transmit(wire.subspan(unbroken), start + timing_.character * static_cast<int>(unbroken) + turn.pause);
    }
  }
  return mode_ == Mode::kRtu ? rtu_.deadline() : ascii_.deadline();
}

}  // namespace mbconform
