#pragma once

#include <deque>

#include "conformance/link/link.h"
#include "core/slave/line_device.h"

namespace mbconform {

// A device in this process, on a line with true character times and a clock that jumps from event to event.
class VirtualLink final : public Link, private Transmitter {
 public:
  VirtualLink(LineDevice& device, LineSettings line) : device_{device}, character_{line.timing().character} {}

  [[nodiscard]] bool is_exact() const override { return true; }
  [[nodiscard]] Instant now() const override { return now_; }
  Instant send(Bytes bytes, LineError error) override;
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override;
  bool power_cycle() override;

 private:
  struct Burst {
    ByteString bytes;
    Arrival time;
  };

  void transmit(Bytes bytes, Instant start) override;
  // Gives the device its next timer, if that is due by `limit`.
  bool poll_by(Instant limit);

  LineDevice& device_;
  Duration character_;
  Instant now_;
  std::optional<Instant> next_poll_;
  std::deque<Burst> bursts_;
};

}  // namespace mbconform
