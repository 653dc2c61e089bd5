#pragma once

#include <chrono>

namespace mbconform {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;

// A line's own time, real or virtual. It has no now(): whoever needs the time is told it.
struct LineClock {
  using duration = Duration;
};
using Instant = std::chrono::time_point<LineClock>;

constexpr double to_milliseconds(Duration duration) {
  return std::chrono::duration<double, std::milli>{duration}.count();
}

}  // namespace mbconform
