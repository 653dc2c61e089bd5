#pragma once

#include "conformance/image/chip_file.h"

namespace mbconform {

// What the user has said of the line. The rest is taken from the image.
struct StatedLine {
  std::optional<std::uint32_t> baud;
  std::optional<Parity> parity;
  std::optional<int> stop_bits;
  Mode mode = Mode::kRtu;
};

struct UartJudgement {
  LineSettings line;  // To test it on. If the UART is wrong, this follows it, so that the fault shows only once.
  std::uint32_t meant_baud = 0;
  std::string wrong_speed;  // Each is empty if it is right.
  std::string wrong_format;
};

UartJudgement judge_uart(const UartFormat& format, const StatedLine& stated);

// A usual crystal with which the UART would have that speed, and the core would not be too fast.
std::optional<std::uint32_t> likelier_clock(const Chip& chip, double core_hz, double baud, std::uint32_t meant_baud);

}  // namespace mbconform
