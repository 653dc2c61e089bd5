#include "core/framing/checksum.h"

#include "core/base/lanes.h"
#include "core/checksum/crc_paths.h"

namespace mbconform {
namespace {

std::uint16_t choose_crc_path(Bytes bytes) {
  const auto fastest = crc_paths().back().compute;
  crc::chosen_path.store(fastest, std::memory_order_relaxed);
  return fastest(bytes);
}

}  // namespace

constinit decltype(crc::chosen_path) crc::chosen_path{choose_crc_path};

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
