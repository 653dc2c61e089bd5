#pragma once

#include <memory>
#include <string>
#include <vector>

#include "conformance/link/link.h"

namespace mbconform {

// A link on the host's own clock.
class Port : public Link {
 public:
  [[nodiscard]] Instant now() const final { return Instant{std::chrono::steady_clock::now().time_since_epoch()}; }
  [[nodiscard]] virtual bool is_pseudo_terminal() const = 0;
};

// Opens a serial port or a pseudo-terminal, whichever `path` leads to. Throws a LinkError that says what to do.
std::unique_ptr<Port> open_port(const std::string& path, LineSettings line);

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
std::unique_ptr<Port> open_serial_port(const std::string& path, LineSettings line);

// "cannot open PATH: cause", with advice for the usual causes.
LinkError open_error(const std::string& path, int error);

}  // namespace mbconform
