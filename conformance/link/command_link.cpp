#include "conformance/link/command_link.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>

namespace mbconform {
namespace {

constexpr std::size_t kOutputKept = std::size_t{64} << 10U;
constexpr int kMostDeaths = 100;
constexpr std::size_t kConnectionsOfALife = 1'000'000;

}  // namespace

CommandLink::CommandLink(std::string command, LineSettings line, Duration boot_time)
    : command_{std::move(command)}, line_{line}, boot_time_{boot_time} {
  if (command_.find(kTcpPortMark) == std::string::npos) terminal_ = make_pseudo_terminal(line);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw LinkError{"cannot start the command: " + std::generic_category().message(errno)};
  output_pipe_ = Descriptor{ends[1]};
  collector_ =
      std::jthread{[this, pipe = Descriptor{ends[0]}](const std::stop_token& stop) { collect_output(stop, pipe); }};
  start();
}

void CommandLink::start() {
  if (!terminal_.port) {
    // A new port each time, since a server need not be able to take its old one back at once.
    endpoint_ = {"127.0.0.1"};
    static_cast<void>(listening_socket(endpoint_));
  }
  const std::string_view mark = terminal_.port ? kPortMark : kTcpPortMark;
  const std::string value = terminal_.port ? terminal_.path : std::to_string(endpoint_.port);
  std::string command = command_;
  for (std::size_t at = 0; (at = command.find(mark, at)) != std::string::npos;) command.replace(at, mark.size(), value);
  process_ = std::make_unique<RunningCommand>(command, output_pipe_);
}

void CommandLink::await_ending(Duration time) const {
  for (const Instant end = now() + time; !process_->status() && now() < end;) std::this_thread::sleep_for(2ms);
}

std::optional<Closing> CommandLink::closing() const {
  if (terminal_.port) return std::nullopt;
  return connection_ ? connection_->closing() : Closing::kClosed;
}

bool CommandLink::reconnect() {
  if (terminal_.port) return false;
  // Once the command has ended, the next frame goes nowhere, and crash() says why.
  if (process_->status()) return true;
  if (connection_) return connection_->reconnect() || process_->status();
  for (const Instant give_up = now() + boot_time_; !connection_ && !process_->status();) {
    try {
      connection_ = connect_to(endpoint_, line_);
    } catch (const LinkError&) {
      if (now() > give_up) {
        throw LinkError{
            fmt::format("the command does not listen on {}; --boot gives it longer to start", endpoint_.text())};
      }
      await_ending(10ms);
    }
  }
  return true;
}

void CommandLink::switch_to(std::size_t connection) {
  if (connection_) connection_->switch_to(connection - std::min(connection, earlier_connections_));
}

void CommandLink::disconnect(std::size_t connection) {
  if (connection_ && connection > earlier_connections_) connection_->disconnect(connection - earlier_connections_);
}

void CommandLink::collect_output(const std::stop_token& stop, const Descriptor& pipe) {
  std::array<char, 0x10000> block{};
  // A daemon that has left the group may hold the pipe open for ever.
  for (int last_reads = 4; last_reads > 0; last_reads -= stop.stop_requested() ? 1 : 0) {
    if (!pipe.wait_for(POLLIN, host_time() + 50ms)) continue;
    const ssize_t count = read(pipe.number(), block.data(), block.size());
    if (count == 0) break;
    output_.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    if (output_.size() > 2 * kOutputKept) output_.erase(0, output_.size() - kOutputKept);
  }
}

std::string CommandLink::finish() {
  process_.reset();
  output_pipe_ = {};
  collector_ = {};
  return output_.substr(output_.size() - std::min(output_.size(), kOutputKept));
}

std::optional<Crash> CommandLink::crash() const {
  const std::optional<int> status = process_->status();
  if (!status) return std::nullopt;
  const bool never_began = deaths_ == 0 && !has_spoken_ && WIFEXITED(*status) &&
                           (WEXITSTATUS(*status) == 126 || WEXITSTATUS(*status) == 127);
  if (never_began) throw LinkError{"the shell could not run the command of --exec"};
  return crash_of(*status);
}

Instant CommandLink::send(Bytes bytes, LineError error) {
  if (!terminal_.port) return closing() ? now() : connection_->send(bytes, error);
  // A program that starts late must not find a heap of old requests.
  if (!has_spoken_) terminal_.port->drop_unread();
  return terminal_.port->send(bytes, error);
}

std::optional<Arrival> CommandLink::receive(WireBytes& into, Instant deadline) {
  if (!terminal_.port && closing()) {
    await_ending(deadline - now());
    return std::nullopt;
  }
  const auto arrival = terminal_.port ? terminal_.port->receive(into, deadline) : connection_->receive(into, deadline);
  // A process that is dying closes its connections first.
  if (closing()) await_ending(100ms);
  has_spoken_ = has_spoken_ || arrival.has_value();
  return arrival;
}

bool CommandLink::power_cycle() {
  if (const std::optional<Crash> ending = crash(); ending && (!has_spoken_ || ++deaths_ > kMostDeaths)) {
    throw LinkError{
        fmt::format("the command {} {}", ending->how, has_spoken_ ? "too often to go on" : "before it answered")};
  }
  connection_.reset();
  earlier_connections_ += kConnectionsOfALife;
  process_.reset();
  if (terminal_.port) terminal_.port->drop_unread();
  has_spoken_ = false;
  start();
  return true;
}

}  // namespace mbconform
