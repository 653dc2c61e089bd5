// RM0008, 9.2, and RM0090, 8.4. Nothing is wired to a pin, so it reads as its output or its pull.

#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

class Gpio final : public Peripheral {
 public:
  Gpio(const Soc& soc, std::size_t index)
      : board_{soc.board}, index_{index}, is_f1_{soc.is_f1()}, input_at_{is_f1_ ? 2U : 4U} {
    clear();
  }

  std::uint32_t read(std::uint32_t offset) override {
    const std::size_t index = offset / 4;
    if (index == input_at_) return (output() & (is_f1_ ? 0xFFFFU : outputs_)) | (pull_ups_ & ~outputs_);
    return index < words_.size() ? words_[index] : 0;
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    const std::size_t index = offset / 4;
    value &= mask;
    bool has_changed = false;
    if (index == input_at_ + 2) {
      // Setting a pin outranks resetting it.
      has_changed = store(output(), value, (value | value >> 16U) & 0xFFFFU);
    } else if (is_f1_ && index == input_at_ + 3) {
      has_changed = store(output(), 0, value & 0xFFFFU);
    } else if (index < words_.size()) {
      has_changed = store(words_[index], value, mask);
      if (has_changed && index < input_at_) read_modes();
    }
    if (has_changed) show();
  }

  void reset() override {
    clear();
    show();
  }

 private:
  std::uint32_t& output() { return words_[input_at_ + 1]; }

  void clear() {
    words_ = {};
    if (is_f1_) words_[0] = words_[1] = 0x44444444;
    read_modes();
  }

  void read_modes() {
    outputs_ = pull_ups_ = 0;
    for (unsigned pin = 0; pin < 16; ++pin) {
      const std::uint32_t f1_mode = field(words_[pin / 8], pin % 8 * 4, 4);
      const bool is_an_output = is_f1_ ? (f1_mode & 3U) != 0 && f1_mode < 8 : field(words_[0], 2 * pin, 2) == 1;
      outputs_ |= is_an_output ? 1U << pin : 0;
      pull_ups_ |= !is_f1_ && field(words_[3], 2 * pin, 2) == 1 ? 1U << pin : 0;
    }
  }

  void show() {
    board_.set_pins(index_, output() & outputs_);
    board_.idle.disturb();
  }

  Board& board_;
  std::size_t index_;
  bool is_f1_;
  std::size_t input_at_;  // IDR's index. ODR, BSRR and an F1's BRR follow it.
  std::array<std::uint32_t, 10> words_{};
  std::uint32_t outputs_ = 0;
  std::uint32_t pull_ups_ = 0;
};

}  // namespace

std::unique_ptr<Peripheral> make_gpio(Soc& soc, std::size_t index) { return std::make_unique<Gpio>(soc, index); }

}  // namespace mbconform
