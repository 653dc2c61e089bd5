#include "core/framing/line.h"

#include <fmt/format.h>

namespace mbconform {

Duration LineSettings::time_of_bits(double bits) const {
  return std::chrono::round<Duration>(std::chrono::duration<double>{bits / baud});
}

LineTiming LineSettings::timing(double frame_gap_characters) const {
  constexpr std::uint32_t kFixedTimersAbove = 19200;
  if (mode == Mode::kTcp) return {};
  const double bits = character_bits();
  if (baud > kFixedTimersAbove) return {.character = time_of_bits(bits), .inner_gap = 750us, .frame_gap = 1750us};
  return {.character = time_of_bits(bits),
          .inner_gap = time_of_bits(1.5 * bits),
          .frame_gap = time_of_bits(frame_gap_characters * bits)};
}

std::string LineSettings::text() const {
  if (mode == Mode::kTcp) return "Modbus TCP";
  return fmt::format("{} {}{}{}{}", baud, data_bits(), "NEO"[static_cast<int>(parity)], stop_bits,
                     mode == Mode::kAscii ? " ASCII" : "");
}

}  // namespace mbconform
