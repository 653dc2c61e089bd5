#pragma once

#include <memory>
#include <thread>

#include "conformance/link/command.h"
#include "conformance/link/port.h"
#include "conformance/link/tcp.h"

namespace mbconform {

// A host build, an emulator or a server, which the link starts and restarts. In its command, {port} stands for the path
// of a pseudo-terminal, and {tcp_port} for a free port on loopback.
class CommandLink final : public Link {
 public:
  static constexpr std::string_view kPortMark = "{port}";
  static constexpr std::string_view kTcpPortMark = "{tcp_port}";

  CommandLink(std::string command, LineSettings line, Duration boot_time);
  CommandLink(const CommandLink&) = delete;
  CommandLink& operator=(const CommandLink&) = delete;
  ~CommandLink() override { finish(); }

  [[nodiscard]] Instant now() const override { return host_time(); }
  [[nodiscard]] Medium medium() const override { return terminal_.port ? Medium::kPseudoTerminal : Medium::kNetwork; }
  [[nodiscard]] Duration boot_time() const override { return boot_time_; }
  [[nodiscard]] std::optional<Crash> crash() const override;
  Instant send(Bytes bytes, LineError error) override;
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override;
  // Throws a LinkError if the command died before it ever answered, or keeps dying.
  bool power_cycle() override;

  // For a server. The first connection waits for it to listen.
  [[nodiscard]] std::optional<Closing> closing() const override;
  bool reconnect() override;
  [[nodiscard]] std::size_t connections() const override {
    return earlier_connections_ + (connection_ ? connection_->connections() : 1);
  }
  bool connect_again() override { return connection_ && connection_->connect_again(); }
  void switch_to(std::size_t connection) override;
  void disconnect(std::size_t connection) override;

  // Ends the command, and returns the end of all that it printed.
  std::string finish();

 private:
  void start();
  void await_ending(Duration time) const;
  void collect_output(const std::stop_token& stop, const Descriptor& pipe);

  std::string command_;
  LineSettings line_;
  Duration boot_time_;
  NewPseudoTerminal terminal_;  // Empty for a server.
  Endpoint endpoint_;
  std::unique_ptr<Link> connection_;
  std::size_t earlier_connections_ = 0;  // So that no number is used again after a restart.
  Descriptor output_pipe_;
  std::unique_ptr<RunningCommand> process_;
  bool has_spoken_ = false;  // Since it was last started.
  int deaths_ = 0;
  std::string output_;  // The collector's alone, until it is joined.
  std::jthread collector_;
};

}  // namespace mbconform
