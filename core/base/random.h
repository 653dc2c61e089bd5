#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace mbconform {

// SplitMix64. The standard's distributions differ between libraries, and a seed must mean the same everywhere.
// For the same reason, never draw twice in the arguments of one call: x86-64 and ARM evaluate them in opposite orders.
class Random {
 public:
  explicit constexpr Random(std::uint64_t seed) : state_{seed} {}

  constexpr std::uint64_t next() {
    std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EB;
    return mixed ^ (mixed >> 31U);
  }
  constexpr std::size_t below(std::size_t bound) { return static_cast<std::size_t>(next() % bound); }
  constexpr int between(int low, int high) {
    return low + static_cast<int>(below(static_cast<std::size_t>(high - low) + 1));
  }
  constexpr bool one_in(std::size_t count) { return below(count) == 0; }
  constexpr std::uint16_t word() { return static_cast<std::uint16_t>(next()); }

  template <class Items>
  constexpr const auto& pick(const Items& items) {
    return items[below(items.size())];
  }

 private:
  std::uint64_t state_;
};

// A seed for one named part of a run, so that what it draws does not depend on the other parts.
constexpr std::uint64_t seed_for(std::uint64_t seed, std::string_view name) {
  for (const char character : name) seed = Random{seed + static_cast<std::uint8_t>(character)}.next();
  return seed;
}

}  // namespace mbconform
