#pragma once

#include <filesystem>
#include <string>

#include "core/framing/line.h"

namespace mbconform {

// What a port's driver does that no call on the port reveals.
class SerialDriver {
 public:
  // `folder` is the port's own in sysfs, as in /sys/class/tty/ttyUSB0.
  explicit SerialDriver(const std::filesystem::path& folder);

  // How long after the last byte of a reply it may be handed over.
  [[nodiscard]] Duration resolution(Duration character) const;
  // How many bytes may be collected before any is handed over, if they follow each other without a pause.
  [[nodiscard]] int largest_batch() const;
  // Whether it would use another speed in place of this one, and not say so.
  [[nodiscard]] bool hides_its_lack_of(std::uint32_t baud) const;
  // Why the adapter may not really use `line`, although the driver says that it does. Empty if it can be trusted.
  [[nodiscard]] std::string doubt_about(LineSettings line) const;

 private:
  // It changes with the driver's low-latency flag.
  [[nodiscard]] std::optional<Duration> latency_timer() const;

  std::filesystem::path device_;
  std::string name_;
  bool is_usb_;
};

}  // namespace mbconform
