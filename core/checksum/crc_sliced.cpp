#include "core/checksum/crc_sliced.h"

#include <utility>

#include "core/checksum/crc_algebra.h"

namespace mbconform::crc {
namespace {

// [n][byte]: what the byte adds to the CRC when n more bytes follow it.
constexpr auto kShareOfByte = [] {
  std::array<std::array<std::uint16_t, 256>, kSliceSize> shares{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    std::uint16_t share = low_byte(byte);
    for (auto& row : shares) row[byte] = share = shifted_out(share, 8);
  }
  return shares;
}();

template <std::size_t... Index>
unsigned shares_of([[maybe_unused]] const std::uint8_t* bytes, std::index_sequence<Index...>) {
  return (0U ^ ... ^ kShareOfByte[sizeof...(Index) - 1 - Index][bytes[Index]]);
}

template <std::size_t Size>
[[gnu::flatten]] std::uint16_t of_size(const std::uint8_t* bytes) {
  constexpr std::uint16_t kShareOfStart = shifted_out(kStart, 8 * Size);
  return static_cast<std::uint16_t>(kShareOfStart ^ shares_of(bytes, std::make_index_sequence<Size>{}));
}

template <std::size_t... Size>
constexpr auto of_each_size(std::index_sequence<Size...>) {
  return std::array{&of_size<Size>...};
}

}  // namespace

constexpr decltype(kOfShortFrame) kOfShortFrame = of_each_size(std::make_index_sequence<kSliceSize>{});

[[gnu::flatten]] std::uint16_t sliced(Bytes bytes) {
  const std::size_t head = bytes.size() % kSliceSize;
  unsigned crc = of_short_frame(bytes.first(head));
  for (std::size_t at = head; at < bytes.size(); at += kSliceSize) {
    const std::uint8_t* slice = &bytes[at];
    // Only the first two bytes depend on the slice before.
    const unsigned others = shares_of(slice + 2, std::make_index_sequence<kSliceSize - 2>{});
    crc = others ^ kShareOfByte[kSliceSize - 1][low_byte(crc) ^ slice[0]] ^
          kShareOfByte[kSliceSize - 2][high_byte(crc) ^ slice[1]];
  }
  return static_cast<std::uint16_t>(crc);
}

}  // namespace mbconform::crc
