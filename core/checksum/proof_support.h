#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <optional>
#include <stdexcept>

#include "core/base/bytes.h"
#include "core/base/random.h"

// Holds a checksum to its definition. It needs no test library, so that it can be built for other processors too.
namespace mbconform {

// Serial Line V1.02, 6.2.2.
inline std::uint16_t bitwise_crc(Bytes bytes) {
  unsigned crc = 0xFFFF;
  for (const unsigned byte : bytes) {
    crc ^= byte;
    for (int shift = 0; shift < 8; ++shift) crc = (crc & 1U) != 0 ? (crc >> 1U) ^ 0xA001U : crc >> 1U;
  }
  return static_cast<std::uint16_t>(crc);
}

// Serial Line V1.02, 6.2.1.
inline std::uint8_t bytewise_lrc(Bytes bytes) {
  unsigned rest = 0;
  for (const unsigned byte : bytes) rest -= byte;
  return low_byte(rest);
}

// A page between two that end the program if they are touched.
class GuardedPage {
 public:
  GuardedPage() {
    if (mapping_ == MAP_FAILED || mprotect(bytes().data(), size_, PROT_READ | PROT_WRITE) != 0) {
      throw std::runtime_error{"cannot map a guarded page"};
    }
  }
  GuardedPage(const GuardedPage&) = delete;
  GuardedPage& operator=(const GuardedPage&) = delete;
  ~GuardedPage() { munmap(mapping_, 3 * size_); }

  std::span<std::uint8_t> bytes() { return {static_cast<std::uint8_t*>(mapping_) + size_, size_}; }

 private:
  std::size_t size_ = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* mapping_ = mmap(nullptr, 3 * size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
};

// Tries each length to 600 at each of 64 alignments, among other random bytes, and hard against either guard.
template <class Checksum>
std::optional<std::size_t> first_wrong_length(Checksum (*compute)(Bytes), Checksum (*definition)(Bytes)) {
  GuardedPage guarded;
  const std::span<std::uint8_t> page = guarded.bytes();
  Random random{1};
  for (std::uint8_t& byte : page) byte = low_byte(random.word());
  for (std::size_t length = 0; length <= 600; ++length) {
    ByteString input(length);
    for (std::uint8_t& byte : input) byte = low_byte(random.word());
    const Checksum due = definition(input);
    const auto is_right_at = [&](std::size_t offset) {
      std::copy(input.begin(), input.end(), page.subspan(offset).begin());
      return compute(page.subspan(offset, length)) == due;
    };
    for (std::size_t offset = 0; offset < 64; ++offset) {
      if (!is_right_at(offset)) return length;
    }
    if (!is_right_at(page.size() - length)) return length;
  }
  return std::nullopt;
}

}  // namespace mbconform
