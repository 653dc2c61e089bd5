#pragma once

#include <unistd.h>

#include <utility>

#include "conformance/link/link.h"

namespace mbconform {

// An open file or socket, which it closes.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_{number} {}
  Descriptor(Descriptor&& other) noexcept : number_{std::exchange(other.number_, -1)} {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  // For POLLIN or POLLOUT. Returns whether it came in time; a hang-up counts.
  [[nodiscard]] bool wait_for(short event, Instant deadline) const;

 private:
  int number_ = -1;
};

inline Instant host_time() { return Instant{std::chrono::steady_clock::now().time_since_epoch()}; }

}  // namespace mbconform
