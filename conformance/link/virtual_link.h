#pragma once

#include "conformance/link/link.h"
#include "core/slave/line_device.h"

namespace mbconform {

// A device in this process, on a line with true character times and a clock that jumps from event to event.
// The device's own clock starts from zero at each power cycle.
class VirtualLink final : public Link, private Transmitter {
 public:
  VirtualLink(LineDevice& device, LineSettings line) : device_{device}, character_{line.timing().character} {}

  [[nodiscard]] bool has_virtual_time() const override { return true; }
  [[nodiscard]] bool shows_timing() const override { return device_.sees_timing(); }
  [[nodiscard]] Instant now() const override { return now_; }
  [[nodiscard]] Instant powered_at() const override { return powered_at_; }
  Instant send(Bytes bytes, LineError error) override;
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override;
  bool power_cycle() override;
  bool change_line(LineSettings line) override;
  void age_device(Duration time) override;
  [[nodiscard]] bool takes_values() const override { return device_.takes_values(); }
  std::vector<int> set_values(Cell first, std::span<const std::uint16_t> values) override;

  // Left alone, the device does nothing before this.
  [[nodiscard]] Instant quiet_until() const;
  // Sets the clock. A timer that is passed over runs late.
  void skip_to(Instant instant) { now_ = instant; }

 private:
  struct Burst {
    std::size_t offset;  // In the backlog.
    std::size_t count;
    Arrival time;
  };

  void transmit(Bytes bytes, Instant start) override;
  // Returns whether the device has taken them so.
  bool send_at_once(Bytes rest);
  void poll_until(Instant limit, bool stops_at_a_reply);
  void plan_poll(std::optional<Instant> uptime);
  void drop_backlog();
  [[nodiscard]] Instant uptime() const { return Instant{now_ - powered_at_}; }
  [[nodiscard]] bool has_burst() const { return next_burst_ < bursts_.size(); }

  LineDevice& device_;
  Duration character_;
  Instant now_;
  Instant powered_at_;
  Instant busy_until_;
  std::optional<Instant> next_poll_;
  ByteString backlog_;
  std::vector<Burst> bursts_;
  std::size_t next_burst_ = 0;
};

}  // namespace mbconform
