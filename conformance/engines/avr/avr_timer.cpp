// The ATmega328P's data sheet, "8-bit Timer/Counter0" and "16-bit Timer/Counter1". No pin shows their waveforms, and
// nothing is captured.

#include "conformance/engines/avr/avr_bus.h"
#include "conformance/engines/board/counter.h"

namespace mbconform {
namespace {

class AvrTimer final : public Counter {
 public:
  AvrTimer(AvrBus& bus, const PeripheralSpec& spec)
      : Counter{bus.board, spec.bits == 8 ? 0xFFU : 0xFFFFU, true}, bus_{bus}, spec_{spec}, is_wide_{spec.bits != 8} {
    const std::uint32_t base = spec.registers.start;
    add_byte(base, control_a_);
    add_byte(base + 1, control_b_);
    add_byte(spec.mask_at, mask_);
    add_word(base + (is_wide_ ? 4 : 2), count);
    if (is_wide_) add_word(base + 6, capture_);
    for (std::uint32_t channel = 0; channel < channels(); ++channel)
      add_word(is_wide_ ? base + 8 + 2 * channel : base + 3 + channel, compare_values_[channel]);
    bus.registers[spec.flags_at] = {[this] { return read_flags(); },
                                    [this](std::uint8_t value, std::uint8_t mask) { clear_flags(value & mask); }};
    for (unsigned source = 0; source <= channels(); ++source)
      bus.on_entry(spec.interrupts[source], [this, source] { clear_flags(1U << source); });
    if (is_wide_) bus.on_entry(spec.interrupts[channels() + 1], [this] { clear_flags(kCapture); });
  }

 private:
  enum Flag : std::uint8_t { kOverflow = 0x01, kFirstMatch = 0x02, kCapture = 0x20 };
  enum class Top : std::uint8_t { kFixed, kCompareA, kCaptureRegister };
  struct Waveform {
    Shape shape = Shape::kUp;
    Top source = Top::kFixed;
    std::uint32_t fixed_top = 0xFFFF;
    bool overflows_at_top = true;  // CTC overflows only at the largest count.
  };

  [[nodiscard]] unsigned channels() const { return spec_.interrupt_count - (is_wide_ ? 2U : 1U); }

  [[nodiscard]] Waveform waveform() const {
    using enum Top;
    constexpr Shape kRamp = Shape::kUp;
    constexpr Shape kBoth = Shape::kUpAndDown;
    constexpr auto kNarrow = std::to_array<Waveform>({{kRamp, kFixed, 0xFF},
                                                      {kBoth, kFixed, 0xFF},
                                                      {kRamp, kCompareA, 0, false},
                                                      {kRamp, kFixed, 0xFF},
                                                      {kRamp, kFixed, 0xFF},
                                                      {kBoth, kCompareA},
                                                      {kRamp, kFixed, 0xFF},
                                                      {kRamp, kCompareA}});
    constexpr auto kWide = std::to_array<Waveform>({{},
                                                    {kBoth, kFixed, 0xFF},
                                                    {kBoth, kFixed, 0x1FF},
                                                    {kBoth, kFixed, 0x3FF},
                                                    {kRamp, kCompareA, 0, false},
                                                    {kRamp, kFixed, 0xFF},
                                                    {kRamp, kFixed, 0x1FF},
                                                    {kRamp, kFixed, 0x3FF},
                                                    {kBoth, kCaptureRegister},
                                                    {kBoth, kCompareA},
                                                    {kBoth, kCaptureRegister},
                                                    {kBoth, kCompareA},
                                                    {kRamp, kCaptureRegister, 0, false},
                                                    {},
                                                    {kRamp, kCaptureRegister},
                                                    {kRamp, kCompareA}});
    const unsigned mode = (control_a_ & 3U) | (control_b_ >> 1U & 0x0CU);
    return is_wide_ ? kWide[mode] : kNarrow[mode & 7U];
  }

