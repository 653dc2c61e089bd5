// PM0075, 3, and RM0090, 3.9. Erasing and programming take no time.

#include "conformance/engines/stm32/soc.h"

namespace mbconform {
namespace {

class FlashInterface final : public Peripheral {
 public:
  explicit FlashInterface(Soc& soc)
      : soc_{soc}, lock_{soc.is_f1() ? 1U << 7U : 1U << 31U}, start_{soc.is_f1() ? 1U << 6U : 1U << 16U} {
    registers_[kControl] = lock_;
    if (!soc.is_f1()) registers_[0x14] = 0x0FFFAAED;
  }

  std::uint32_t read(std::uint32_t offset) override { return registers_[offset]; }

  void write(std::uint32_t offset, std::uint32_t value, std::uint32_t mask) override {
    constexpr std::uint32_t kSecondKey = 0xCDEF89AB;
    std::uint32_t& control = registers_[kControl];
    soc_.board.idle.disturb();
    if (offset == kKey && value == kSecondKey) control &= ~lock_;
    if (offset == kStatus) registers_[kStatus] &= ~(value & mask);
    if (offset == kKey || offset == kStatus || (offset == kControl && (control & lock_) != 0)) return;
    store(registers_[offset], value, mask);
    soc_.is_flash_writable = has_bit(control, 0);
    // An F1 flags the end of each operation.
    if (soc_.is_f1() && offset == kControl && (control & (start_ | 1U)) != 0) registers_[kStatus] |= 0x20U;
    if ((control & start_) == 0) return;
    control &= ~start_;
    if (has_bit(control, 1)) erase(soc_.is_f1() ? page() : sector(field(control, 3, 5)));
  }

 private:
  enum Register : std::uint8_t { kKey = 0x04, kStatus = 0x0C, kControl = 0x10, kF1Address = 0x14 };

  // Both count from the start of the flash. An F103 with more than 128 KiB has pages of 2 KiB, and keeps its data at
  // the end.
  MemoryRegion page() {
    const std::uint32_t size = registers_[kF1Address] - soc_.chip.flash.start >= 0x20000 ? 0x800 : 0x400;
    return {(registers_[kF1Address] - soc_.chip.flash.start) / size * size, size};
  }
  static MemoryRegion sector(std::uint32_t number) {
    const std::uint32_t bank = number / 16 * 0x100000;
    number %= 16;
    if (number <= 4) return {bank + number * 0x4000, number == 4 ? 0x10000U : 0x4000U};
    return {bank + (number - 4) * 0x20000, 0x20000};
  }

  void erase(MemoryRegion region) const {
    if (region.start < soc_.flash.size() && region.end() <= soc_.flash.size())
      std::fill_n(&soc_.flash[region.start], region.size, 0xFF);
  }

  Soc& soc_;
  std::uint32_t lock_;
  std::uint32_t start_;
  std::map<std::uint32_t, std::uint32_t> registers_;
};

}  // namespace

std::unique_ptr<Peripheral> make_flash_interface(Soc& soc) { return std::make_unique<FlashInterface>(soc); }

}  // namespace mbconform
