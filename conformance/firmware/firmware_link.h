#pragma once

#include <sys/types.h>

#include <utility>

#include "conformance/firmware/child_messages.h"

namespace mbconform {

// A virtual line to firmware in a child process. Once the firmware has crashed or hung, the line is silent, and
// crash() says why. Each power cycle makes a new process.
class FirmwareLink final : public Link {
 public:
  // Throws an InputError if the firmware cannot be loaded.
  FirmwareLink(std::function<EntryPoints()> load, LineSettings line, Unit unit);
  FirmwareLink(const FirmwareLink&) = delete;
  FirmwareLink& operator=(const FirmwareLink&) = delete;
  ~FirmwareLink() override { stop(); }

  [[nodiscard]] bool has_virtual_time() const override { return true; }
  [[nodiscard]] bool shows_timing() const override { return sees_timing_; }
  [[nodiscard]] Instant now() const override { return powered_at_ + uptime_.time_since_epoch(); }
  [[nodiscard]] Instant powered_at() const override { return powered_at_; }
  [[nodiscard]] std::optional<Crash> crash() const override { return crash_; }
  Instant send(Bytes bytes, LineError error) override;
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override;
  bool power_cycle() override;
  bool reset_device() override;
  bool change_line(LineSettings line) override;
  void age_device(Duration time) override {
    powered_at_ -= time;
    uptime_ += time;
  }

  // From the next power cycle on, what the firmware prints is dropped. That happens by itself after a few crashes.
  void mute() { setup_.is_muted = true; }

 private:
  void start();
  // Returns the child's wait status.
  int stop();
  void note_death();
  void restart_clock();
  Order new_order() { return {.now = uptime_, .resets_first = std::exchange(is_reset_due_, false)}; }

  ChildSetup setup_;
  Duration character_;
  Duration longest_block_;
  pid_t child_ = 0;
  int socket_ = -1;
  bool sees_timing_ = false;
  Instant powered_at_;
  Instant uptime_;
  Instant quiet_until_;
  std::optional<Order> unsent_;  // It goes with the next order to listen.
  bool is_reset_due_ = false;
  std::optional<Crash> crash_;
  int crashes_ = 0;
};

}  // namespace mbconform
