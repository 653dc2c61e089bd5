// RM0008, 7.3, and RM0090, 7.3: reset and clock control; and the power controller. Every oscillator is ready at once.

#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

struct RccLayout {
  double internal_hz;
  std::uint32_t configuration;
  std::array<std::uint32_t, 3> resets;  // By Soc::Bus.
  std::array<std::uint32_t, 3> enables;
  std::uint32_t backup_domain;
  std::uint32_t status;
  unsigned first_bus_divider;  // Its place in the configuration. The second follows it.
};
constexpr std::uint32_t kNoRegister = 1;
constexpr RccLayout kF1Rcc{8e6, 0x04, {0x10, 0x0C, kNoRegister}, {0x1C, 0x18, kNoRegister}, 0x20, 0x24, 8};
constexpr RccLayout kF4Rcc{16e6, 0x08, {0x20, 0x24, 0x10}, {0x40, 0x44, 0x30}, 0x70, 0x74, 10};

class Rcc final : public Peripheral {
 public:
  explicit Rcc(Soc& soc) : soc_{soc}, layout_{soc.is_f1() ? kF1Rcc : kF4Rcc} {
    registers_[kControl] = 0x81;
    registers_[layout_.status] = soc.is_f1() ? 0x0C000000 : 0x0E000000;
    if (!soc.is_f1()) registers_[kF4Pll] = 0x24003010;
    soc.clocks = tree();
  }

  std::uint32_t read(std::uint32_t offset) override {
    const std::uint32_t word = registers_[offset];
    // Each ready flag is the bit after the one that turns its clock on.
    const auto with_ready_flags = [&](std::uint32_t switches) { return merged(word, word << 1U, switches << 1U); };
    if (offset == kControl) return with_ready_flags(0x15010001);
    if (offset == layout_.backup_domain || offset == layout_.status) return with_ready_flags(1);
    return offset == layout_.configuration ? merged(word, word << 2U, 0x0C) : word;
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    const bool clears_the_reset_flags = offset == layout_.status && has_bit(value & mask, 24);
    if (!store(registers_[offset], clears_the_reset_flags ? value & 0xFFFFFFU : value, mask)) return;
    soc_.board.idle.disturb();
    for (const Soc::Bus bus : {Soc::Bus::kApb1, Soc::Bus::kApb2, Soc::Bus::kAhb1}) {
      if (offset == layout_.enables[static_cast<std::size_t>(bus)]) soc_.set_clock_gates(bus, registers_[offset]);
      if (offset == layout_.resets[static_cast<std::size_t>(bus)]) soc_.reset_peripherals(bus, registers_[offset]);
    }
    if (offset <= layout_.configuration) soc_.set_clocks(tree());
  }

 private:
  static constexpr std::uint32_t kControl = 0x00;
  static constexpr std::uint32_t kF4Pll = 0x04;
  enum Source : std::uint8_t { kInternal, kCrystal, kPll };

  [[nodiscard]] bool is_pll_on_the_crystal() { return has_bit(registers_[0x04], soc_.is_f1() ? 16 : 22); }

  [[nodiscard]] double pll_hz(std::uint32_t source) {
    const double crystal = soc_.chip.clock_hz;
    const std::uint32_t word = registers_[0x04];
    if (soc_.is_f1()) {
      const double input = is_pll_on_the_crystal() ? crystal / (has_bit(word, 17) ? 2 : 1) : layout_.internal_hz / 2;
      return input * std::min(field(word, 18, 4) + 2, 16U);
    }
    // An F446 may run on the PLL's output R.
    const std::uint32_t divider = source == kPll ? 2 * field(word, 16, 2) + 2 : std::max(field(word, 28, 3), 2U);
    return (is_pll_on_the_crystal() ? crystal : layout_.internal_hz) / std::max(field(word, 0, 6), 1U) *
           std::max(field(word, 6, 9), 2U) / divider;
  }

  ClockTree tree() {
    constexpr std::array kCoreDividers{2, 4, 8, 16, 64, 128, 256, 512};
    const std::uint32_t word = registers_[layout_.configuration];
    const std::uint32_t source = field(word, 0, 2);
    const double system =
        source == kInternal ? layout_.internal_hz : (source == kCrystal ? soc_.chip.clock_hz : pll_hz(source));
    const double core = system / (has_bit(word, 7) ? kCoreDividers[field(word, 4, 3)] : 1);
    const auto bus = [&](unsigned first) { return core / (has_bit(word, first + 2) ? 2 << field(word, first, 2) : 1); };
    return {core,
            {bus(layout_.first_bus_divider), bus(layout_.first_bus_divider + 3)},
            source == kCrystal || (source >= kPll && is_pll_on_the_crystal())};
  }

  Soc& soc_;
  const RccLayout& layout_;
  std::map<std::uint32_t, std::uint32_t> registers_;
};

class PowerControl final : public Peripheral {
 public:
  explicit PowerControl(const Soc& soc) : is_f1_{soc.is_f1()} {}

  // On an F4, the regulator, its overdrive and the backup regulator are ready as soon as they are asked for.
  std::uint32_t read(std::uint32_t offset) override {
    if (offset == 0) return control_;
    return is_f1_ ? status_ : status_ | 1U << 14U | (control_ & 0x30000U) | (has_bit(status_, 9) ? 8U : 0U);
  }
  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    offset == 0 ? store(control_, value, mask & ~0x0CU) : store(status_, value, mask & 0x300U);
  }

 private:
  bool is_f1_;
  std::uint32_t control_ = 0;
  std::uint32_t status_ = 0;
};

}  // namespace

std::unique_ptr<Peripheral> make_rcc(Soc& soc) { return std::make_unique<Rcc>(soc); }
std::unique_ptr<Peripheral> make_power_control(Soc& soc) { return std::make_unique<PowerControl>(soc); }

}  // namespace mbconform
