#include "core/framing/checksum.h"

#include "core/checksum/crc_paths.h"
#include "core/checksum/proof_support.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

TEST(Checksum, TheDefinitionsGiveThePublishedValues) {
  EXPECT_EQ(bitwise_crc(bytes_of("123456789")), 0x4B37);
  EXPECT_EQ(bytewise_lrc(hex("0A 01 04 A1 00 01")), 0x4F);
}

TEST(Checksum, EveryCrcPathEqualsTheDefinitionAndStaysInsideItsInput) {
  for (const CrcPath& path : crc_paths()) {
    EXPECT_EQ(first_wrong_length(path.compute, bitwise_crc), std::nullopt) << path.name;
    EXPECT_EQ(path.compute({}), 0xFFFF) << path.name;
  }
  EXPECT_EQ(first_wrong_length(crc16, bitwise_crc), std::nullopt);
}

TEST(Checksum, TheLrcEqualsTheDefinitionAndStaysInsideItsInput) {
  EXPECT_EQ(first_wrong_length(lrc, bytewise_lrc), std::nullopt);
}

TEST(Checksum, TheProofNoticesAByteThatIsLeftOut) {
  const auto stops_early =
      +[](Bytes bytes) { return bitwise_crc(bytes.first(std::min<std::size_t>(bytes.size(), 40))); };
  EXPECT_EQ(first_wrong_length(stops_early, bitwise_crc), 41);
}

}  // namespace
}  // namespace mbconform
