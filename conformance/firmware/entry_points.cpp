#include "conformance/firmware/entry_points.h"

#include <fmt/format.h>

#include "conformance/load/input_error.h"

namespace mbconform {

void EntryPoints::check(const std::string& firmware) const {
  if (main != nullptr) return;
  std::string_view missing;
  if (style() == Style::kWholeFrames && frame == nullptr) {
    missing = "mbc_firmware_receive and mbc_firmware_poll, or else mbc_firmware_frame";
    if (receive != nullptr) missing = "mbc_firmware_poll";
    if (poll != nullptr) missing = "mbc_firmware_receive";
  }
  if (reset == nullptr) {
    missing = receive == nullptr && poll == nullptr && frame == nullptr ? "mbc_firmware_reset or mbc_firmware_main"
                                                                        : "mbc_firmware_reset";
  }
  if (missing.empty()) return;
  throw InputError{fmt::format(
      "{} does not export {}. Define it in the adapter, without 'static', and include <mbconform/firmware.h> there. An "
      "Arduino sketch needs PLATFORM arduino in place of an adapter",
      firmware, missing)};
}

}  // namespace mbconform
