#pragma once

#include "conformance/firmware/process/firmware_process.h"

namespace mbconform {

// A virtual line to firmware in another process. Once the firmware has crashed or hung, the line is silent, and crash()
// says why. Each power cycle makes a new process.
class FirmwareLink final : public Link {
 public:
  // Throws an InputError if the firmware cannot be loaded.
  FirmwareLink(FirmwareSource source, LineSettings line, Unit unit);

  [[nodiscard]] bool has_virtual_time() const override { return true; }
  [[nodiscard]] bool shows_timing() const override { return greeting_.style != EntryPoints::Style::kWholeFrames; }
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
  [[nodiscard]] std::string clock_jump_obstacle() const override { return clock_jump_obstacle_; }
  [[nodiscard]] bool takes_values() const override { return greeting_.takes_values; }
  std::vector<int> set_values(Cell first, std::span<const std::uint16_t> values) override;
  std::string where_it_is_stuck() override;
  [[nodiscard]] std::optional<AdapterFault> adapter_fault() const override;

  // The firmware's own settings, if it has stated any; or else those that were given.
  [[nodiscard]] LineSettings line() const { return life_.line; }
  // Whether what the firmware prints is dropped, from the next power cycle on. After a few crashes it is by itself.
  void set_muted(bool is_muted) { life_.is_muted = is_muted; }
  // The processor time after which a call counts as an endless loop.
  [[nodiscard]] Duration longest_call() const { return life_.longest_call; }

 private:
  void learn_its_line();
  void try_clock_jumps();
  void idle(Duration time);
  // Notes what it shows, or the firmware's death.
  std::optional<Report> carry_out(Order order, Order::Kind kind);
  void send_unsent();
  void restart_clock();
  Order new_order() { return {.resets_first = std::exchange(is_reset_due_, false), .now = uptime_}; }

  CrashReporter crash_reporter_;
  FirmwareProcess process_;
  Life life_;
  Greeting greeting_;
  bool has_its_own_line_ = false;
  std::string clock_jump_obstacle_;
  Duration character_{};
  Instant powered_at_;
  Instant uptime_;
  Instant quiet_until_;
  std::optional<Order> unsent_;  // It goes with the next order to listen.
  bool is_reset_due_ = false;
  HostUse host_use_;  // In all its lives.
  std::optional<Crash> crash_;
  std::optional<Crash> latest_crash_;
  int crashes_ = 0;
  unsigned resets_ = 0;
};

}  // namespace mbconform
