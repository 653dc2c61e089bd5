// RM0008, 19, and RM0090, 21: the independent watchdog.

#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

class IndependentWatchdog final : public Peripheral {
 public:
  explicit IndependentWatchdog(const Soc& soc) : board_{soc.board}, tick_{period_of(soc.is_f1() ? 40'000 : 32'000)} {}

  std::uint32_t read(std::uint32_t offset) override {
    return offset == kPrescaler ? prescaler_ : (offset == kReload ? reload_ : 0);
  }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    value &= mask;
    if (offset == kPrescaler && is_unlocked_) prescaler_ = value & 7U;
    if (offset == kReload && is_unlocked_) reload_ = value & 0xFFFU;
    if (offset != kKey) return;
    is_unlocked_ = value == 0x5555;
    is_running_ = is_running_ || value == 0xCCCC;
    if (is_running_ && (value == 0xCCCC || value == 0xAAAA))
      board_.feed_watchdog(tick_ * (4 << std::min(prescaler_, 6U)) * (reload_ + 1));
  }

 private:
  enum Register : std::uint8_t { kKey = 0, kPrescaler = 4, kReload = 8 };

  Board& board_;
  Picos tick_;
  std::uint32_t prescaler_ = 0;
  std::uint32_t reload_ = 0xFFF;
  bool is_unlocked_ = false;
  bool is_running_ = false;
};

}  // namespace

std::unique_ptr<Peripheral> make_independent_watchdog(Soc& soc) { return std::make_unique<IndependentWatchdog>(soc); }

}  // namespace mbconform
