// A frame is too short for the usual folding to pay: each fold waits for the one before. Here every 8-byte word is
// multiplied by the weight of its place, all at once, and the sum is reduced once.

#include "core/checksum/crc_multiplied.h"

#include "core/base/lanes.h"
#include "core/checksum/carryless.h"
#include "core/checksum/crc_algebra.h"
#include "core/checksum/crc_sliced.h"

namespace mbconform::crc {

#ifdef MBCONFORM_CARRYLESS
namespace {

constexpr std::size_t kWordSize = 8;
constexpr std::size_t kPairSize = sizeof(WordPair);
constexpr std::size_t kLongestRun = 256;  // Of bytes that are summed before a reduction: any legal frame.
constexpr std::size_t kWordsInRun = kLongestRun / kWordSize;

// A word that begins d bytes before the end weighs y^64 / y^8d; reduce() takes the y^64 out again. There is a row for
// each d modulo 8, in which d falls, so that consecutive words have consecutive weights. Zeros pad it for wide loads.
alignas(64) constexpr auto kWeights = [] {
  std::array<std::array<std::uint64_t, 2 * kWordsInRun>, kWordSize> rows{};
  std::uint16_t weight = shifted_in(1, 64);
  for (std::size_t distance = 0; distance <= kLongestRun; ++distance) {
    rows[distance % kWordSize][kWordsInRun - distance / kWordSize] = weight;
    weight = shifted_out(weight, 8);
  }
  return rows;
}();

const std::uint64_t* weights_from(std::size_t distance) {
  return &kWeights[distance % kWordSize][kWordsInRun - distance / kWordSize];
}

constexpr std::size_t kWidestTail = 32;
constexpr auto kTailMasks = [] {
  std::array<std::uint8_t, 2 * kWidestTail> masks{};
  std::fill(masks.begin() + kWidestTail, masks.end(), 0xFF);
  return masks;
}();

// A run's last load overlaps the one before, so as not to pass the end. This mask keeps the bytes that are new.
const std::uint8_t* tail_mask(Bytes run, std::size_t width) {
  return &kTailMasks[kWidestTail - width + run.size() % width];
}

[[MBCONFORM_CARRYLESS]] inline WordPair weighed(WordPair words, const std::uint64_t* weights) {
  return low_product(words, load<WordPair>(weights)) ^ high_product(words, load<WordPair>(weights));
}

// sum / y^64 modulo P, by Montgomery's method: add the multiple of P that clears the low word, and keep the high one.
[[MBCONFORM_CARRYLESS]] inline std::uint16_t reduce(WordPair sum) {
  static_assert(kPolynomial == (1U << 16U | 1U << 14U | 1U << 1U | 1U));
  const std::uint64_t times = low_product(sum, WordPair{kInverse})[0];
  return static_cast<std::uint16_t>(sum[1] ^ times >> (64U - 16) ^ times >> (64U - 14) ^ times >> (64U - 1));
}

// Carries `crc` through a run of 16 to 256 bytes.
[[MBCONFORM_CARRYLESS]] inline std::uint16_t through_pairs(std::uint16_t crc, Bytes run) {
  const std::uint64_t* weights = weights_from(run.size());
  const WordPair carried{crc};
  WordPair sum = weighed(load<WordPair>(run.data()) ^ carried, weights);
  for (std::size_t at = kPairSize; at + kPairSize <= run.size(); at += kPairSize) {
    sum ^= weighed(load<WordPair>(&run[at]), weights + at / kWordSize);
  }
  const WordPair last = load<WordPair>(run.last(kPairSize).data()) & load<WordPair>(tail_mask(run, kPairSize));
  return reduce(sum ^ weighed(last, weights_from(kPairSize)));
}

// More than a frame can hold: whole runs, after an odd part that goes first.
template <auto Whole, auto Through>
[[gnu::noinline]] std::uint16_t in_runs(Bytes bytes) {
  const std::size_t head = bytes.size() % kLongestRun;
  std::uint16_t crc = Whole(bytes.first(head));
  for (std::size_t at = head; at < bytes.size(); at += kLongestRun) crc = Through(crc, bytes.subspan(at, kLongestRun));
  return crc;
}

[[MBCONFORM_CARRYLESS]] std::uint16_t by_pairs(Bytes bytes) {
  if (is_short(bytes)) return of_short_frame(bytes);
  if (bytes.size() > kLongestRun) return in_runs<by_pairs, through_pairs>(bytes);
  return through_pairs(kStart, bytes);
}

#ifdef __x86_64__
#define MBCONFORM_CARRYLESS_256 gnu::target("pclmul,vpclmulqdq,avx2")
#define MBCONFORM_CARRYLESS_512 gnu::target("pclmul,vpclmulqdq,avx512f,avx512bw,avx512vl,bmi2")

constexpr std::size_t kQuadSize = sizeof(__m256i);
constexpr std::size_t kLineSize = sizeof(__m512i);

[[MBCONFORM_CARRYLESS_256]] inline __m256i quad_at(const void* bytes) {
  return _mm256_loadu_si256(static_cast<const __m256i_u*>(bytes));
}

[[MBCONFORM_CARRYLESS_256]] inline __m256i weighed(__m256i words, const std::uint64_t* weights) {
  return _mm256_clmulepi64_epi128(words, quad_at(weights), 0x00) ^
         _mm256_clmulepi64_epi128(words, quad_at(weights), 0x11);
}

// Carries `crc` through a run of 32 to 256 bytes.
[[MBCONFORM_CARRYLESS_256]] inline std::uint16_t through_quads(std::uint16_t crc, Bytes run) {
  const std::uint64_t* weights = weights_from(run.size());
  const __m256i carried{crc};
  const __m256i tail = quad_at(run.last(kQuadSize).data()) & quad_at(tail_mask(run, kQuadSize));
  __m256i sum = weighed(quad_at(run.data()) ^ carried, weights) ^ weighed(tail, weights_from(kQuadSize));
  for (std::size_t at = kQuadSize; at + kQuadSize <= run.size(); at += kQuadSize) {
    sum ^= weighed(quad_at(&run[at]), weights + at / kWordSize);
  }
  return reduce(WordPair(__m128i{sum[0], sum[1]} ^ __m128i{sum[2], sum[3]}));
}

[[MBCONFORM_CARRYLESS_256]] std::uint16_t by_quads(Bytes bytes) {
  if (bytes.size() < kQuadSize) return by_pairs(bytes);
  if (bytes.size() > kLongestRun) return in_runs<by_quads, through_quads>(bytes);
  return through_quads(kStart, bytes);
}

[[MBCONFORM_CARRYLESS_512]] inline __m512i weighed(__m512i words, const std::uint64_t* weights) {
  const __m512i factors = _mm512_loadu_si512(weights);
  return _mm512_clmulepi64_epi128(words, factors, 0x00) ^ _mm512_clmulepi64_epi128(words, factors, 0x11);
}

// The first 64 of at most 255 bytes, with zeros for those that are missing. A masked load does not touch them.
[[MBCONFORM_CARRYLESS_512]] inline __m512i first_line(Bytes bytes) {
  return _mm512_maskz_loadu_epi8(_bzhi_u64(~std::uint64_t{0}, static_cast<unsigned>(bytes.size())), bytes.data());
}

// Possibly none. Given std::min(), gcc would branch.
Bytes bytes_from(Bytes run, std::size_t offset) {
  return run.last((run.size() - offset) & (0 - static_cast<std::size_t>(run.size() > offset)));
}

// Carries `crc` through a run of up to 256 bytes. Multiplying some zeros costs less than a loop whose end is
// mispredicted, as it is when lengths vary.
[[MBCONFORM_CARRYLESS_512]] inline std::uint16_t through_lines(std::uint16_t crc, Bytes run) {
  const std::uint64_t* weights = weights_from(run.size());
  __m512i sum{crc};
  if (run.size() <= kLineSize) {
    sum = weighed(first_line(run) ^ sum, weights);
  } else {
    sum = weighed(_mm512_loadu_si512(run.data()) ^ sum, weights);
#pragma GCC unroll 3
    for (std::size_t at = kLineSize; at < kLongestRun; at += kLineSize) {
      sum ^= weighed(first_line(bytes_from(run, at)), weights + at / kWordSize);
    }
  }
  // All four pairs are taken out at once, which is sooner done than halving twice.
  return reduce(
      WordPair(__m128i{sum[0], sum[1]} ^ __m128i{sum[2], sum[3]} ^ __m128i{sum[4], sum[5]} ^ __m128i{sum[6], sum[7]}));
}

[[MBCONFORM_CARRYLESS_512]] std::uint16_t by_lines(Bytes bytes) {
  if (bytes.size() > kLongestRun) return in_runs<by_lines, through_lines>(bytes);
  return through_lines(kStart, bytes);
}

constexpr std::array kMultipliedPaths{CrcPath{kCarrylessName, by_pairs}, CrcPath{"vpclmul-256", by_quads},
                                      CrcPath{"vpclmul-512", by_lines}};

std::size_t usable_path_count() {
  if (!__builtin_cpu_supports("vpclmulqdq") || !__builtin_cpu_supports("avx2")) return 1;
  return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("bmi2") ? 3
                                                                                                                    : 2;
}
#else
constexpr std::array kMultipliedPaths{CrcPath{kCarrylessName, by_pairs}};
std::size_t usable_path_count() { return 1; }
#endif

}  // namespace

std::span<const CrcPath> multiplied_paths() {
  static_assert(kMultipliedPaths.size() <= kMostMultipliedPaths);
  return std::span{kMultipliedPaths}.first(has_carryless() ? usable_path_count() : 0);
}
#else
std::span<const CrcPath> multiplied_paths() { return {}; }
#endif

}  // namespace mbconform::crc
