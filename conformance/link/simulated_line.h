#pragma once

#include "conformance/link/virtual_link.h"

namespace mbconform {

// A virtual line that passes for a real one: true character times, but it is not exact, and cannot restart the device.
class SimulatedLine : public Link {
 public:
  SimulatedLine(LineDevice& device, LineSettings line) : device_{device}, line_{device, line} {}

  [[nodiscard]] Instant now() const override { return line_.now(); }
  Instant send(Bytes bytes, LineError error) override { return line_.send(bytes, error); }
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override { return line_.receive(into, deadline); }
  [[nodiscard]] std::size_t connections() const override { return connections_; }
  bool reconnect() override {
    ++connections_;
    device_.hang_up();
    return true;
  }

 private:
  LineDevice& device_;
  VirtualLink line_;
  std::size_t connections_ = 1;
};

}  // namespace mbconform
