#include "core/framing/checksum.h"

#include <atomic>

#include "core/base/lanes.h"
#include "core/checksum/crc_multiplied.h"
#include "core/checksum/crc_sliced.h"
#include "core/framing/crc_paths.h"

namespace mbconform {
namespace {

std::uint16_t choose_crc_path(Bytes bytes);

// The first call replaces it. So later calls test nothing, and crc16() works during static initialisation too.
constinit std::atomic<std::uint16_t (*)(Bytes)> chosen_crc_path{choose_crc_path};

std::uint16_t choose_crc_path(Bytes bytes) {
  const auto fastest = crc_paths().back().compute;
  chosen_crc_path.store(fastest, std::memory_order_relaxed);
  return fastest(bytes);
}

}  // namespace

std::span<const CrcPath> crc_paths() {
  static std::array<CrcPath, 1 + crc::kMostMultipliedPaths> paths{CrcPath{"sliced", crc::sliced}};
  static const std::span<const CrcPath> usable = [] {
    const std::span<const CrcPath> multiplied = crc::multiplied_paths();
    return std::span{paths.begin(), std::copy(multiplied.begin(), multiplied.end(), paths.begin() + 1)};
  }();
  return usable;
}

std::uint16_t crc16(Bytes bytes) {
  return crc::is_short(bytes) ? crc::of_short_frame(bytes) : chosen_crc_path.load(std::memory_order_relaxed)(bytes);
}

std::uint8_t lrc(Bytes bytes) {
  // Only the sum's low byte matters, so sixteen sums of a byte each can run side by side.
  unsigned sum = 0;
  if (bytes.size() >= sizeof(ByteLanes)) {
    ByteLanes sums{};
    for (; bytes.size() >= sizeof sums; bytes = bytes.subspan(sizeof sums)) sums += load<ByteLanes>(bytes.data());
    for (std::size_t lane = 0; lane < sizeof sums; ++lane) sum += sums[lane];
  }
  for (const unsigned byte : bytes) sum += byte;
  return low_byte(0U - sum);
}

}  // namespace mbconform
