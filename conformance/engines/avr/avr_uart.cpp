// The ATmega328P's data sheet, "USART0".

#include "conformance/engines/avr/avr_bus.h"
#include "conformance/engines/board/transmitter.h"

namespace mbconform {
namespace {

class AvrUart final : public Uart {
 public:
  AvrUart(AvrBus& bus, std::size_t index)
      : bus_{bus}, spec_{bus.board.setup.chip.peripherals[index]}, transmitter_{bus.board, *this, [this](bool is_done) {
                                                                                  is_complete_ =
                                                                                      is_complete_ || is_done;
                                                                                  update();
                                                                                }} {
    const std::uint32_t base = spec_.registers.start;
    const auto changed = [this] { update(); };
    bus.registers[base] = {[this] { return status(); },
                           [this](std::uint8_t value, std::uint8_t) { write_status(value); }};
    bus.add_plain(base + 1, control_b_, changed);
    bus.add_plain(base + 2, control_c_, changed);
    bus.add_plain(base + 4, divisor_low_, changed);
    bus.add_plain(base + 5, divisor_high_, changed);
    bus.registers[base + 6] = {[this] { return read_data(); },
                               [this](std::uint8_t value, std::uint8_t) { write_data(value); }};
    bus.on_entry(spec_.interrupts[2], [this] { write_status(mode_ | kTxComplete); });
    bus.board.attach(index, *this);
  }

  [[nodiscard]] bool is_listening() const override { return (control_b_ & kRxEnable) != 0; }

  [[nodiscard]] UartFormat format() const override {
    const unsigned divisor = ((divisor_high_ & 0x0FU) << 8U | divisor_low_) + 1;
    constexpr std::array kParities{Parity::kNone, Parity::kNone, Parity::kEven, Parity::kOdd};
    return {bus_.board.setup.chip.clock_hz / (((mode_ & kDoubleSpeed) != 0 ? 8.0 : 16.0) * divisor),
            (control_b_ & kNineBits) != 0 ? 9 : 5 + (control_c_ >> 1 & 3), kParities[control_c_ >> 4U & 3U],
            (control_c_ & 8U) != 0 ? 2.0 : 1.0};
  }

  // Two characters wait in the buffer, and a third in the shift register until the next one begins.
  void on_start_bit() override {
    if (received_.size() < 3) return;
    received_.pop_back();
    has_lost_one_ = true;
    bus_.board.note_overrun(*this);
  }

  void receive(std::uint8_t byte, LineError error) override {
    unsigned flags = std::exchange(has_lost_one_, false) || error == LineError::kOverrun ? unsigned{kOverrun} : 0U;
    if (error == LineError::kFraming) flags |= kFramingError;
    if (error == LineError::kParity && format().parity != Parity::kNone) flags |= kParityError;
    received_.emplace_back(byte, flags);
    update();
  }

 private:
  enum Status : std::uint8_t {
    kDoubleSpeed = 0x02,
    kParityError = 0x04,
    kOverrun = 0x08,
    kFramingError = 0x10,
    kDataEmpty = 0x20,
    kTxComplete = 0x40,
    kRxComplete = 0x80
  };
  // The three interrupts are enabled at the places of their flags.
  enum Control : std::uint8_t { kNineBits = 0x04, kTxEnable = 0x08, kRxEnable = 0x10 };

  [[nodiscard]] std::uint8_t status() const {
    return static_cast<std::uint8_t>(mode_ | (received_.empty() ? 0U : kRxComplete | received_.front().second) |
                                     (is_complete_ ? unsigned{kTxComplete} : 0U) |
                                     (transmitter_.has_room() ? unsigned{kDataEmpty} : 0U));
  }

  void write_status(unsigned value) {
    mode_ = value & 3U;
    is_complete_ = is_complete_ && (value & kTxComplete) == 0;
    update();
  }

  std::uint8_t read_data() {
    if (received_.empty()) return last_read_;
    last_read_ = received_.front().first;
    received_.pop_front();
    update();
    return last_read_;
  }

  void write_data(std::uint8_t byte) {
    if ((control_b_ & kTxEnable) != 0 && transmitter_.has_room()) transmitter_.write(byte);
    update();
  }

  void update() {
    if (!is_listening()) received_.clear();
    const unsigned raised = status() & control_b_;
    bus_.set_line(spec_.interrupts[0], (raised & kRxComplete) != 0);
    bus_.set_line(spec_.interrupts[1], (raised & kDataEmpty) != 0);
    bus_.set_line(spec_.interrupts[2], (raised & kTxComplete) != 0);
    bus_.board.idle.disturb();
  }

  AvrBus& bus_;
  const PeripheralSpec& spec_;
  UartTransmitter transmitter_;
  std::deque<std::pair<std::uint8_t, unsigned>> received_;  // Each with its error flags.
  unsigned mode_ = 0;
  std::uint8_t control_b_ = 0;
  std::uint8_t control_c_ = 0x06;
  std::uint8_t divisor_low_ = 0;
  std::uint8_t divisor_high_ = 0;
  std::uint8_t last_read_ = 0;
  bool is_complete_ = false;
  bool has_lost_one_ = false;
};

}  // namespace

std::shared_ptr<void> make_avr_uart(AvrBus& bus, std::size_t index) { return std::make_shared<AvrUart>(bus, index); }

}  // namespace mbconform
