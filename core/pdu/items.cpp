#include "core/pdu/items.h"

#include <bit>

#include "core/base/lanes.h"

namespace mbconform {
namespace {

constexpr std::size_t kItemsAtOnce = sizeof(WordLanes) / 2;
constexpr WordLanes kBitOfLane{1, 2, 4, 8, 16, 32, 64, 128};

// Between this processor's byte order and the wire's, either way.
template <class Words>
Words in_other_order(Words words) {
  return std::endian::native == std::endian::big ? words : static_cast<Words>(words << 8U | words >> 8U);
}

void copy_in_other_order(const void* from, std::size_t count, void* to) {
  const auto copy = [&]<class Words>(Words, std::size_t index) {
    const auto words = load<Words>(static_cast<const std::uint8_t*>(from) + 2 * index);
    store(static_cast<std::uint8_t*>(to) + 2 * index, in_other_order(words));
  };
  if (count < kItemsAtOnce) {
    for (std::size_t index = 0; index < count; ++index) copy(std::uint16_t{}, index);
    return;
  }
  for (std::size_t index = 0; index + kItemsAtOnce < count; index += kItemsAtOnce) copy(WordLanes{}, index);
  copy(WordLanes{}, count - kItemsAtOnce);  // It may overlap the one before.
}

[[gnu::noinline]] void pack_bits(std::span<const std::uint16_t> values, std::span<std::uint8_t> data) {
  const std::size_t whole_bytes = values.size() / 8;
  for (std::size_t index = 0; index < whole_bytes; ++index) {
    const WordLanes bits = (load<WordLanes>(&values[8 * index]) != 0) & kBitOfLane;
    const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(bits);
    // The product's top lane is the sum of all four.
    data[index] = static_cast<std::uint8_t>((halves[0] | halves[1]) * 0x0001'0001'0001'0001 >> 48U);
  }
  if (whole_bytes == data.size()) return;
  unsigned last = 0;
  for (std::size_t index = 8 * whole_bytes; index < values.size(); ++index) {
    last |= static_cast<unsigned>(values[index] != 0) << (index % 8);
  }
  data.back() = low_byte(last);
}

void unpack_bits(Bytes data, std::span<std::uint16_t> values) {
  std::size_t index = 0;
  for (; index + kItemsAtOnce <= values.size(); index += kItemsAtOnce) {
    store(&values[index], ((kBitOfLane & data[index / 8]) != 0) & 1);
  }
  for (; index < values.size(); ++index) values[index] = item_at(Table::kCoils, data, index);
}

}  // namespace

[[gnu::flatten]] void append_items(Pdu& out, Table table, std::span<const std::uint16_t> values) {
  values = values.first(std::min(values.size(), items_in_bytes(table, out.room())));
  const std::span<std::uint8_t> data = out.extend(bytes_for_items(table, values.size()));
  holds_bits(table) ? pack_bits(values, data) : copy_in_other_order(values.data(), values.size(), data.data());
}

Pdu pack_items(Table table, std::span<const std::uint16_t> values) {
  Pdu data;
  append_items(data, table, values);
  return data;
}

void unpack_items(Table table, Bytes data, std::span<std::uint16_t> values) {
  holds_bits(table) ? unpack_bits(data, values) : copy_in_other_order(data.data(), values.size(), values.data());
}

}  // namespace mbconform
