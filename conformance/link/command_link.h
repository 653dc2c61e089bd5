#pragma once

#include <thread>

#include "conformance/link/command.h"
#include "conformance/link/port.h"

namespace mbconform {

// A host build or an emulator, started on a pseudo-terminal whose path takes the place of {port} in its command.
class CommandLink final : public Link {
 public:
  CommandLink(std::string command, LineSettings line, Duration boot_time);
  CommandLink(const CommandLink&) = delete;
  CommandLink& operator=(const CommandLink&) = delete;
  ~CommandLink() override { finish(); }

  [[nodiscard]] Instant now() const override { return host_time(); }
  [[nodiscard]] Medium medium() const override { return Medium::kPseudoTerminal; }
  [[nodiscard]] Duration boot_time() const override { return boot_time_; }
  [[nodiscard]] std::optional<Crash> crash() const override;
  Instant send(Bytes bytes, LineError error) override;
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override;
  // Throws a LinkError if the command died before it ever answered, or keeps dying.
  bool power_cycle() override;

  // Ends the command, and returns the end of all that it printed.
  std::string finish();

 private:
  void collect_output(const std::stop_token& stop, const Descriptor& pipe);

  std::string command_;
  Duration boot_time_;
  NewPseudoTerminal terminal_;
  Descriptor output_pipe_;
  std::unique_ptr<RunningCommand> process_;
  bool has_spoken_ = false;  // Since it was last started.
  int deaths_ = 0;
  std::string output_;  // The collector's alone, until it is joined.
  std::jthread collector_;
};

}  // namespace mbconform
