// RM0008, 14, 15 and 17, and RM0090, 17 to 20: the time base and its compares. No pin shows their waveforms.

#include "conformance/engines/board/counter.h"
#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

class Timer final : public Peripheral, private Counter {
 public:
  Timer(Soc& soc, const PeripheralSpec& spec)
      : Counter{soc.board, largest_of(spec), false},
        soc_{soc},
        base_{spec.registers.start},
        width_mask_{largest_of(spec)},
        update_line_{soc.nvic, spec.interrupts[0]},
        compare_line_{soc.nvic, spec.interrupts[spec.interrupt_count > 1 ? 1 : 0]} {
    words_[kReload] = width_mask_;
  }

  std::uint32_t read(std::uint32_t offset) override {
    const std::size_t index = offset / 4;
    if (index == kStatus || index == kCount || index == kControl) {
      catch_up();
      is_polled = is_polled || index != kCount;
      if (index == kCount) note_count_read();
      on_event();
    }
    return index == kCount ? count : (index < words_.size() ? words_[index] : 0);
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    const std::size_t index = offset / 4;
    if (index >= words_.size()) return;
    catch_up();
    bool has_changed = true;
    if (index == kStatus) {
      has_changed = store(words_[kStatus], 0, ~value & mask);
    } else if (index == kEvents) {
      generate(value & mask);
    } else {
      has_changed = store(index == kCount ? count : words_[index], value,
                          mask & (index >= kCount && index != kPrescaler ? width_mask_ : 0xFFFFU));
    }
    if (!has_changed) return on_event();
    // Its count would come from another timer, or from a pin.
    if (index == kSlaveMode && field(words_[kSlaveMode], 0, 3) >= 5) board().note_missing_feature(base_ + offset);
    if (index != kStatus) configure();
    on_event();
    board().idle.disturb();
  }

  void reset() override {
    catch_up();
    words_ = {};
    words_[kReload] = width_mask_;
    count = prescaler_ = repeats_left_ = 0;
    on_new_clocks();
  }

  void on_new_clocks() override {
    catch_up();
    configure();
    on_event();
  }

 private:
  // The registers, by index.
  static constexpr std::size_t kControl = 0;
  static constexpr std::size_t kSlaveMode = 2;
  static constexpr std::size_t kEnables = 3;
  static constexpr std::size_t kStatus = 4;
  static constexpr std::size_t kEvents = 5;
  static constexpr std::size_t kFirstMode = 6;
  static constexpr std::size_t kCount = 9;
  static constexpr std::size_t kPrescaler = 10;
  static constexpr std::size_t kReload = 11;
  static constexpr std::size_t kRepeats = 12;
  static constexpr std::size_t kFirstCompare = 13;
  enum ControlBit : std::uint8_t {
    kRuns,
    kNoUpdates,
    kFlagsOnlyOverflows,
    kOnePulse,
    kCountsDown,
    kCentred,
    kBuffersReload = 7
  };

  static std::uint32_t largest_of(const PeripheralSpec& spec) { return spec.bits == 32 ? 0xFFFFFFFF : 0xFFFF; }
  [[nodiscard]] bool has(ControlBit bit) const { return has_bit(words_[kControl], bit); }

  void configure() {
    shape =
        field(words_[kControl], kCentred, 2) != 0 ? Shape::kUpAndDown : (has(kCountsDown) ? Shape::kDown : Shape::kUp);
    if (!has(kBuffersReload)) top = words_[kReload];
    for (unsigned channel = 0; channel < compares.size(); ++channel) {
      const bool is_an_input = field(words_[kFirstMode + channel / 2], channel % 2 * 8, 2) != 0;
      compares[channel] = is_an_input ? std::nullopt : std::optional{words_[kFirstCompare + channel]};
    }
    // An encoder has no shaft to turn it.
    const std::uint32_t slave_mode = field(words_[kSlaveMode], 0, 3);
    const bool runs = has(kRuns) && top != 0 && (slave_mode == 0 || slave_mode == 4);
    set_tick(runs ? period_of(soc_.clocks.timer_hz_at(base_) / (prescaler_ + 1)) : 0s);
  }

  void load_buffers() {
    prescaler_ = words_[kPrescaler];
    top = words_[kReload];
    repeats_left_ = words_[kRepeats] & 0xFFU;
  }

  void generate(std::uint32_t events) {
    words_[kStatus] |= events & 0x1EU;
    if (!has_bit(events, 0)) return;
    if (!has(kNoUpdates)) load_buffers();
    if (!has(kNoUpdates) && !has(kFlagsOnlyOverflows)) words_[kStatus] |= 1U;
    is_falling = false;
    count = shape == Shape::kDown ? top : 0;
    // The prescaler begins again too.
    set_tick(0s);
  }

  void on_match(std::size_t channel) override { words_[kStatus] |= 2U << channel; }

  void on_turn() override {
    if (has(kNoUpdates) || repeats_left_-- > 0) return;
    const bool has_new_settings = has(kOnePulse) || prescaler_ != words_[kPrescaler] || top != words_[kReload];
    load_buffers();
    words_[kStatus] |= 1U;
    if (has(kOnePulse)) words_[kControl] &= ~1U;
    if (has_new_settings) configure();
  }

  void on_event() override {
    const std::uint32_t raised = words_[kStatus] & words_[kEnables];
    update_line_.set((raised & 1U) != 0);
    compare_line_.set((raised & 0x1EU) != 0);
    plan((words_[kEnables] | (is_polled ? ~words_[kStatus] | 1U : 0)) & 0x1FU);
  }

  Soc& soc_;
  std::uint32_t base_;
  std::uint32_t width_mask_;
  Nvic::Line update_line_;
  Nvic::Line compare_line_;
  std::array<std::uint32_t, 21> words_{};
  std::uint32_t prescaler_ = 0;  // As it was at the last update.
  std::uint32_t repeats_left_ = 0;
};

}  // namespace

std::unique_ptr<Peripheral> make_timer(Soc& soc, std::size_t index) {
  return std::make_unique<Timer>(soc, soc.chip.peripherals[index]);
}

}  // namespace mbconform
