// Real serial ports. libserialport does not open them for us: it changes a port's settings before it knows that the
// port is free, cannot turn RTS/CTS flow control off, and refuses a driver that has no modem lines.

#include <fmt/format.h>
#include <linux/serial.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <system_error>

#include "conformance/link/port.h"
#include "conformance/link/port_access.h"
#include "conformance/link/serial_driver.h"
#include "conformance/link/terminal.h"

namespace mbconform {
namespace {

// A port that is ours alone. It puts back the settings that would outlast closing it.
class ClaimedPort {
 public:
  explicit ClaimedPort(const std::string& path) : path_{path} {
    // Opening it would already raise the other program's modem lines.
    if (!holder_of(path).empty()) throw open_error(path, EBUSY);
    terminal_ = open_terminal(path);
    lock_port(terminal_.number(), path);
    ioctl(terminal_.number(), TIOCEXCL);
  }
  ClaimedPort(const ClaimedPort&) = delete;
  ClaimedPort& operator=(const ClaimedPort&) = delete;
  ~ClaimedPort() {
    if (old_driver_flags_) ioctl(terminal_.number(), TIOCSSERIAL, &*old_driver_flags_);
    if (old_rs485_) ioctl(terminal_.number(), TIOCSRS485, &*old_rs485_);
    ioctl(terminal_.number(), TIOCNXCL);
  }

  [[nodiscard]] const Descriptor& terminal() const { return terminal_; }

  // With low latency, an FTDI adapter hands bytes over every millisecond, not every sixteenth. The speed flags, which
  // setserial leaves, would turn 38400 into another speed. Most other drivers ignore both, or refuse.
  void set_driver_flags() {
    serial_struct old{};
    if (ioctl(terminal_.number(), TIOCGSERIAL, &old) != 0) return;
    serial_struct wanted = old;
    wanted.flags = (old.flags & ~static_cast<int>(ASYNC_SPD_MASK)) | static_cast<int>(ASYNC_LOW_LATENCY);
    if (wanted.flags != old.flags && ioctl(terminal_.number(), TIOCSSERIAL, &wanted) == 0) old_driver_flags_ = old;
  }

  [[nodiscard]] bool is_in_rs485_mode() const {
    serial_rs485 mode{};
    return ioctl(terminal_.number(), TIOCGRS485, &mode) == 0 && (mode.flags & SER_RS485_ENABLED) != 0;
  }

  void turn_on_rs485() {
    // A board's own settings know its wiring best.
    if (is_in_rs485_mode()) return;
    serial_rs485 old{};
    serial_rs485 wanted{.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND};
    if (ioctl(terminal_.number(), TIOCGRS485, &old) != 0 || ioctl(terminal_.number(), TIOCSRS485, &wanted) != 0 ||
        (wanted.flags & SER_RS485_ENABLED) == 0) {
      throw LinkError{fmt::format(
          "--rs485: the driver of {} has no RS-485 mode; a USB adapter switches direction by itself, and needs none",
          path_)};
    }
    old_rs485_ = old;
  }

  // Opening a port raises the line, unless the last program left a speed of 0. Some drivers have no modem lines, which
  // matters only if the user has chosen a state.
  void set_modem_line(int line, std::string_view option, std::optional<bool> choice) {
    if (ioctl(terminal_.number(), choice.value_or(true) ? TIOCMBIS : TIOCMBIC, &line) == 0 || !choice) return;
    throw LinkError{fmt::format("{}: the driver of {} cannot set that line ({}); leave the option out", option, path_,
                                std::generic_category().message(errno))};
  }

 private:
  std::string path_;
  Descriptor terminal_;
  std::optional<serial_struct> old_driver_flags_;
  std::optional<serial_rs485> old_rs485_;
};

class SerialPort final : public Port {
 public:
  SerialPort(const std::string& path, SerialDriver driver, const PortOptions& options)
      : path_{path}, driver_{std::move(driver)}, port_{path} {
    port_.set_driver_flags();
    SerialPort::configure(options.line);
    if (options.uses_kernel_rs485) port_.turn_on_rs485();
    port_.set_modem_line(TIOCM_DTR, "--dtr", options.dtr);
    // In RS-485 mode the driver works RTS.
    if (options.rts || !port_.is_in_rs485_mode()) port_.set_modem_line(TIOCM_RTS, "--rts", options.rts);
  }

  [[nodiscard]] bool is_pseudo_terminal() const override { return false; }
  [[nodiscard]] Duration resolution() const override { return driver_.resolution(line_.timing().character); }
  [[nodiscard]] int largest_batch() const override { return driver_.largest_batch(); }
  [[nodiscard]] std::string doubt_about_settings() const override { return driver_.doubt_about(line_); }

  void configure(LineSettings line) override {
    const Descriptor& terminal = port_.terminal();
    set_terminal(terminal, path_, line, Medium::kSerialPort);
    const std::string_view setting =
        driver_.hides_its_lack_of(line.baud) ? "speed" : line_setting_not_taken(terminal, line);
    if (!setting.empty()) {
      throw LinkError{
          fmt::format("cannot set {} to {}: the port does not support that {}", path_, line.text(), setting)};
    }
    require_raw(terminal, path_);
    line_ = line;
    tcflush(terminal.number(), TCIOFLUSH);
  }

  Instant send(Bytes bytes, LineError /*error*/) override {
    const Instant end = now() + line_.timing().character * std::ssize(bytes);
    while (!bytes.empty()) {
      if (!port_.terminal().wait_for(POLLOUT, end + 2s))
        throw LinkError{"the link was lost: the port takes no more bytes"};
      bytes = bytes.subspan(unless_lost(write_terminal(port_.terminal(), bytes)));
    }
    // Draining would wait without bound, and a USB adapter reports it done too early.
    return std::max(now(), end);
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    while (port_.terminal().wait_for(POLLIN, deadline)) {
      const std::size_t count = unless_lost(read_terminal(port_.terminal(), into));
      const Instant at = now();
      if (count > 0) return Arrival{at - line_.timing().character * static_cast<int>(count), at};
    }
    return std::nullopt;
  }

 private:
  static std::size_t unless_lost(std::optional<std::size_t> count) {
    if (!count) throw LinkError{"the link was lost: the port has gone. Was the adapter unplugged?"};
    return *count;
  }

  std::string path_;
  SerialDriver driver_;
  ClaimedPort port_;
  LineSettings line_;
};

}  // namespace

std::unique_ptr<Port> open_serial_port(const std::string& path, const std::filesystem::path& sysfs_folder,
                                       const PortOptions& options) {
  return std::make_unique<SerialPort>(path, SerialDriver{sysfs_folder}, options);
}

}  // namespace mbconform
