#include "core/pdu/items.h"

#include "core/base/random.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

using Items = std::vector<std::uint16_t>;

// The example of the Application Protocol V1.1b3, 6.11.
TEST(Items, AnyValueButZeroIsABitThatIsOn) {
  EXPECT_EQ(to_hex(pack_items(Table::kCoils, Items{1, 0, 0xFF00, 2, 0, 0, 0x8000, 1, 0x100, 0})), "CD 01");
}

TEST(Items, PackAndUnpackAsOneAtATimeWould) {
  Random random{1};
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    for (std::size_t count = 0; count <= 125; ++count) {
      Items values(count);
      Pdu one_at_a_time;
      for (std::size_t index = 0; index < count; ++index) {
        values[index] = holds_bits(table) ? random.word() % 2 : random.word();
        holds_bits(table) ? one_at_a_time.bit(index, values[index] != 0) : one_at_a_time.word(values[index]);
      }
      EXPECT_EQ(to_hex(pack_items(table, values)), to_hex(one_at_a_time));
      Items unpacked(count);
      unpack_items(table, copy_of(one_at_a_time), unpacked);
      EXPECT_EQ(unpacked, values);
    }
  }
}

TEST(Items, ThoseThatDoNotFitAreDropped) {
  EXPECT_EQ(copy_of(pack_items(Table::kHolding, Items(500, 0x0707))), ByteString(264, 7));
  EXPECT_EQ(copy_of(pack_items(Table::kCoils, Items(5000, 1))), ByteString(264, 0xFF));
}

}  // namespace
}  // namespace mbconform
