#pragma once

#include <functional>

#include "core/framing/ascii_framer.h"
#include "core/framing/rtu_framer.h"
#include "core/slave/line_device.h"
#include "core/slave/reference_slave.h"

namespace mbconform {

// A slave's handling of one frame, sound or damaged.
struct Turn {
  ReferenceSlave& slave;
  const FrameEvent& event;
  Mode mode;
  Instant now;
  std::int64_t& memo;  // Lasts from turn to turn, until power-up.

  Unit reply_unit;
  Pdu reply;       // Empty for silence.
  WireBytes wire;  // If set, goes out in place of the reply.
  Duration delay{};
  Duration pause{};  // Before the last byte.

  // What a healthy slave does.
  void serve();
  // Frames the reply into `wire`.
  void seal();
};
using TurnHandler = std::function<void(Turn&)>;

// The reference slave behind a framer. A handler, such as a fault, may take each turn over.
class SerialSlave : public LineDevice {
 public:
  // `least_gap` is for links whose timestamps are too coarse for the standard's timers.
  SerialSlave(ReferenceSlave slave, LineSettings line, TurnHandler handler = {},
              std::optional<Duration> least_gap = std::nullopt);

  void power_up() override;
  std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) override;
  std::optional<Instant> poll(Instant now, Transmitter& line) override;

  ReferenceSlave& slave() { return slave_; }

 private:
  std::optional<Instant> handle(const std::optional<FrameEvent>& event, Instant now, Transmitter& line);

  ReferenceSlave slave_;
  Mode mode_;
  LineTiming timing_;
  AsciiRules ascii_rules_;
  TurnHandler handler_;
  RtuFramer rtu_;
  AsciiFramer ascii_;
  std::int64_t memo_ = 0;
};

}  // namespace mbconform
