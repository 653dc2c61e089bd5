#include "conformance/link/command_link.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>

namespace mbconform {
namespace {

constexpr std::size_t kOutputKept = std::size_t{64} << 10U;
constexpr int kMostDeaths = 25;
constexpr std::string_view kPortMark = "{port}";

}  // namespace

CommandLink::CommandLink(std::string command, LineSettings line, Duration boot_time)
    : command_{std::move(command)}, boot_time_{boot_time}, terminal_{make_pseudo_terminal(line)} {
  for (std::size_t at = 0; (at = command_.find(kPortMark, at)) != std::string::npos;)
    command_.replace(at, kPortMark.size(), terminal_.path);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw LinkError{"cannot start the command: " + std::generic_category().message(errno)};
  output_pipe_ = Descriptor{ends[1]};
  collector_ =
      std::jthread{[this, pipe = Descriptor{ends[0]}](const std::stop_token& stop) { collect_output(stop, pipe); }};
  process_ = std::make_unique<RunningCommand>(command_, output_pipe_);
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
  // A program that starts late must not find a heap of old requests.
  if (!has_spoken_) terminal_.port->drop_unread();
  return terminal_.port->send(bytes, error);
}

std::optional<Arrival> CommandLink::receive(WireBytes& into, Instant deadline) {
  const auto arrival = terminal_.port->receive(into, deadline);
  has_spoken_ = has_spoken_ || arrival.has_value();
  return arrival;
}

bool CommandLink::power_cycle() {
  if (const std::optional<Crash> ending = crash(); ending && (!has_spoken_ || ++deaths_ > kMostDeaths)) {
    throw LinkError{
        fmt::format("the command {} {}", ending->how, has_spoken_ ? "too often to go on" : "before it answered")};
  }
  process_.reset();
  terminal_.port->drop_unread();
  has_spoken_ = false;
  process_ = std::make_unique<RunningCommand>(command_, output_pipe_);
  return true;
}

}  // namespace mbconform
