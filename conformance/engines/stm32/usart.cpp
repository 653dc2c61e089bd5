// RM0008, 27, and RM0090, 30.

#include <bit>

#include "conformance/engines/board/transmitter.h"
#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

class Usart final : public Peripheral, public Uart {
 public:
  Usart(Soc& soc, std::size_t index)
      : soc_{soc},
        base_{soc.chip.peripherals[index].registers.start},
        line_{soc.nvic, soc.chip.peripherals[index].interrupts[0]},
        transmitter_{soc.board, *this,
                     [this](bool is_done) {
                       status_ |= is_done ? kTxComplete : 0;
                       update();
                     }},
        idle_{soc.board.timeline.add_alarm([this] {
          status_ |= kIdle;
          update();
        })} {
    soc.board.attach(index, *this);
    soc.dma_clients.emplace_back([this] { update(); });
  }

  [[nodiscard]] bool is_listening() const override { return is_on(kRxEnable) && divisor_ != 0; }

  [[nodiscard]] UartFormat format() const override {
    constexpr std::array kStopBits{1.0, 0.5, 2.0, 1.5};
    const bool oversamples_by_8 = !soc_.is_f1() && has_bit(control_[0], 15);
    const std::uint32_t divisor = oversamples_by_8 ? (divisor_ >> 4U) * 8 + (divisor_ & 7U) : divisor_;
    const bool has_parity = has_bit(control_[0], 10);
    const Parity parity = has_bit(control_[0], 9) ? Parity::kOdd : Parity::kEven;
    // The word's length includes the parity bit.
    return {soc_.clocks.bus_hz_at(base_) / std::max(divisor, 1U),
            (has_bit(control_[0], 12) ? 9 : 8) - (has_parity ? 1 : 0), has_parity ? parity : Parity::kNone,
            kStopBits[field(control_[1], 12, 2)]};
  }

  void on_start_bit() override { idle_.set(kNever); }

  void receive(std::uint8_t byte, LineError error) override {
    const UartFormat own = format();
    idle_.set(soc_.board.now() + transmitter_.character_time());
    if ((status_ & kRxNotEmpty) != 0) {
      status_ |= kOverrun;
      soc_.board.note_overrun(*this);
      return update();
    }
    // The parity bit is read with the data.
    const bool parity_bit =
        own.parity != Parity::kNone && (std::popcount(byte) % 2 == 1) != (own.parity == Parity::kOdd);
    received_ =
        byte | (parity_bit && byte >> own.data_bits == 0 && (own.data_bits == 8 || soc_.board.setup.line_data_bits == 7)
                    ? 1U << own.data_bits
                    : 0);
    status_ |= kRxNotEmpty | (error == LineError::kFraming ? kFramingError : 0) |
               (error == LineError::kOverrun ? kOverrun : 0) |
               (error == LineError::kParity && own.parity != Parity::kNone ? kParityError : 0);
    update();
  }

  std::uint32_t read(std::uint32_t offset) override {
    if (offset == kStatus) return seen_ = status();
    if (offset == kDivisor) return divisor_;
    if (offset != kData) return offset < kFirstControl + 12 ? control_[(offset - kFirstControl) / 4] : 0;
    // Reading the status and then the data clears the flags that were seen.
    const std::uint32_t cleared = status_ & (kRxNotEmpty | (std::exchange(seen_, 0) & (kErrors | kIdle)));
    status_ &= ~cleared;
    if (cleared != 0) update();
    return received_;
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    const bool could_send = is_on(kTxEnable);
    bool has_changed = false;
    if (offset == kStatus) has_changed = store(status_, 0, ~value & mask & (kRxNotEmpty | kTxComplete));
    if (offset == kDivisor) has_changed = store(divisor_, value, mask & 0xFFFFU);
    if (offset >= kFirstControl && offset < kFirstControl + 12)
      has_changed = store(control_[(offset - kFirstControl) / 4], value, mask);
    if (offset == kData && could_send) {
      status_ &= ~kTxComplete;
      transmitter_.write(static_cast<std::uint8_t>(soc_.board.setup.line_data_bits == 7 ? value & 0x7FU : value));
      has_changed = true;
    }
    if (!could_send && is_on(kTxEnable) && divisor_ != 0) transmitter_.send_idle_frame();
    if (has_changed) update();
  }

  void reset() override {
    status_ = kTxComplete;
    divisor_ = 0;
    control_ = {};
    update();
  }

 private:
  enum Register : std::uint8_t { kStatus = 0x00, kData = 0x04, kDivisor = 0x08, kFirstControl = 0x0C };
  // CR1 enables the interrupts of the last four at the places of their flags.
  static constexpr std::uint32_t kParityError = 0x01;
  static constexpr std::uint32_t kFramingError = 0x02;
  static constexpr std::uint32_t kOverrun = 0x08;
  static constexpr std::uint32_t kErrors = 0x0F;
  static constexpr std::uint32_t kIdle = 0x10;
  static constexpr std::uint32_t kRxNotEmpty = 0x20;
  static constexpr std::uint32_t kTxComplete = 0x40;
  static constexpr std::uint32_t kTxEmpty = 0x80;
  static constexpr unsigned kRxEnable = 2;
  static constexpr unsigned kTxEnable = 3;

  [[nodiscard]] bool is_on(unsigned side) const { return has_bit(control_[0], 13) && has_bit(control_[0], side); }
  [[nodiscard]] std::uint32_t status() const { return status_ | (transmitter_.has_room() ? kTxEmpty : 0); }

  void ask_for_dma(bool is_to_memory) {
    for (DmaController* controller : soc_.dma_controllers) {
      if (controller->serve(base_ + kData, is_to_memory)) return;
    }
  }

  void update() {
    const bool receives_by_dma = has_bit(control_[2], 6);
    if (receives_by_dma && (status_ & kRxNotEmpty) != 0) ask_for_dma(true);
    if (has_bit(control_[2], 7) && is_on(kTxEnable) && transmitter_.has_room()) ask_for_dma(false);
    std::uint32_t enabled = control_[0] & (kIdle | kRxNotEmpty | kTxComplete | kTxEmpty);
    enabled |= ((enabled & kRxNotEmpty) != 0 ? kOverrun : 0) | (has_bit(control_[0], 8) ? kParityError : 0) |
               (has_bit(control_[2], 0) && receives_by_dma ? kErrors & ~kParityError : 0);
    line_.set((status() & enabled) != 0);
    soc_.board.idle.disturb();
  }

  Soc& soc_;
  std::uint32_t base_;
  Nvic::Line line_;
  UartTransmitter transmitter_;
  Timeline::Alarm& idle_;
  std::uint32_t status_ = kTxComplete;
  std::uint32_t seen_ = 0;  // When the status was last read.
  std::uint32_t received_ = 0;
  std::uint32_t divisor_ = 0;
  std::array<std::uint32_t, 3> control_{};
};

}  // namespace

std::unique_ptr<Peripheral> make_usart(Soc& soc, std::size_t index) { return std::make_unique<Usart>(soc, index); }

}  // namespace mbconform
