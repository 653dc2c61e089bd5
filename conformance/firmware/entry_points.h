#pragma once

#include <mbconform/firmware.h>

#include <string>

namespace mbconform {

// A firmware's functions. Those that it lacks are null.
struct EntryPoints {
  enum class Style : std::uint8_t { kInterrupts, kWholeFrames, kMainLoop };

  decltype(&mbc_firmware_reset) reset = nullptr;
  decltype(&mbc_firmware_receive) receive = nullptr;
  decltype(&mbc_firmware_poll) poll = nullptr;
  decltype(&mbc_firmware_frame) frame = nullptr;
  decltype(&mbc_firmware_main) main = nullptr;
  decltype(&mbc_firmware_set) set = nullptr;

  [[nodiscard]] Style style() const {
    if (main != nullptr) return Style::kMainLoop;
    return receive != nullptr && poll != nullptr ? Style::kInterrupts : Style::kWholeFrames;
  }
  // Throws an InputError that names what `firmware` lacks.
  void check(const std::string& firmware) const;
};

}  // namespace mbconform