  void configure() {
    constexpr std::array kCoarse{0, 1, 8, 64, 256, 1024, 0, 0};
    constexpr std::array kFine{0, 1, 8, 32, 64, 128, 256, 1024};
    waveform_ = waveform();
    shape = waveform_.shape;
    const std::array tops{waveform_.fixed_top, compare_values_[0], capture_};
    top = tops[static_cast<std::size_t>(waveform_.source)];
    for (std::size_t channel = 0; channel < channels(); ++channel) compares[channel] = compare_values_[channel];
    const Picos period = bus_.cycle() * (spec_.has_fine_prescaler ? kFine : kCoarse)[control_b_ & 7U];
    // The prescaler runs all the time.
    set_tick(period, period > 0s ? board().now() % period : 0s);
    was_beyond_top_ = count > top;
    on_event();
  }

  void change(std::uint32_t& stored, std::uint32_t value) {
    catch_up();
    if (std::exchange(stored, value) == value) return;
    configure();
    board().idle.disturb();
  }

  void add_byte(std::uint32_t address, std::uint32_t& stored) {
    bus_.registers[address] = {[&stored] { return static_cast<std::uint8_t>(stored); },
                               [this, &stored](std::uint8_t value, std::uint8_t) { change(stored, value); }};
  }

  // The high byte goes through a register that all the timer's words share.
  void add_word(std::uint32_t address, std::uint32_t& stored) {
    const auto read_low = [this, &stored] {
      if (&stored == &count) read_count();
      high_byte_ = static_cast<std::uint8_t>(stored >> 8U);
      return static_cast<std::uint8_t>(stored);
    };
    bus_.registers[address] = {read_low, [this, &stored](std::uint8_t value, std::uint8_t) {
                                 change(stored, (is_wide_ ? high_byte_ * 256U : 0U) + value);
                               }};
    if (is_wide_) {
      bus_.registers[address + 1] = {[this] { return high_byte_; },
                                     [this](std::uint8_t value, std::uint8_t) { high_byte_ = value; }};
    }
  }

  void read_count() {
    catch_up();
    note_count_read();
    on_event();
  }

  std::uint8_t read_flags() {
    catch_up();
    is_polled = true;
    on_event();
    return static_cast<std::uint8_t>(flags_);
  }

  void clear_flags(unsigned which) {
    catch_up();
    if ((flags_ & which) != 0) board().idle.disturb();
    flags_ &= ~which;
    on_event();
  }

  void on_match(std::size_t channel) override { flags_ |= unsigned{kFirstMatch} << channel; }

  void on_turn() override {
    const bool is_at_top = shape == Shape::kUp || is_falling;
    if (is_at_top && waveform_.source == Top::kCaptureRegister) flags_ |= kCapture;
    const bool has_passed_the_largest = std::exchange(was_beyond_top_, false) || top == (is_wide_ ? 0xFFFFU : 0xFFU);
    if (shape == Shape::kUp ? waveform_.overflows_at_top || has_passed_the_largest : !is_at_top) flags_ |= kOverflow;
  }

  void on_event() override {
    const unsigned raised = flags_ & mask_;
    for (unsigned source = 0; source <= channels(); ++source)
      bus_.set_line(spec_.interrupts[source], (raised >> source & 1U) != 0);
    if (is_wide_) bus_.set_line(spec_.interrupts[channels() + 1], (raised & kCapture) != 0);
    plan(mask_ | (is_polled ? ~flags_ & 0x2FU : 0U));
  }

  AvrBus& bus_;
  const PeripheralSpec& spec_;
  bool is_wide_;
  Waveform waveform_;
  std::uint32_t control_a_ = 0;
  std::uint32_t control_b_ = 0;
  std::uint32_t mask_ = 0;
  std::uint32_t capture_ = 0;
  std::array<std::uint32_t, 3> compare_values_{};
  unsigned flags_ = 0;
  std::uint8_t high_byte_ = 0;
  bool was_beyond_top_ = false;
};

}  // namespace

std::shared_ptr<void> make_avr_timer(AvrBus& bus, std::size_t index) {
  return std::make_shared<AvrTimer>(bus, bus.board.setup.chip.peripherals[index]);
}

}  // namespace mbconform
