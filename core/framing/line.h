#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "core/base/names.h"
#include "core/base/time.h"

namespace mbconform {

enum class Mode : std::uint8_t { kRtu, kAscii, kTcp };
template <>
inline constexpr auto kNames<Mode> = std::to_array<std::string_view>({"rtu", "ascii", "tcp"});

enum class Parity : std::uint8_t { kNone, kEven, kOdd };
template <>
inline constexpr auto kNames<Parity> = std::to_array<std::string_view>({"none", "even", "odd"});

// What a UART can report about one character.
enum class LineError : std::uint8_t { kNone = 0, kParity = 1, kFraming = 2, kOverrun = 4 };

struct LineTiming {
  Duration character;
  Duration inner_gap;  // t1.5: a longer silence inside a frame damages it.
  Duration frame_gap;  // t3.5: this much silence ends a frame.
};

struct LineSettings {
  std::uint32_t baud = 19200;
  Parity parity = Parity::kEven;
  int stop_bits = 1;
  Mode mode = Mode::kRtu;

  [[nodiscard]] constexpr int data_bits() const { return mode == Mode::kAscii ? 7 : 8; }
  [[nodiscard]] constexpr int character_bits() const {
    return 1 + data_bits() + (parity == Parity::kNone ? 0 : 1) + stop_bits;
  }
  [[nodiscard]] Duration time_of_bits(double bits) const;
  // A manual may end frames after another number of characters than the standard's 3.5.
  [[nodiscard]] LineTiming timing(double frame_gap_characters = 3.5) const;
  // "9600 8E1", with " ASCII" after it in that mode.
  [[nodiscard]] std::string text() const;
};

}  // namespace mbconform
