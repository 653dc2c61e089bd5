#pragma once

#include <array>
#include <cstdint>

#include "core/base/names.h"

namespace mbconform {

// A microcontroller, as an engine needs it. It owns no memory elsewhere, so that it can be sent as it is.

enum class ChipFamily : std::uint8_t { kAvr, kStm32F1, kStm32F4 };
template <>
inline constexpr auto kNames<ChipFamily> = std::to_array<std::string_view>({"avr", "stm32f1", "stm32f4"});

enum class PeripheralModel : std::uint8_t { kNone, kUart, kTimer, kGpio, kDma, kWatchdog, kClocks, kPower, kFlash };
template <>
inline constexpr auto kNames<PeripheralModel> =
    std::to_array<std::string_view>({"none", "uart", "timer", "gpio", "dma", "watchdog", "clocks", "power", "flash"});

struct MemoryRegion {
  std::uint32_t start = 0;
  std::uint32_t size = 0;

  [[nodiscard]] constexpr bool contains(std::uint32_t address) const { return address - start < size; }
  [[nodiscard]] constexpr std::uint32_t end() const { return start + size; }
};

struct PeripheralSpec {
  PeripheralModel model = PeripheralModel::kNone;
  MemoryRegion registers;
  // docs/images.md gives the order for each model. An STM32's are IRQ numbers, and an AVR's are vectors.
  std::array<std::uint8_t, 8> interrupts{};
  std::uint8_t interrupt_count = 0;
  std::uint8_t bits = 16;  // Of a timer's counter.
  // Of an AVR's timer.
  std::uint16_t flags_at = 0;
  std::uint16_t mask_at = 0;
  bool has_fine_prescaler = false;
};

inline constexpr std::size_t kMostPeripherals = 96;

struct ChipSpec {
  ChipFamily family = ChipFamily::kAvr;
  std::array<char, 24> core{};  // simavr's name for it.
  std::uint32_t clock_hz = 0;   // Of an AVR's core, or of an STM32's crystal.
  MemoryRegion flash;
  std::array<MemoryRegion, 3> ram{};  // The main one first.
  std::array<PeripheralSpec, kMostPeripherals> peripherals{};
  std::size_t peripheral_count = 0;
};

}  // namespace mbconform
