// The ATmega328P's data sheet, "Watchdog Timer".

#include "conformance/engines/avr/avr_bus.h"

namespace mbconform {
namespace {

class AvrWatchdog {
 public:
  AvrWatchdog(AvrBus& bus, const PeripheralSpec& spec) : bus_{bus}, vector_{spec.interrupts[0]} {
    bus.registers[spec.registers.start] = {[this] { return static_cast<std::uint8_t>(control_); },
                                           [this](std::uint8_t value, std::uint8_t) { write(value); }};
    bus.on_watchdog_instruction = [this] { feed(); };
    bus.board.on_watchdog = [this, reset = bus.board.on_watchdog] {
      if ((control_ & kInterruptEnable) == 0 || (control_ & (kFlag | kResetEnable)) == (kFlag | kResetEnable))
        return reset();
      set(control_ | kFlag);
      feed();
    };
    // With both enabled, the second timeout resets.
    bus.on_entry(vector_, [this] {
      set(control_ & ~unsigned{(control_ & kResetEnable) != 0 ? kFlag | kInterruptEnable : kFlag});
    });
  }

 private:
  static constexpr unsigned kResetEnable = 0x08;
  static constexpr unsigned kChangeEnable = 0x10;
  static constexpr unsigned kInterruptEnable = 0x40;
  static constexpr unsigned kFlag = 0x80;
  static constexpr unsigned kPrescaler = 0x27;

  void set(unsigned control) {
    control_ = control;
    bus_.set_line(vector_, (control & (kFlag | kInterruptEnable)) == (kFlag | kInterruptEnable));
    bus_.board.idle.disturb();
  }

  void write(unsigned value) {
    const bool is_unlocked = bus_.board.now() <= std::exchange(unlocked_until_, Picos{-1});
    const unsigned kept = is_unlocked ? 0 : control_ & (kPrescaler | kResetEnable);
    if (!is_unlocked && (value & (kChangeEnable | kResetEnable)) == (kChangeEnable | kResetEnable))
      unlocked_until_ = bus_.board.now() + 5 * bus_.cycle();
    const unsigned before = control_;
    set(kept | (value & (kInterruptEnable | kResetEnable | (is_unlocked ? kPrescaler : 0))) |
        (control_ & ~value & kFlag));
    if (((before ^ control_) & (kPrescaler | kResetEnable)) != 0 || (control_ & kResetEnable) == 0) feed();
  }

  void feed() const {
    const unsigned doublings = (control_ & 7U) | (control_ >> 2U & 8U);
    bus_.board.feed_watchdog((control_ & (kResetEnable | kInterruptEnable)) != 0 ? Picos{16ms} * (1 << doublings)
                                                                                 : kNever);
  }

  AvrBus& bus_;
  std::uint8_t vector_;
  unsigned control_ = 0;
  Picos unlocked_until_{-1};
};

}  // namespace

std::shared_ptr<void> make_avr_watchdog(AvrBus& bus, std::size_t index) {
  return std::make_shared<AvrWatchdog>(bus, bus.board.setup.chip.peripherals[index]);
}

}  // namespace mbconform
