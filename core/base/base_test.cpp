#include <utility>

#include "core/base/address.h"
#include "core/base/cursor.h"
#include "core/base/random.h"
#include "core/base/short_list.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

TEST(Hex, ReadsTheUsualSpellings) {
  for (const char* text : {"01 6B ff", "016bFF", "0x01,0x6B,0XFF", "01.6B.FF\r\n", "01:6b:ff", " 01-6B-FF "}) {
    EXPECT_EQ(from_hex(text), (ByteString{0x01, 0x6B, 0xFF})) << text;
  }
}

TEST(Hex, RefusesHalfBytesAndOtherLetters) {
  for (const char* text : {"1", "01 6", "0 1", "0G", "0x", "01 0x"}) EXPECT_FALSE(from_hex(text)) << text;
}

TEST(AddressRange, CannotBeEmptyOrPassTheTop) {
  EXPECT_FALSE(AddressRange::make(Address{5}, 0));
  EXPECT_FALSE(AddressRange::make(Address{0xFFF8}, 9));
  EXPECT_EQ(AddressRange::make(Address{0}, 0x10000), AddressRange::everything());
}

TEST(AddressRange, PartsStayInside) {
  const AddressRange ten = range(10, 19);
  EXPECT_EQ(ten.slice(8, 5), range(18, 19));
  EXPECT_EQ(ten.head(99), ten);
  EXPECT_EQ(ten.tail(3), range(17, 19));
  EXPECT_EQ(ten.overlap(range(19, 30)), range(19, 19));
  EXPECT_FALSE(ten.overlap(range(20, 30)));
  EXPECT_EQ(range(1, 0xFFFE).widened(5), AddressRange::everything());
}

TEST(AddressRange, IteratesUpToTheLastAddress) {
  std::vector<int> seen;
  for (const Address address : range(0xFFFE, 0xFFFF)) seen.push_back(address.value);
  EXPECT_THAT(seen, testing::ElementsAre(0xFFFE, 0xFFFF));
}

TEST(Cursor, GivesZerosPastTheEndAndSaysSo) {
  const ByteString bytes = hex("12 34 56");
  Cursor cursor{bytes};
  EXPECT_EQ(cursor.word(), 0x1234);
  EXPECT_FALSE(cursor.ran_short());
  EXPECT_EQ(cursor.word(), 0);
  EXPECT_TRUE(cursor.ran_short());
}

TEST(ByteBuffer, DropsWhatDoesNotFit) {
  EXPECT_EQ(to_hex(ByteBuffer<3>{}.word(0x0102).append(hex("03 04")).byte(5)), "01 02 03");
}

TEST(ByteBuffer, ReadsZerosPastItsEnd) {
  ByteBuffer<3> buffer{hex("01 02")};
  buffer.truncate(1)[1] = 9;
  EXPECT_EQ(buffer[1], 0);
  EXPECT_EQ(std::as_const(buffer)[7], 0);
}

TEST(ByteBuffer, PrependsUntilTheOldestFallsOff) {
  ByteBuffer<32> buffer;
  ByteString plain;
  for (std::uint8_t value = 1; value < 40; ++value) {
    plain.insert(plain.begin(), value);
    plain.resize(std::min<std::size_t>(plain.size(), 32));
    EXPECT_EQ(copy_of(buffer.prepend(value)), plain);
  }
}

TEST(ShortList, KeepsWhatFitsThroughACopy) {
  ShortList<int, 2> list;
  for (const int item : {1, 2, 3}) list.add(item);
  const ShortList<int, 2> copy = std::exchange(list, {});
  EXPECT_EQ((std::vector<int>{copy.view().begin(), copy.view().end()}), (std::vector{1, 2}));
  EXPECT_TRUE(list.view().empty());
}

// The first outputs of the published SplitMix64 for seed 0.
TEST(Random, IsSplitMix64) {
  Random random{0};
  EXPECT_EQ(random.next(), 0xE220A8397B1DCDAF);
  EXPECT_EQ(random.next(), 0x6E789E6AA1B965F4);
}

}  // namespace
}  // namespace mbconform
