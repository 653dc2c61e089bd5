#pragma once

#include "conformance/engines/board/board.h"

namespace mbconform {

// A block of 32-bit registers. Offsets are multiples of 4.
class Peripheral {
 public:
  virtual ~Peripheral() = default;
  virtual std::uint32_t read(std::uint32_t offset) = 0;
  // `mask` has the bytes that are written.
  virtual void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) = 0;
  // By its bit in the RCC.
  virtual void reset() {}
  virtual void on_new_clocks() {}
};

constexpr bool has_bit(std::uint32_t word, unsigned bit) { return (word >> bit & 1U) != 0; }
constexpr std::uint32_t field(std::uint32_t word, unsigned first, unsigned width) {
  return word >> first & ((1U << width) - 1);
}
constexpr std::uint32_t merged(std::uint32_t old, std::uint32_t value, std::uint32_t mask) {
  return (old & ~mask) | (value & mask);
}

// Returns whether it has changed.
inline bool store(std::uint32_t& word, std::uint32_t value, std::uint32_t mask) {
  const std::uint32_t old = std::exchange(word, merged(word, value, mask));
  return word != old;
}

struct ClockTree {
  double core_hz = 0;
  std::array<double, 2> bus_hz{};  // APB1 and APB2.
  bool runs_on_its_crystal = false;

  [[nodiscard]] static std::size_t bus_of(std::uint32_t address) { return address < 0x40010000 ? 0 : 1; }
  [[nodiscard]] double bus_hz_at(std::uint32_t address) const { return bus_hz[bus_of(address)]; }
  // Timers run twice as fast as a bus that is divided.
  [[nodiscard]] double timer_hz_at(std::uint32_t address) const {
    return bus_hz_at(address) * (bus_hz_at(address) < core_hz ? 2 : 1);
  }
};

}  // namespace mbconform
