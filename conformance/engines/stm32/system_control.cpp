// The ARMv7-M Architecture Reference Manual, B3: the system control space, with SysTick and the NVIC; and C1.8, the
// DWT.

#include "conformance/engines/board/counter.h"
#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

class SysTick final : public Counter {
 public:
  explicit SysTick(Soc& soc) : Counter{soc.board, 0xFFFFFF, false}, soc_{soc} {
    shape = Shape::kDown;
    top = 0;
    compares[0] = 0;
  }

  std::uint32_t read(std::uint32_t offset) {
    catch_up();
    if (offset == kControl) is_polled = true;
    if (offset == kValue) note_count_read();
    on_event();
    if (offset != kControl) return offset == kReload ? top : (offset == kValue ? count : 0);
    if (has_counted_) board().idle.disturb();
    return control_ | (std::exchange(has_counted_, false) ? 1U << 16U : 0);
  }

  void write(std::uint32_t offset, std::uint32_t value) {
    catch_up();
    if (offset == kControl) control_ = value & 7U;
    if (offset == kReload) top = value & 0xFFFFFFU;
    if (offset == kValue) count = 0;
    has_counted_ = has_counted_ && offset != kValue;
    follow_clock();
    board().idle.disturb();
  }

  void follow_clock() {
    catch_up();
    const bool runs = has_bit(control_, 0) && (top != 0 || count != 0);
    set_tick(runs ? period_of(soc_.clocks.core_hz / (has_bit(control_, 2) ? 1 : 8)) : 0s);
    on_event();
  }

 private:
  enum Register : std::uint8_t { kControl = 0x10, kReload = 0x14, kValue = 0x18 };

  void on_match(std::size_t /*channel*/) override {
    has_counted_ = true;
    if (has_bit(control_, 1)) soc_.nvic.set_pending(Nvic::kSysTick, true);
  }
  void on_turn() override {}
  void on_event() override { plan(has_bit(control_, 1) || is_polled ? 2 : 0); }

  Soc& soc_;
  std::uint32_t control_ = 0;
  bool has_counted_ = false;
};

class SystemControl final : public Peripheral {
 public:
  explicit SystemControl(Soc& soc) : soc_{soc}, nvic_{soc.nvic}, tick_{soc} {
    plain_[kCpuId] = soc.is_f1() ? 0x411FC231 : 0x410FC241;
    plain_[kConfiguration] = 0x200;
    plain_[kFloatingPointContext] = 0xC0000000;
  }

  std::uint32_t read(std::uint32_t offset) override {
    if (offset >= kSysTick && offset < kSysTick + 16) return tick_.read(offset);
    if (offset >= kSetEnable && offset < kPriorities) return read_bits(offset);
    if (const unsigned first = first_with_priority_at(offset); first != 0) {
      std::uint32_t word = 0;
      for (unsigned byte = 0; byte < 4; ++byte) word |= std::uint32_t{nvic_.priority(first + byte)} << (8 * byte);
      return word;
    }
    if (offset == kState) {
      return nvic_.running() | nvic_.candidate() << 12U | (nvic_.is_pending(Nvic::kSysTick) ? 1U << 26U : 0) |
             (nvic_.is_pending(Nvic::kPendSv) ? 1U << 28U : 0);
    }
    if (offset == kVectorTable) return soc_.vector_table;
    return offset == kResetControl ? 0xFA050000 | nvic_.grouping() << 8U : plain_[offset];
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    value &= mask;
    if (offset >= kSysTick && offset < kSysTick + 16) return tick_.write(offset, value);
    soc_.board.idle.disturb();
    if (offset >= kSetEnable && offset < kPriorities) return write_bits(offset, value);
    if (const unsigned first = first_with_priority_at(offset); first != 0) {
      for (unsigned byte = 0; byte < 4; ++byte) {
        if (has_bit(mask, 8 * byte)) nvic_.set_priority(first + byte, value >> (8 * byte));
      }
    }
    if (offset == kState) write_state(value);
    if (offset == kVectorTable) soc_.vector_table = value & ~0x7FU;
    if (offset == kResetControl && value >> 16U == 0x05FA) write_reset_control(value);
    if (offset == kSleepControl) soc_.sleeps_on_exit = has_bit(value, 1);
    if (offset == kTrigger && Nvic::kFirstIrq + value < Nvic::kCount) nvic_.set_pending(Nvic::kFirstIrq + value, true);
    store(plain_[offset], value, mask);
  }

