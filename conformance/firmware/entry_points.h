#pragma once

#include <mbconform/firmware.h>

#include <string>

namespace mbconform {

// A firmware's functions. Those that it lacks are null.
struct EntryPoints {
  decltype(&mbc_firmware_reset) reset = nullptr;
  decltype(&mbc_firmware_receive) receive = nullptr;
  decltype(&mbc_firmware_poll) poll = nullptr;
  decltype(&mbc_firmware_frame) frame = nullptr;

  [[nodiscard]] bool takes_bytes() const { return receive != nullptr && poll != nullptr; }
  // Throws an InputError that names what `firmware` lacks.
  void check(const std::string& firmware) const;
};

// Loads a shared library into this process for good. Throws an InputError.
EntryPoints load_firmware(const std::string& path);

}  // namespace mbconform
