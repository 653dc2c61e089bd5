// Pseudo-terminals, which have no speed, parity or modem lines.

#include <poll.h>
#include <termios.h>

#include <cerrno>
#include <cstdlib>
#include <utility>

#include "conformance/link/port.h"
#include "conformance/link/port_access.h"
#include "conformance/link/terminal.h"

namespace mbconform {
namespace {

// The speed means nothing here, but a bridge on the other side may pass it on to a real line.
void make_raw(const Descriptor& terminal, const std::string& path, std::uint32_t baud) {
  set_terminal(terminal, path, {.baud = baud, .parity = Parity::kNone}, Medium::kPseudoTerminal);
  require_raw(terminal, path);
}

class PseudoTerminal final : public Port {
 public:
  // Holding the other side open keeps this one alive while clients come and go.
  PseudoTerminal(std::string path, Descriptor own, LineSettings line, Descriptor other_side = {})
      : path_{std::move(path)},
        own_{std::move(own)},
        other_side_{std::move(other_side)},
        character_{line.timing().character} {}

  [[nodiscard]] bool is_pseudo_terminal() const override { return true; }

  void configure(LineSettings line) override {
    make_raw(own_, path_, line.baud);
    character_ = line.timing().character;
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
      bytes = bytes.subspan(unless_closed(write_terminal(own_, bytes)));
    }
    return end;
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    while (own_.wait_for(POLLIN, deadline)) {
      if (unless_closed(read_terminal(own_, into)) == 0) continue;
      const Instant at = now();
      return Arrival{at, at};
    }
    return std::nullopt;
  }

 private:
  static std::size_t unless_closed(std::optional<std::size_t> count) {
    if (!count) throw LinkError{"the link was lost: the other side of the pseudo-terminal closed"};
    return *count;
  }

  std::string path_;
  Descriptor own_;
  Descriptor other_side_;
  Duration character_;
};

}  // namespace

std::unique_ptr<Port> open_pseudo_terminal(const std::string& path, LineSettings line) {
  Descriptor terminal = open_terminal(path);
  // Only the lock: the kernel's exclusive mode would outlast us, as the other side keeps the terminal alive.
  lock_port(terminal.number(), path);
  make_raw(terminal, path, line.baud);
  tcflush(terminal.number(), TCIFLUSH);
  return std::make_unique<PseudoTerminal>(path, std::move(terminal), line);
}

NewPseudoTerminal make_pseudo_terminal(LineSettings line) {
  const std::string multiplexer = "/dev/ptmx";
  Descriptor master = open_terminal(multiplexer);
  std::array<char, 64> path{};
  if (unlockpt(master.number()) != 0 || ptsname_r(master.number(), path.data(), path.size()) != 0) {
    throw open_error(multiplexer, errno);
  }
  Descriptor other_side = open_terminal(path.data());
  // The kernel's own default. A program that asks a pseudo-terminal for parity gets an error unless it changes
  // something else as well, so the line's speed is left for it to set.
  constexpr std::uint32_t kUnsetSpeed = 38400;
  make_raw(other_side, path.data(), kUnsetSpeed);
  return {std::make_unique<PseudoTerminal>(path.data(), std::move(master), line, std::move(other_side)), path.data()};
}

}  // namespace mbconform
