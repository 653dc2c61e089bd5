// The ATmega328P's data sheet, "I/O-Ports". Nothing is wired to a pin, so it reads as its output or its pull-up.

#include "conformance/engines/avr/avr_bus.h"

namespace mbconform {
namespace {

class AvrPort {
 public:
  AvrPort(AvrBus& bus, std::size_t index) : board_{bus.board}, index_{index} {
    const std::uint32_t base = board_.setup.chip.peripherals[index].registers.start;
    bus.registers[base] = {[this] { return output_; },
                           [this](std::uint8_t value, std::uint8_t mask) {
                             output_ = static_cast<std::uint8_t>(output_ ^ (value & mask));
                             update();
                           }};
    bus.add_plain(base + 1, directions_, [this] { update(); });
    bus.add_plain(base + 2, output_, [this] { update(); });
  }

 private:
  void update() {
    board_.set_pins(index_, output_ & directions_);
    board_.idle.disturb();
  }

  Board& board_;
  std::size_t index_;
  std::uint8_t directions_ = 0;
  std::uint8_t output_ = 0;
};

}  // namespace

std::shared_ptr<void> make_avr_port(AvrBus& bus, std::size_t index) { return std::make_shared<AvrPort>(bus, index); }

}  // namespace mbconform
