#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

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
inline ByteString copy_of(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

// Bytes without the heap. What does not fit is dropped.
template <std::size_t Capacity>
class ByteBuffer {
 public:
  ByteBuffer() = default;
  explicit ByteBuffer(Bytes bytes) { append(bytes); }

  ByteBuffer& byte(std::size_t value) {
    if (size_ < Capacity) bytes_[size_++] = static_cast<std::uint8_t>(value);
    return *this;
  }
  ByteBuffer& word(std::size_t value) { return byte(value >> 8U).byte(value); }
  ByteBuffer& append(Bytes bytes) {
    const std::size_t count = std::min(bytes.size(), Capacity - size_);
    std::copy_n(bytes.begin(), count, bytes_.begin() + size_);
    size_ += count;
    return *this;
  }
  ByteBuffer& fill(std::size_t count, std::uint8_t value) {
    while (count-- > 0) byte(value);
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
  std::uint8_t& operator[](std::size_t index) { return bytes_[index]; }
  std::uint8_t operator[](std::size_t index) const { return bytes_[index]; }
  [[nodiscard]] Bytes view() const { return {bytes_.data(), size_}; }
  operator Bytes() const { return view(); }  // NOLINT(google-explicit-constructor): a buffer is its bytes.

 private:
  std::array<std::uint8_t, Capacity> bytes_{};
  std::size_t size_ = 0;
};

}  // namespace mbconform
