#pragma once

#include <cstdint>
#include <cstring>

namespace mbconform {

// Sixteen bytes that are worked on side by side. Every x86-64 and AArch64 has instructions for them, but gcc 12 at -O2
// does not find those for a plain loop. A comparison gives all ones in each lane where it holds.
using ByteLanes [[gnu::vector_size(16)]] = std::uint8_t;
using WordLanes [[gnu::vector_size(16)]] = std::uint16_t;

// The last lane of `before`, and then all but the last of `lanes`.
inline ByteLanes moved_up(ByteLanes before, ByteLanes lanes) {
#ifdef __clang__
  return __builtin_shufflevector(before, lanes, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
#else
  return __builtin_shuffle(before, lanes, ByteLanes{15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30});
#endif
}

// These two work at any alignment.
template <class Value>
Value load(const void* from) {
  Value value;
  std::memcpy(&value, from, sizeof value);
  return value;
}
template <class Value>
void store(void* to, Value value) {
  std::memcpy(to, &value, sizeof value);
}

}  // namespace mbconform
