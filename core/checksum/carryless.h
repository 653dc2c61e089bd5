#pragma once

#include <cstdint>

// Carry-less multiplication, on the processors that may have it. Only functions marked MBCONFORM_CARRYLESS are
// compiled to use it, so the rest of the program runs on those that lack it.

#if defined(__x86_64__)
#include <immintrin.h>
#define MBCONFORM_CARRYLESS gnu::target("pclmul")
#elif defined(__AARCH64EL__) && defined(__linux__)
#include <arm_neon.h>
#include <sys/auxv.h>
#ifdef __clang__
#define MBCONFORM_CARRYLESS gnu::target("aes")
#else
#define MBCONFORM_CARRYLESS gnu::target("+crypto")
#endif
#endif

#ifdef MBCONFORM_CARRYLESS
namespace mbconform::crc {

using WordPair [[gnu::vector_size(16)]] = unsigned long long;

#ifdef __x86_64__

inline constexpr const char* kCarrylessName = "pclmul";
inline bool has_carryless() {
  __builtin_cpu_init();
  return __builtin_cpu_supports("pclmul");
}
[[MBCONFORM_CARRYLESS]] inline WordPair low_product(WordPair a, WordPair b) {
  return WordPair(_mm_clmulepi64_si128(__m128i(a), __m128i(b), 0x00));
}
[[MBCONFORM_CARRYLESS]] inline WordPair high_product(WordPair a, WordPair b) {
  return WordPair(_mm_clmulepi64_si128(__m128i(a), __m128i(b), 0x11));
}

#else

inline constexpr const char* kCarrylessName = "pmull";
inline bool has_carryless() { return (getauxval(AT_HWCAP) & HWCAP_PMULL) != 0; }
[[MBCONFORM_CARRYLESS]] inline WordPair low_product(WordPair a, WordPair b) { return WordPair(vmull_p64(a[0], b[0])); }
[[MBCONFORM_CARRYLESS]] inline WordPair high_product(WordPair a, WordPair b) {
  return WordPair(vmull_high_p64(poly64x2_t(a), poly64x2_t(b)));
}

#endif

}  // namespace mbconform::crc
#endif
