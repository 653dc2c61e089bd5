#include "conformance/link/port.h"

#include <fmt/format.h>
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

// Merely opening some other devices sets them off, as it does a watchdog.
bool may_be_a_serial_port(dev_t device, const std::filesystem::path& sysfs_folder) {
  constexpr unsigned kFirstSerialMinor = 64;
  const bool is_a_console =
      major(device) == TTYAUX_MAJOR || (major(device) == TTY_MAJOR && minor(device) < kFirstSerialMinor);
  std::error_code no_sysfs;
  const std::filesystem::path subsystem = std::filesystem::read_symlink(sysfs_folder / "subsystem", no_sysfs);
  return !is_a_console && (no_sysfs || subsystem.filename() == "tty");
}

std::unique_ptr<Port> open_either(const std::string& path, const PortOptions& options) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) throw open_error(path, errno);
  if (!S_ISCHR(status.st_mode)) throw open_error(path, ENOTTY);
  if (is_pseudo_terminal(status.st_rdev)) return open_pseudo_terminal(path, options.line);
  // By number, since a container may know the port by another name.
  const std::string sysfs_folder = fmt::format("/sys/dev/char/{}:{}", major(status.st_rdev), minor(status.st_rdev));
  if (!may_be_a_serial_port(status.st_rdev, sysfs_folder)) throw open_error(path, ENOTTY);
  return open_serial_port(path, sysfs_folder, options);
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
  [[nodiscard]] int largest_batch() const override { return port_ ? port_->largest_batch() : 0; }
  [[nodiscard]] std::string doubt_about_settings() const override { return port_ ? port_->doubt_about_settings() : ""; }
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
