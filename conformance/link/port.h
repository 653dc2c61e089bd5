#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "conformance/link/descriptor.h"

namespace mbconform {

struct PortOptions {
  LineSettings line;
  std::optional<bool> dtr;  // Without these, both lines are raised.
  std::optional<bool> rts;
  bool uses_kernel_rs485 = false;  // The driver raises RTS while it sends.
};

// A serial port or a pseudo-terminal, on the host's own clock.
class Port : public Link {
 public:
  [[nodiscard]] Instant now() const final { return host_time(); }
  [[nodiscard]] Medium medium() const final {
    return is_pseudo_terminal() ? Medium::kPseudoTerminal : Medium::kSerialPort;
  }
  [[nodiscard]] virtual bool is_pseudo_terminal() const = 0;
  // Changes the settings without closing the port, which could reset the device. Throws a LinkError if it will not.
  virtual void configure(LineSettings line) = 0;
  // Why the settings may not be in force, although the driver has accepted them. Usually empty.
  [[nodiscard]] virtual std::string doubt_about_settings() const { return ""; }
  // On a pseudo-terminal of our own making, drops what the other side has not yet read.
  virtual void drop_unread() {}
};

// Opens whichever `path` leads to, for us alone. Throws a LinkError that says what to do. If the port has a name that
// outlasts unplugging, reconnect() waits for it to come back under that.
std::unique_ptr<Port> open_port(const std::string& path, const PortOptions& options);

struct NewPseudoTerminal {
  std::unique_ptr<Port> port;
  std::string path;  // For the other side to open.
};
NewPseudoTerminal make_pseudo_terminal(LineSettings line);

struct PortListing {
  std::string path;
  std::string description;
};
std::vector<PortListing> list_serial_ports();

// The two kinds of port; open_port() chooses between them.
std::unique_ptr<Port> open_pseudo_terminal(const std::string& path, LineSettings line);
std::unique_ptr<Port> open_serial_port(const std::string& path, const std::filesystem::path& sysfs_folder,
                                       const PortOptions& options);

// The link to `device` in /dev/serial/by-id, or nothing.
std::string stable_name_of(const std::string& device);

}  // namespace mbconform
