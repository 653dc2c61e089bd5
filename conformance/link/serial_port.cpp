// Real serial ports, through libserialport.

#include <fmt/core.h>
#include <libserialport.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <filesystem>
#include <fstream>
#include <system_error>

#include "conformance/link/port.h"
#include "conformance/link/port_access.h"

namespace mbconform {
namespace {

std::string last_error() { return std::generic_category().message(sp_last_error_code()); }

sp_parity library_parity(Parity parity) {
  constexpr std::array kParities{SP_PARITY_NONE, SP_PARITY_EVEN, SP_PARITY_ODD};
  return kParities[static_cast<std::size_t>(parity)];
}

// libserialport reads a timeout of zero as "for ever".
unsigned whole_milliseconds(Duration duration) {
  return static_cast<unsigned>(std::max<long>(1, std::chrono::ceil<std::chrono::milliseconds>(duration).count()));
}

struct PortCloser {
  void operator()(sp_port* port) const {
    sp_close(port);
    sp_free_port(port);
  }
};

// A driver takes what it can of the settings, and reports success. Returns the one that it did not take, if any.
std::string_view setting_not_taken(sp_port* port, LineSettings line) {
  sp_port_config* made = nullptr;
  if (sp_new_config(&made) != SP_OK) return "";
  const std::unique_ptr<sp_port_config, decltype(&sp_free_config)> config{made, sp_free_config};
  if (sp_get_config(port, made) != SP_OK) return "";
  int baud = 0;
  int bits = 0;
  int stop_bits = 0;
  sp_parity parity = SP_PARITY_INVALID;
  sp_get_config_baudrate(made, &baud);
  sp_get_config_bits(made, &bits);
  sp_get_config_stopbits(made, &stop_bits);
  sp_get_config_parity(made, &parity);
  // A divisor rarely gives the very speed, and a receiver tolerates 2%.
  if (baud > 0 && 50 * std::abs(baud - static_cast<long>(line.baud)) > line.baud) return "speed";
  if (bits != line.data_bits()) return "number of data bits";
  if (parity != library_parity(line.parity)) return "parity";
  return stop_bits != line.stop_bits ? "number of stop bits" : "";
}

class SerialPort final : public Port {
 public:
  SerialPort(const std::string& path, const PortOptions& options) : path_{path} {
    if (access(path.c_str(), R_OK | W_OK) != 0) throw open_error(path, errno);
    sp_port* found = nullptr;
    if (sp_get_port_by_name(path.c_str(), &found) != SP_OK)
      throw LinkError{fmt::format("cannot open {}: it is not a serial port", path)};
    port_.reset(found);
    // Opening it would already change the other program's settings.
    if (!holder_of(path).empty()) throw open_error(path, EBUSY);
    if (sp_open(found, SP_MODE_READ_WRITE) != SP_OK) throw open_error(path, sp_last_error_code());
    sp_get_port_handle(found, &descriptor_);
    lock_port(descriptor_, path);
    ioctl(descriptor_, TIOCEXCL);
    SerialPort::configure(options.line);
    set_modem_lines(options);
    if (options.uses_kernel_rs485) turn_on_rs485();
    lower_latency();
  }
  SerialPort(const SerialPort&) = delete;
  SerialPort& operator=(const SerialPort&) = delete;

  // These outlast closing the port.
  ~SerialPort() override {
    if (old_driver_flags_) ioctl(descriptor_, TIOCSSERIAL, &*old_driver_flags_);
    if (old_rs485_) ioctl(descriptor_, TIOCSRS485, &*old_rs485_);
    ioctl(descriptor_, TIOCNXCL);
  }

  [[nodiscard]] bool is_pseudo_terminal() const override { return false; }

  [[nodiscard]] Duration resolution() const override {
    const std::filesystem::path device = "/sys/class/tty" / std::filesystem::path{path_}.filename() / "device";
    int milliseconds = 0;
    if (std::ifstream{device / "latency_timer"} >> milliseconds) return std::chrono::milliseconds{milliseconds} + 1ms;
    // Another adapter may batch as an FTDI does by default, and a UART holds bytes in its FIFO.
    return sp_get_port_transport(port_.get()) == SP_TRANSPORT_USB ? 17ms : 12 * character_ + 1ms;
  }

  void configure(LineSettings line) override {
    sp_port* port = port_.get();
    // Without the last of these, XON and XOFF bytes in the data would be swallowed.
    if (sp_set_baudrate(port, static_cast<int>(line.baud)) != SP_OK || sp_set_bits(port, line.data_bits()) != SP_OK ||
        sp_set_parity(port, library_parity(line.parity)) != SP_OK || sp_set_stopbits(port, line.stop_bits) != SP_OK ||
        sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) != SP_OK) {
      throw LinkError{fmt::format("cannot set {} to {}: {}", path_, line.text(), last_error())};
    }
    if (const std::string_view setting = setting_not_taken(port, line); !setting.empty()) {
      throw LinkError{fmt::format("cannot set {} to {}: the port does not have that {}", path_, line.text(), setting)};
    }
    character_ = line.timing().character;
    sp_flush(port, SP_BUF_BOTH);
  }

