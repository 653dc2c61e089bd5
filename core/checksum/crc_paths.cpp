#include "core/checksum/crc_paths.h"

#include "core/checksum/crc_multiplied.h"
#include "core/checksum/crc_sliced.h"

namespace mbconform {

std::span<const CrcPath> crc_paths() {
  static std::array<CrcPath, 1 + crc::kMostMultipliedPaths> paths{CrcPath{"sliced", crc::sliced}};
  static const std::span<const CrcPath> usable = [] {
    const std::span<const CrcPath> multiplied = crc::multiplied_paths();
    return std::span{paths.begin(), std::copy(multiplied.begin(), multiplied.end(), paths.begin() + 1)};
  }();
  return usable;
}

}  // namespace mbconform
