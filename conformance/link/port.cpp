#include "conformance/link/port.h"

#include <fmt/core.h>
#include <linux/major.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <filesystem>
#include <thread>

#include "conformance/link/port_access.h"

namespace mbconform {
namespace {

constexpr Duration kLongestAbsence = 5s;

bool is_pseudo_terminal(dev_t device) {
  const unsigned number = major(device);
  return number >= UNIX98_PTY_SLAVE_MAJOR && number < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

std::unique_ptr<Port> open_either(const std::string& path, const PortOptions& options) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) throw open_error(path, errno);
  if (!S_ISCHR(status.st_mode)) throw LinkError{fmt::format("cannot open {}: it is not a serial port", path)};
  if (is_pseudo_terminal(status.st_rdev)) return open_pseudo_terminal(path, options.line);
  // libserialport refuses links such as those in /dev/serial/by-id.
  return open_serial_port(std::filesystem::canonical(path), options);
}

// A device's own name, such as /dev/ttyUSB0, may be another's after unplugging. A link is someone's promise.
class ReopenablePort final : public Port {
 public:
  ReopenablePort(const std::string& path, const PortOptions& options)
      : port_{open_either(path, options)},
        stable_name_{std::filesystem::is_symlink(path) ? path : stable_name_of(path)},
        options_{options} {}

  [[nodiscard]] bool is_pseudo_terminal() const override { return port_ && port_->is_pseudo_terminal(); }
  [[nodiscard]] Duration resolution() const override { return port_ ? port_->resolution() : Duration{}; }
  Instant send(Bytes bytes, LineError error) override { return port().send(bytes, error); }
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override { return port().receive(into, deadline); }
  void configure(LineSettings line) override {
    port().configure(line);
    options_.line = line;
  }

  bool reconnect() override {
    // While the dead one is open, the adapter comes back under another number.
    port_.reset();
    for (const Instant give_up = now() + kLongestAbsence; !port_ && !stable_name_.empty() && now() < give_up;) {
      std::this_thread::sleep_for(200ms);
      try {
        port_ = open_either(stable_name_, options_);
      } catch (const LinkError&) {
        // It is not back yet.
      }
    }
    return port_ != nullptr;
  }

 private:
  Port& port() {
    if (!port_) throw LinkError{"the link was lost"};
    return *port_;
  }

  std::unique_ptr<Port> port_;
  std::string stable_name_;
  PortOptions options_;
};

}  // namespace

std::string stable_name_of(const std::string& device) {
  std::error_code error;
  for (std::filesystem::directory_iterator link{"/dev/serial/by-id", error};
       !error && link != std::filesystem::directory_iterator{}; link.increment(error)) {
    if (std::error_code gone; std::filesystem::canonical(link->path(), gone) == device) return link->path();
  }
  return "";
}

std::unique_ptr<Port> open_port(const std::string& path, const PortOptions& options) {
  return std::make_unique<ReopenablePort>(path, options);
}

}  // namespace mbconform