  Instant send(Bytes bytes, LineError /*error*/) override {
    const Duration length = character_ * std::ssize(bytes);
    const Instant start = now();
    const int sent = sp_blocking_write(port_.get(), bytes.data(), bytes.size(), whole_milliseconds(length + 2s));
    if (sent < 0) throw lost();
    if (sent != std::ssize(bytes)) throw LinkError{"the link was lost: the port takes no more bytes"};
    // Draining would wait without bound, and a USB adapter reports it done too early.
    return std::max(now(), start + length);
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    std::array<std::uint8_t, 1024> block{};
    const int count =
        sp_blocking_read_next(port_.get(), block.data(), block.size(), whole_milliseconds(deadline - now()));
    // An unplugged adapter reads as silence, but refuses every other call.
    if (count < 0 || (count == 0 && sp_input_waiting(port_.get()) < 0)) throw lost();
    if (count == 0) return std::nullopt;
    into.append(std::span{block}.first(static_cast<std::size_t>(count)));
    const Instant at = now();
    return Arrival{at - character_ * count, at};
  }

 private:
  static LinkError lost() {
    return LinkError{fmt::format("the link was lost: {}. Was the adapter unplugged?", last_error())};
  }

  void set_modem_lines(const PortOptions& options) {
    if ((options.dtr && sp_set_dtr(port_.get(), *options.dtr ? SP_DTR_ON : SP_DTR_OFF) != SP_OK) ||
        (options.rts && sp_set_rts(port_.get(), *options.rts ? SP_RTS_ON : SP_RTS_OFF) != SP_OK)) {
      throw LinkError{fmt::format("cannot set DTR and RTS of {}: {}", path_, last_error())};
    }
  }

  void turn_on_rs485() {
    serial_rs485 old{};
    const bool can_tell = ioctl(descriptor_, TIOCGRS485, &old) == 0;
    // A board's own settings know its wiring best.
    if (can_tell && (old.flags & SER_RS485_ENABLED) != 0) return;
    serial_rs485 wanted{.flags = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND};
    if (!can_tell || ioctl(descriptor_, TIOCSRS485, &wanted) != 0 || (wanted.flags & SER_RS485_ENABLED) == 0) {
      throw LinkError{fmt::format(
          "--rs485: the driver of {} has no RS-485 mode; a USB adapter switches direction by itself, and needs none",
          path_)};
    }
    old_rs485_ = old;
  }

  // An FTDI adapter then hands bytes over every millisecond, not every sixteenth. Other drivers ignore it or refuse.
  void lower_latency() {
    serial_struct old{};
    if (ioctl(descriptor_, TIOCGSERIAL, &old) != 0) return;
    serial_struct wanted = old;
    wanted.flags |= static_cast<int>(ASYNC_LOW_LATENCY);
    if (wanted.flags != old.flags && ioctl(descriptor_, TIOCSSERIAL, &wanted) == 0) old_driver_flags_ = old;
  }

  std::string path_;
  std::unique_ptr<sp_port, PortCloser> port_;
  int descriptor_ = -1;
  Duration character_{};
  std::optional<serial_struct> old_driver_flags_;
  std::optional<serial_rs485> old_rs485_;
};

std::string description_of(sp_port* port) {
  std::string text;
  const auto add = [&](std::string_view label, const char* part) {
    if (part != nullptr && *part != '\0') text += fmt::format("{}{}{}", text.empty() ? "" : ", ", label, part);
  };
  int vendor = 0;
  int product = 0;
  if (sp_get_port_usb_vid_pid(port, &vendor, &product) != SP_OK) {
    add("", sp_get_port_description(port));
    return text;
  }
  add("USB ", fmt::format("{:04x}:{:04x}", vendor, product).c_str());
  add("", sp_get_port_usb_manufacturer(port));
  add("", sp_get_port_usb_product(port));
  add("serial number ", sp_get_port_usb_serial(port));
  add("also ", stable_name_of(sp_get_port_name(port)).c_str());
  return text;
}

}  // namespace

std::unique_ptr<Port> open_serial_port(const std::string& path, const PortOptions& options) {
  return std::make_unique<SerialPort>(path, options);
}

std::vector<PortListing> list_serial_ports() {
  sp_port** ports = nullptr;
  if (sp_list_ports(&ports) != SP_OK) throw LinkError{"cannot list the serial ports: " + last_error()};
  std::vector<PortListing> listings;
  for (sp_port** port = ports; *port != nullptr; ++port)
    listings.push_back({sp_get_port_name(*port), description_of(*port)});
  sp_free_port_list(ports);
  return listings;
}

}  // namespace mbconform
