#include "conformance/link/terminal.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <termios.h>

#include <cerrno>

#include "conformance/link/port_access.h"
#include "conformance/link/terminal_speed.h"

namespace mbconform {
namespace {

// CLOCAL ignores the carrier. HUPCL lowers RTS when the port closes, so that a transceiver lets go of the bus.
tcflag_t modem_flags(Medium medium) { return medium == Medium::kSerialPort ? CLOCAL | HUPCL : 0; }

tcflag_t size_flag(LineSettings line) { return line.data_bits() == 7 ? CS7 : CS8; }
tcflag_t stop_flag(LineSettings line) { return line.stop_bits == 2 ? CSTOPB : 0; }
tcflag_t parity_flags(LineSettings line) {
  if (line.parity == Parity::kNone) return 0;
  return line.parity == Parity::kOdd ? PARENB | PARODD : PARENB;
}

termios settings_of(const Descriptor& terminal) {
  termios settings{};
  tcgetattr(terminal.number(), &settings);
  return settings;
}

std::optional<std::size_t> transferred(ssize_t result) {
  if (result > 0) return static_cast<std::size_t>(result);
  if (result < 0 && (errno == EAGAIN || errno == EINTR)) return 0;
  return std::nullopt;
}

}  // namespace

Descriptor open_terminal(const std::string& path) {
  Descriptor terminal{open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
  if (!terminal.is_open()) throw open_error(path, errno);
  return terminal;
}

void set_terminal(const Descriptor& terminal, const std::string& path, LineSettings line, Medium medium) {
  termios settings{};
  if (tcgetattr(terminal.number(), &settings) != 0) throw open_error(path, errno);
  // Without INPCK, a byte with a parity error is passed on as it came, and shows in the evidence.
  settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
  // The old speed stays until the new one is set, since a speed of 0 would lower DTR.
  settings.c_cflag =
      (settings.c_cflag & CBAUD) | CREAD | modem_flags(medium) | size_flag(line) | parity_flags(line) | stop_flag(line);
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  const bool is_a_standard_speed = cfsetspeed(&settings, line.baud) == 0;
  // The C library gives EINVAL if the driver dropped a flag. Reading them back says which.
  if (tcsetattr(terminal.number(), TCSANOW, &settings) != 0 && errno != EINVAL) throw open_error(path, errno);
  if (!is_a_standard_speed) set_any_speed(terminal.number(), line.baud);
  tcflow(terminal.number(), TCOON);
}

std::string_view line_setting_not_taken(const Descriptor& terminal, LineSettings line) {
  // A divisor rarely gives the very speed, and a receiver tolerates 2%.
  const std::optional<std::int64_t> baud = speed_of(terminal.number());
  if (baud && 50 * std::abs(*baud - line.baud) > line.baud) return "speed";
  const tcflag_t flags = settings_of(terminal).c_cflag;
  if ((flags & CSIZE) != size_flag(line)) return "number of data bits";
  if ((flags & (PARENB | PARODD | CMSPAR)) != parity_flags(line)) return "parity";
  return (flags & CSTOPB) != stop_flag(line) ? "number of stop bits" : "";
}

void require_raw(const Descriptor& terminal, const std::string& path) {
  const termios settings = settings_of(terminal);
  const auto refuse_if = [&](bool holds, std::string_view what) {
    if (!holds) return;
    throw LinkError{fmt::format(
        "cannot use {0}: its driver keeps {1}, and that cannot be switched off; 'stty -a -F {0}' shows its settings",
        path, what)};
  };
  refuse_if((settings.c_cflag & CRTSCTS) != 0, "RTS/CTS flow control on");
  refuse_if((settings.c_iflag & (IXON | IXOFF)) != 0, "XON/XOFF flow control on");
  refuse_if((settings.c_cflag & CREAD) == 0, "the receiver off");
  refuse_if((settings.c_iflag & (ISTRIP | INLCR | IGNCR | ICRNL | PARMRK)) != 0 || (settings.c_oflag & OPOST) != 0 ||
                (settings.c_lflag & (ICANON | ECHO | ISIG | IEXTEN)) != 0,
            "treating the bytes as text");
}

std::optional<std::size_t> read_terminal(const Descriptor& terminal, WireBytes& into) {
  std::array<std::uint8_t, 1024> block{};
  const auto count = transferred(read(terminal.number(), block.data(), block.size()));
  into.append(std::span{block}.first(count.value_or(0)));
  return count;
}

std::optional<std::size_t> write_terminal(const Descriptor& terminal, Bytes bytes) {
  return transferred(write(terminal.number(), bytes.data(), bytes.size()));
}

}  // namespace mbconform
