#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/lanes.h"

namespace mbconform {

using Bytes = std::span<const std::uint8_t>;
using ByteString = std::vector<std::uint8_t>;

constexpr std::uint8_t high_byte(unsigned word) { return static_cast<std::uint8_t>(word >> 8U); }
constexpr std::uint8_t low_byte(unsigned word) { return static_cast<std::uint8_t>(word); }
constexpr std::size_t bytes_for_bits(std::size_t bits) { return (bits + 7) / 8; }

// The `index`th 16-bit word of `data`, high byte first.
constexpr std::uint16_t word_at(Bytes data, std::size_t index) {
  return static_cast<std::uint16_t>(data[2 * index] << 8U | data[2 * index + 1]);
}

// The `index`th bit of `data`, lowest bit of each byte first.
constexpr bool bit_at(Bytes data, std::size_t index) { return (data[index / 8] >> (index % 8) & 1) != 0; }

constexpr bool same_bytes(Bytes a, Bytes b) { return std::equal(a.begin(), a.end(), b.begin(), b.end()); }
// Where `part` first occurs in `bytes`.
constexpr std::optional<std::size_t> find_bytes(Bytes bytes, Bytes part) {
  const auto found = std::search(bytes.begin(), bytes.end(), part.begin(), part.end());
  if (found == bytes.end()) return std::nullopt;
  return static_cast<std::size_t>(found - bytes.begin());
}
constexpr bool contains_bytes(Bytes bytes, Bytes part) { return find_bytes(bytes, part).has_value(); }
inline ByteString copy_of(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

// Bytes without the heap. What does not fit is dropped. Only the bytes in use are ever set or copied, so a large
// capacity costs no time.
template <std::size_t Capacity>
class ByteBuffer {
 public:
  ByteBuffer() {}  // NOLINT(modernize-use-equals-default): with "= default", ByteBuffer{} would zero all of it.
  explicit ByteBuffer(Bytes bytes) { append(bytes); }
  ByteBuffer(const ByteBuffer& other) noexcept { append(other); }
  ByteBuffer& operator=(const ByteBuffer& other) noexcept {
    if (this != &other) truncate(0).append(other);
    return *this;
  }

  ByteBuffer& byte(std::size_t value) {
    if (const std::size_t at = size_; at < Capacity) {
      bytes_[at] = static_cast<std::uint8_t>(value);
      size_ = at + 1;  // Last, or the compiler would have to read it again after the byte's store.
    }
    return *this;
  }
  ByteBuffer& word(std::size_t value) { return byte(value >> 8U).byte(value); }
  // Adds `count` bytes, or as many as fit, for the caller to fill.
  [[nodiscard]] std::span<std::uint8_t> extend(std::size_t count) {
    const std::span<std::uint8_t> added{bytes_.data() + size_, std::min(count, room())};
    size_ += added.size();
    return added;
  }
  ByteBuffer& append(Bytes bytes) {
    const std::span<std::uint8_t> added = extend(bytes.size());
    std::copy_n(bytes.begin(), added.size(), added.begin());
    return *this;
  }
  ByteBuffer& fill(std::size_t count, std::uint8_t value) {
    const std::span<std::uint8_t> added = extend(count);
    std::fill(added.begin(), added.end(), value);
    return *this;
  }
  // When full, the last byte makes way.
  ByteBuffer& prepend(std::uint8_t value) {
    static_assert(Capacity % sizeof(ByteLanes) == 0);
    // memmove() would load across its own last stores, and so wait for them.
    ByteLanes carried{value};
#pragma GCC unroll 4
    for (std::size_t at = 0; at < Capacity; at += sizeof carried) {
      const auto lanes = load<ByteLanes>(&bytes_[at]);
      store(&bytes_[at], carried | moved_up(ByteLanes{}, lanes));
      carried = moved_up(lanes, ByteLanes{});
    }
    size_ = std::min(size_ + 1, Capacity);
    return *this;
  }
  // Adds the `index`th bit of a packed field that begins on a byte boundary and ends this buffer.
  ByteBuffer& bit(std::size_t index, bool on) {
    if (index % 8 == 0) byte(0);
    if (on) bytes_[size_ - 1] |= static_cast<std::uint8_t>(1U << (index % 8));
    return *this;
  }
  ByteBuffer& truncate(std::size_t size) {
    size_ = std::min(size, size_);
    return *this;
  }
  void clear() { size_ = 0; }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool full() const { return size_ == Capacity; }
  [[nodiscard]] std::size_t room() const { return Capacity - size_; }
  // Past the end, a byte reads as zero and a write to it is lost.
  std::uint8_t& operator[](std::size_t index) { return index < size_ ? bytes_[index] : beyond_ = 0; }
  std::uint8_t operator[](std::size_t index) const { return index < size_ ? bytes_[index] : std::uint8_t{0}; }
  [[nodiscard]] Bytes view() const { return {bytes_.data(), size_}; }
  operator Bytes() const { return view(); }  // NOLINT(google-explicit-constructor): a buffer is its bytes.

 private:
  std::size_t size_ = 0;
  std::array<std::uint8_t, Capacity> bytes_;
  std::uint8_t beyond_;
};

}  // namespace mbconform
