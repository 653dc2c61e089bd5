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
#include "conformance/link/port_access.h"

namespace mbconform {
namespace {

Descriptor open_terminal(const std::string& path) {
  Descriptor terminal{open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
  if (!terminal.is_open()) throw open_error(path, errno);
  return terminal;
}

// A pseudo-terminal has no parity to set, and asking for it can fail.
void make_raw(const Descriptor& terminal, const std::string& path) {
  termios settings{};
  if (tcgetattr(terminal.number(), &settings) != 0) throw open_error(path, errno);
  cfmakeraw(&settings);
  if (tcsetattr(terminal.number(), TCSANOW, &settings) != 0) throw open_error(path, errno);
  tcflush(terminal.number(), TCIFLUSH);
}

class PseudoTerminal final : public Port {
 public:
  // Holding the other side open keeps this one alive while clients come and go.
  PseudoTerminal(Descriptor own, LineSettings line, Descriptor other_side = {})
      : own_{std::move(own)}, other_side_{std::move(other_side)}, character_{line.timing().character} {}

  [[nodiscard]] bool is_pseudo_terminal() const override { return true; }

  // The speed means nothing here, but a bridge on the other side may pass it on to a real line.
  void configure(LineSettings line) override {
    character_ = line.timing().character;
    termios settings{};
    if (tcgetattr(own_.number(), &settings) == 0 && cfsetspeed(&settings, line.baud) == 0)
      tcsetattr(own_.number(), TCSANOW, &settings);
  }

  void drop_unread() override { tcflush(other_side_.number(), TCIFLUSH); }

  Instant send(Bytes bytes, LineError /*error*/) override {
    // The bytes leave at once, but a real line may lie behind the other side.
    const Instant end = now() + character_ * std::ssize(bytes);
    while (!bytes.empty()) {
      if (!own_.wait_for(POLLOUT, end + 1s)) {
        if (other_side_.number() < 0) throw LinkError{"the other side of the pseudo-terminal has stopped reading"};
        drop_unread();  // Replies that no client collected.
      }
      bytes = bytes.subspan(transferred(write(own_.number(), bytes.data(), bytes.size())));
    }
    return end;
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    std::array<std::uint8_t, 1024> block{};
    while (own_.wait_for(POLLIN, deadline)) {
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

  Descriptor own_;
  Descriptor other_side_;
  Duration character_;
};

}  // namespace

std::unique_ptr<Port> open_pseudo_terminal(const std::string& path, LineSettings line) {
  Descriptor terminal = open_terminal(path);
  // Only the lock: the kernel's exclusive mode would outlast us, as the other side keeps the terminal alive.
  lock_port(terminal.number(), path);
  make_raw(terminal, path);
  auto port = std::make_unique<PseudoTerminal>(std::move(terminal), line);
  port->configure(line);
  return port;
}

NewPseudoTerminal make_pseudo_terminal(LineSettings line) {
  const std::string multiplexer = "/dev/ptmx";
  Descriptor master = open_terminal(multiplexer);
  std::array<char, 64> path{};
  if (unlockpt(master.number()) != 0 || ptsname_r(master.number(), path.data(), path.size()) != 0) {
    throw open_error(multiplexer, errno);
  }
  Descriptor other_side = open_terminal(path.data());
  make_raw(other_side, path.data());
  return {std::make_unique<PseudoTerminal>(std::move(master), line, std::move(other_side)), path.data()};
}

}  // namespace mbconform