  void on_new_clocks() override { tick_.follow_clock(); }

 private:
  enum Register : std::uint16_t {
    kSysTick = 0x010,
    kSetEnable = 0x100,
    kPriorities = 0x400,
    kCpuId = 0xD00,
    kState = 0xD04,
    kVectorTable = 0xD08,
    kResetControl = 0xD0C,
    kSleepControl = 0xD10,
    kConfiguration = 0xD14,
    kSystemPriorities = 0xD18,
    kTrigger = 0xF00,
    kFloatingPointContext = 0xF34,
  };
  // They follow each other from kSetEnable, 0x80 apart.
  enum class Bits : std::uint8_t { kSetEnable, kClearEnable, kSetPending, kClearPending, kActive };

  static unsigned first_with_priority_at(std::uint32_t offset) {
    if (offset >= kSystemPriorities && offset < kSystemPriorities + 12) return 4 + offset - kSystemPriorities;
    return offset >= kPriorities && offset < kPriorities + Nvic::kCount - Nvic::kFirstIrq
               ? Nvic::kFirstIrq + offset - kPriorities
               : 0;
  }

  template <class Visit>
  static void for_each_bit(std::uint32_t offset, Visit visit) {
    const unsigned first = Nvic::kFirstIrq + 8 * (offset % 0x80);
    for (unsigned bit = 0; bit < 32 && first + bit < Nvic::kCount; ++bit)
      visit(static_cast<Bits>((offset - kSetEnable) / 0x80), bit, first + bit);
  }

  std::uint32_t read_bits(std::uint32_t offset) {
    std::uint32_t word = 0;
    for_each_bit(offset, [&](Bits kind, unsigned bit, unsigned number) {
      const bool is_set = kind <= Bits::kClearEnable
                              ? nvic_.is_enabled(number)
                              : (kind == Bits::kActive ? nvic_.is_active(number) : nvic_.is_pending(number));
      word |= is_set ? 1U << bit : 0;
    });
    return word;
  }

  void write_bits(std::uint32_t offset, std::uint32_t value) {
    for_each_bit(offset, [&](Bits kind, unsigned bit, unsigned number) {
      if (!has_bit(value, bit) || kind >= Bits::kActive) return;
      kind <= Bits::kClearEnable ? nvic_.set_enabled(number, kind == Bits::kSetEnable)
                                 : nvic_.set_pending(number, kind == Bits::kSetPending);
    });
  }

  void write_state(std::uint32_t value) {
    if (has_bit(value, 31)) nvic_.set_pending(Nvic::kNmi, true);
    if (field(value, 27, 2) != 0) nvic_.set_pending(Nvic::kPendSv, has_bit(value, 28));
    if (field(value, 25, 2) != 0) nvic_.set_pending(Nvic::kSysTick, has_bit(value, 26));
  }

  void write_reset_control(std::uint32_t value) {
    nvic_.set_grouping(field(value, 8, 3));
    if (has_bit(value, 2)) soc_.board.stop(ChipStop::Kind::kSoftwareReset);
  }

  Soc& soc_;
  Nvic& nvic_;
  SysTick tick_;
  std::map<std::uint32_t, std::uint32_t> plain_;
};

class CycleCounter final : public Peripheral, private Counter {
 public:
  explicit CycleCounter(Soc& soc) : Counter{soc.board, 0xFFFFFFFF, false}, soc_{soc} {}

  std::uint32_t read(std::uint32_t offset) override {
    catch_up();
    if (offset == kCount) note_count_read();
    return offset == kCount ? count : (offset == 0 ? control_ : 0);
  }
  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    catch_up();
    if (offset <= kCount) store(offset == kCount ? count : control_, value, mask);
    on_new_clocks();
  }
  void on_new_clocks() override {
    catch_up();
    set_tick(has_bit(control_, 0) ? period_of(soc_.clocks.core_hz) : 0s);
  }

 private:
  static constexpr std::uint32_t kCount = 4;

  void on_match(std::size_t /*channel*/) override {}
  void on_turn() override {}
  void on_event() override { plan(0); }

  Soc& soc_;
  std::uint32_t control_ = 0x40000000;
};

}  // namespace

std::unique_ptr<Peripheral> make_system_control(Soc& soc) { return std::make_unique<SystemControl>(soc); }
std::unique_ptr<Peripheral> make_cycle_counter(Soc& soc) { return std::make_unique<CycleCounter>(soc); }

}  // namespace mbconform
