#pragma once

#include <bit>
#include <memory>

#include "conformance/engines/board/board.h"

namespace mbconform {

// An AVR's I/O registers and interrupt lines, as its peripherals see them.
class AvrBus {
 public:
  struct Register {
    std::function<std::uint8_t()> read;
    // `mask` has the bits that the instruction names. SBI and CBI leave the others alone.
    std::function<void(std::uint8_t value, std::uint8_t mask)> write;
  };

  explicit AvrBus(Board& given) : board{given} {}

  Board& board;
  std::map<std::uint32_t, Register> registers;
  std::function<void()> on_watchdog_instruction;

  // A register that only holds what is written. `on_change` is called after that has changed.
  void add_plain(std::uint32_t address, std::uint8_t& stored, const std::function<void()>& on_change) {
    registers[address] = {[&stored] { return stored; },
                          [&stored, on_change](std::uint8_t value, std::uint8_t /*mask*/) {
                            if (std::exchange(stored, value) != value) on_change();
                          }};
  }

  // The hardware clears some flags when their handler begins.
  void on_entry(std::uint8_t vector, std::function<void()> action) { on_entry_[vector % 64] = std::move(action); }
  void set_line(std::uint8_t vector, bool is_raised) {
    const std::uint64_t bit = std::uint64_t{1} << (vector % 64U);
    pending_ = is_raised ? pending_ | bit : pending_ & ~bit;
  }
  [[nodiscard]] bool has_pending() const { return pending_ != 0; }
  // Returns the most urgent vector.
  unsigned take_pending() {
    const auto vector = static_cast<unsigned>(std::countr_zero(pending_));
    if (on_entry_[vector]) on_entry_[vector]();
    return vector;
  }

  [[nodiscard]] Picos cycle() const { return period_of(board.setup.chip.clock_hz); }

 private:
  std::uint64_t pending_ = 0;
  std::array<std::function<void()>, 64> on_entry_;
};

// simavr has these too. But its UART is a character late and has no errors, and its timers lose their count and flags.
std::shared_ptr<void> make_avr_uart(AvrBus& bus, std::size_t index);
std::shared_ptr<void> make_avr_timer(AvrBus& bus, std::size_t index);
std::shared_ptr<void> make_avr_port(AvrBus& bus, std::size_t index);
std::shared_ptr<void> make_avr_watchdog(AvrBus& bus, std::size_t index);

}  // namespace mbconform
