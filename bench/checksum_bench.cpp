// The CRC beside its peers, each of its paths, and the LRC.

#include <boost/crc.hpp>
#include <isa-l/crc.h>

#include "bench/measure.h"
#include "core/checksum/crc_paths.h"
#include "core/checksum/proof_support.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

// The peers are inlined into the timing loop, while ours pays for a call. No side knows the length in advance.

constexpr auto kBoostCrc = [](Bytes bytes) {
  boost::crc_optimal<16, 0x8005, 0xFFFF, 0, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
};

// The method of the Modicon guide and of libmodbus: a table for each byte of the register.
struct TwoTables {
  TwoTables() {
    for (unsigned index = 0; index < 256; ++index) {
      // The definition starts from FFFF, which this byte and the last term undo.
      const unsigned share = bitwise_crc(std::array{low_byte(~index)}) ^ 0xFFU;
      low[index] = low_byte(share);
      high[index] = high_byte(share);
    }
  }
  std::uint16_t operator()(Bytes bytes) const {
    unsigned crc_low = 0xFF;
    unsigned crc_high = 0xFF;
    for (const unsigned byte : bytes) {
      const unsigned index = crc_low ^ byte;
      crc_low = crc_high ^ low[index];
      crc_high = high[index];
    }
    return static_cast<std::uint16_t>(crc_high << 8U | crc_low);
  }

  std::array<std::uint8_t, 256> low{};
  std::array<std::uint8_t, 256> high{};
};

// Random bytes at random alignments, in the first-level cache like a frame that has just arrived.
template <class Compute>
void add_checksum(const std::string& row, const std::string& side, std::size_t length, Compute compute,
                  bool is_modbus_crc = true) {
  add_side(row, side, [=](benchmark::State& state) {
    Random random{length};
    ByteString pool(8192);
    for (std::uint8_t& byte : pool) byte = low_byte(random.word());
    std::vector<Bytes> inputs(256);
    for (Bytes& input : inputs) {
      input = Bytes{pool}.subspan(random.below(pool.size() - length), length);
      insist(!is_modbus_crc || compute(input) == bitwise_crc(input), "the CRC equals its definition");
    }
    measure(state, inputs.size(), [&] {
      unsigned all = 0;
      for (const Bytes input : inputs) all ^= compute(input);
      benchmark::DoNotOptimize(all);
    });
  });
}

[[maybe_unused]] const bool kChecksumRows = [] {
  const auto ours = [](Bytes bytes) { return crc16(bytes); };
  for (const std::size_t length : {6U, 32U, 254U}) {
    const std::string row = "crc_" + std::to_string(length);
    add_checksum(row, "ours", length, ours);
    add_checksum(row, "Boost.CRC", length, kBoostCrc);
    add_checksum(row, "two tables", length, TwoTables{});
    if (length == 6) continue;
    for (const CrcPath& path : crc_paths())
      add_checksum(row + "_" + std::string{path.name}, "ours", length, path.compute);
  }
  add_checksum("crc_vs_isal_256", "ours", 256, ours);
  add_checksum(
      "crc_vs_isal_256", "ISA-L", 256, [](Bytes bytes) { return crc16_t10dif(0, bytes.data(), bytes.size()); }, false);
  for (const std::size_t length : {6U, 254U}) add_checksum("lrc_" + std::to_string(length), "ours", length, lrc, false);
  return true;
}();

}  // namespace
}  // namespace mbconform
