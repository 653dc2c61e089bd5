// Pseudo-terminals, through termios: libserialport refuses them.

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <utility>

#include "conformance/link/port.h"

namespace mbconform {
namespace {

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(const std::string& path)
      : number_{open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)} {
    if (number_ < 0) throw open_error(path, errno);
  }
  Descriptor(Descriptor&& other) noexcept : number_{std::exchange(other.number_, -1)} {}
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }
  [[nodiscard]] int number() const { return number_; }

 private:
  int number_ = -1;
};

// A pseudo-terminal has no speed or parity to set, and asking for parity can fail.
Descriptor open_raw(const std::string& path) {
  Descriptor terminal{path};
  termios settings{};
  if (tcgetattr(terminal.number(), &settings) != 0) throw open_error(path, errno);
  cfmakeraw(&settings);
  if (tcsetattr(terminal.number(), TCSANOW, &settings) != 0) throw open_error(path, errno);
  tcflush(terminal.number(), TCIFLUSH);
  return terminal;
}

class PseudoTerminal final : public Port {
 public:
  // Holding the other side open keeps this one alive while clients come and go.
  PseudoTerminal(Descriptor own, LineSettings line, Descriptor other_side = {})
      : own_{std::move(own)}, other_side_{std::move(other_side)}, character_{line.timing().character} {}

  [[nodiscard]] bool is_pseudo_terminal() const override { return true; }

  Instant send(Bytes bytes, LineError /*error*/) override {
    // The bytes leave at once, but a real line may lie behind the other side.
    const Instant end = now() + character_ * std::ssize(bytes);
    while (!bytes.empty()) {
      if (!wait_for(POLLOUT, end + 1s)) {
        if (other_side_.number() < 0) throw LinkError{"the other side of the pseudo-terminal has stopped reading"};
        tcflush(other_side_.number(), TCIFLUSH);  // Replies that no client collected.
      }
      bytes = bytes.subspan(transferred(write(own_.number(), bytes.data(), bytes.size())));
    }
    return end;
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    std::array<std::uint8_t, 1024> block{};
    while (wait_for(POLLIN, deadline)) {
      const std::size_t count = transferred(read(own_.number(), block.data(), block.size()));
      if (count == 0) continue;
      into.append(std::span{block}.first(count));
      const Instant at = now();
      return Arrival{at, at};
    }
    return std::nullopt;
  }

 private:
  static std::size_t transferred(ssize_t result) {
    if (result > 0) return static_cast<std::size_t>(result);
    if (result < 0 && (errno == EAGAIN || errno == EINTR)) return 0;
    throw LinkError{"the link was lost: the other side of the pseudo-terminal closed"};
  }

  [[nodiscard]] bool wait_for(short event, Instant deadline) const {
    for (;;) {
      const Duration left = std::max<Duration>(deadline - now(), 0s);
      const timespec timeout{.tv_sec = left / 1s, .tv_nsec = (left % 1s).count()};
      pollfd watched{.fd = own_.number(), .events = event};
      const int ready = ppoll(&watched, 1, &timeout, nullptr);
      if (ready >= 0) return ready > 0;
      if (errno != EINTR) throw LinkError{"the link was lost: " + std::generic_category().message(errno)};
    }
  }

  Descriptor own_;
  Descriptor other_side_;
  Duration character_;
};

}  // namespace

std::unique_ptr<Port> open_pseudo_terminal(const std::string& path, LineSettings line) {
  return std::make_unique<PseudoTerminal>(open_raw(path), line);
}

NewPseudoTerminal make_pseudo_terminal(LineSettings line) {
  const std::string multiplexer = "/dev/ptmx";
  Descriptor master{multiplexer};
  std::array<char, 64> path{};
  if (unlockpt(master.number()) != 0 || ptsname_r(master.number(), path.data(), path.size()) != 0) {
    throw open_error(multiplexer, errno);
  }
  return {std::make_unique<PseudoTerminal>(std::move(master), line, open_raw(path.data())), path.data()};
}

}  // namespace mbconform
