#include "conformance/image/uart_settings.h"

#include <fmt/format.h>

#include <cmath>

namespace mbconform {
namespace {

// Serial Line V1.02, 3.2.
constexpr double kSendersTolerance = 0.01;
constexpr double kReceiversTolerance = 0.02;

double error_of(double baud, std::uint32_t meant) { return baud / meant - 1; }

std::uint32_t nearest_usual_baud(double baud) {
  constexpr auto kUsual = std::to_array<std::uint32_t>(
      {300,    600,    1200,   2400,   4800,   9600,   14400,  19200,  28800,  38400,   56000,   57600,  76800,
       115200, 128000, 187500, 230400, 250000, 256000, 460800, 500000, 921600, 1000000, 1500000, 2000000});
  const auto distance = [&](std::uint32_t usual) { return std::abs(error_of(baud, usual)); };
  return *std::min_element(kUsual.begin(), kUsual.end(),
                           [&](std::uint32_t a, std::uint32_t b) { return distance(a) < distance(b); });
}

std::string format_text(int data_bits, Parity parity, double stop_bits) {
  return fmt::format("{}{}{:g}", data_bits, "NEO"[static_cast<std::size_t>(parity)], stop_bits);
}

}  // namespace

UartJudgement judge_uart(const UartFormat& format, const StatedLine& stated) {
  UartJudgement judged{.meant_baud = stated.baud.value_or(nearest_usual_baud(format.baud))};
  const double error = error_of(format.baud, judged.meant_baud);
  const auto own_baud = static_cast<std::uint32_t>(std::clamp<long long>(std::llround(format.baud), 50, 4'000'000));
  judged.line = {std::abs(error) <= kReceiversTolerance ? judged.meant_baud : own_baud, format.parity,
                 format.stop_bits > 1 ? 2 : 1, stated.mode};
  if (std::abs(error) > kSendersTolerance) {
    judged.wrong_speed = fmt::format("the UART runs at {} baud, which is {:.1f}% {} than {}", own_baud,
                                     100 * std::abs(error), error > 0 ? "faster" : "slower", judged.meant_baud);
  }
  const std::string own = format_text(format.data_bits, format.parity, format.stop_bits);
  const std::string meant = format_text(judged.line.data_bits(), stated.parity.value_or(format.parity),
                                        stated.stop_bits.value_or(judged.line.stop_bits));
  if (own != meant) judged.wrong_format = fmt::format("the UART is set to {}, and the line is {}", own, meant);
  return judged;
}

std::optional<std::uint32_t> likelier_clock(const Chip& chip, double core_hz, double baud, std::uint32_t meant_baud) {
  constexpr auto kCrystals = std::to_array<std::uint32_t>({8'000'000, 16'000'000, 20'000'000, 12'000'000, 25'000'000,
                                                           24'000'000, 7'372'800, 11'059'200, 14'745'600, 18'432'000});
  if (std::abs(error_of(baud, meant_baud)) < 2 * kReceiversTolerance) return std::nullopt;
  const auto* found = std::find_if(kCrystals.begin(), kCrystals.end(), [&](std::uint32_t crystal) {
    const double factor = static_cast<double>(crystal) / chip.spec.clock_hz;
    return std::abs(error_of(baud * factor, meant_baud)) <= kSendersTolerance && core_hz * factor <= chip.fastest_hz;
  });
  return found != kCrystals.end() ? std::optional{*found} : std::nullopt;
}

}  // namespace mbconform
