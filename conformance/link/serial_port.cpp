// Real serial ports, through libserialport.

#include <fmt/core.h>
#include <libserialport.h>
#include <unistd.h>

#include <cerrno>

#include "conformance/link/port.h"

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

class SerialPort final : public Port {
 public:
  SerialPort(const std::string& path, LineSettings line) : character_{line.timing().character} {
    if (access(path.c_str(), R_OK | W_OK) != 0) throw open_error(path, errno);
    sp_port* found = nullptr;
    if (sp_get_port_by_name(path.c_str(), &found) != SP_OK) {
      throw LinkError{fmt::format("cannot open {}: it is not a serial port", path)};
    }
    port_.reset(found);
    if (sp_open(found, SP_MODE_READ_WRITE) != SP_OK) throw open_error(path, sp_last_error_code());
    // Without the last of these, XON and XOFF bytes in the data would be swallowed.
    if (sp_set_baudrate(found, static_cast<int>(line.baud)) != SP_OK || sp_set_bits(found, line.data_bits()) != SP_OK ||
        sp_set_parity(found, library_parity(line.parity)) != SP_OK || sp_set_stopbits(found, line.stop_bits) != SP_OK ||
        sp_set_flowcontrol(found, SP_FLOWCONTROL_NONE) != SP_OK) {
      throw LinkError{fmt::format("cannot set {} to {}: {}", path, line.text(), last_error())};
    }
    sp_flush(found, SP_BUF_BOTH);
  }

  [[nodiscard]] bool is_pseudo_terminal() const override { return false; }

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
  static LinkError lost() { return LinkError{"the link was lost: " + last_error()}; }

  std::unique_ptr<sp_port, PortCloser> port_;
  Duration character_;
};

}  // namespace

std::unique_ptr<Port> open_serial_port(const std::string& path, LineSettings line) {
  return std::make_unique<SerialPort>(path, line);
}

std::vector<PortListing> list_serial_ports() {
  sp_port** ports = nullptr;
  if (sp_list_ports(&ports) != SP_OK) throw LinkError{"cannot list the serial ports: " + last_error()};
  std::vector<PortListing> listings;
  for (sp_port** port = ports; *port != nullptr; ++port) {
    const char* description = sp_get_port_description(*port);
    listings.push_back({sp_get_port_name(*port), description != nullptr ? description : ""});
  }
  sp_free_port_list(ports);
  return listings;
}

}  // namespace mbconform
