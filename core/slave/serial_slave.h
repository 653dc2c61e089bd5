#pragma once

#include <functional>

#include "core/slave/line_device.h"
#include "core/slave/receiver.h"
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
  std::uint16_t transaction = 0;
  const std::function<void(Turn&)>* next = nullptr;  // Another handler, for a slave that has several.

  // What the next handler does, or else a healthy slave.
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
  bool set_line(LineSettings line) override;
  std::optional<Instant> receive(std::uint8_t byte, LineError error, Instant at, Transmitter& line) override;
  std::optional<Instant> receive_rest(Bytes bytes, Duration character, Instant end) override;
  std::optional<Instant> poll(Instant now, Transmitter& line) override;

  void hang_up() override { receiver_ = new_receiver(receiver_.mode()); }

  ReferenceSlave& slave() { return slave_; }

  // A server gives each of its connections a receiver, and brings their events here.
  [[nodiscard]] Receiver new_receiver(Mode mode) const;
  void handle(Receiver& receiver, const std::optional<FrameEvent>& event, Instant now, Transmitter& line);

 private:
  ReferenceSlave slave_;
  std::optional<Duration> least_gap_;
  LineTiming timing_;
  TurnHandler handler_;
  Receiver receiver_;
  std::int64_t memo_ = 0;
};

}  // namespace mbconform
