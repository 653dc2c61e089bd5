#include "core/model/value_format.h"

#include <gmock/gmock.h>

namespace mbconform {
namespace {

using Words = std::vector<std::uint16_t>;

// The bytes are those of Python's struct.pack.
TEST(ValueFormat, DecodesEachTypeInEitherOrder) {
  using enum ValueType;
  EXPECT_EQ(describe(decode_value(Words{0xFFF0}, {kI16})), "-16");
  EXPECT_EQ(describe(decode_value(Words{0xFFF0}, {kU16})), "65520");
  EXPECT_EQ(describe(decode_value(Words{0x42F6, 0xE979}, {kF32})), "123.456");
  EXPECT_EQ(describe(decode_value(Words{0xE979, 0x42F6}, {kF32, WordOrder::kLowFirst})), "123.456");
  EXPECT_EQ(describe(decode_value(Words{0xF642, 0x79E9}, {kF32, WordOrder::kHighFirst, true})), "123.456");
  EXPECT_EQ(describe(decode_value(Words{0xFFFE, 0x7960}, {kI32})), "-100000");
  EXPECT_EQ(describe(decode_value(Words{0x4009, 0x21FB, 0x5444, 0x2D18}, {kF64})), "3.141592653589793");
  EXPECT_EQ(describe(decode_value(Words{0xFFFF, 0xFFFF, 0xFFFF, 0xFFFF}, {kU64})), "18446744073709551615");
}

TEST(ValueFormat, EndsTextAtItsTerminatorButHidesNoneBehindALeadingZero) {
  const ValueFormat text{ValueType::kText};
  EXPECT_EQ(decode_value(Words{0x4142, 0x4300, 0x5858}, text), Value{"ABC"});
  EXPECT_EQ(decode_value(Words{0x4142, 0x2020}, text), Value{"AB"});
  EXPECT_EQ(decode_value(Words{0x0041, 0x0000}, text), Value(std::string("\0A", 2)));
}

TEST(ValueFormat, EncodesOnlyWhatFits) {
  using enum ValueType;
  EXPECT_EQ(encode_value(123.456, {kF32, WordOrder::kLowFirst}, 2), (Words{0xE979, 0x42F6}));
  EXPECT_EQ(encode_value(std::int64_t{-32768}, {kU16}, 1), Words{0x8000});
  EXPECT_EQ(encode_value(std::string{"ABC"}, {kText}, 3), (Words{0x4142, 0x4300, 0}));
  EXPECT_FALSE(encode_value(std::int64_t{-32769}, {kI16}, 1));
  EXPECT_FALSE(encode_value(std::int64_t{65536}, {kU16}, 1));
  EXPECT_FALSE(encode_value(1e39, {kF32}, 2));
  EXPECT_FALSE(encode_value(std::string{"ABC"}, {kText}, 1));
}

}  // namespace
}  // namespace mbconform
