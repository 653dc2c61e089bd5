#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <optional>

#include "core/base/names.h"

namespace mbconform {

struct Unit {
  std::uint8_t value = 0;
  friend constexpr bool operator==(Unit, Unit) = default;
};
inline constexpr Unit kBroadcast{0};
inline constexpr Unit kLastStandardUnit{247};

inline constexpr std::size_t kAddressSpace = 0x10000;

// Zero-based, as on the wire.
struct Address {
  std::uint16_t value = 0;

  // Empty outside 0 to 0xFFFF.
  [[nodiscard]] constexpr std::optional<Address> plus(std::int64_t offset) const {
    const std::int64_t sum = value + offset;
    if (sum < 0 || sum > 0xFFFF) return std::nullopt;
    return Address{static_cast<std::uint16_t>(sum)};
  }
  friend constexpr auto operator<=>(Address, Address) = default;
};

// One or more consecutive addresses, none beyond 0xFFFF.
class AddressRange {
 public:
  class Iterator {
   public:
    explicit constexpr Iterator(std::uint32_t at) : at_{at} {}
    constexpr Address operator*() const { return Address{static_cast<std::uint16_t>(at_)}; }
    constexpr Iterator& operator++() {
      ++at_;
      return *this;
    }
    friend constexpr bool operator==(Iterator, Iterator) = default;

   private:
    std::uint32_t at_;
  };

  explicit constexpr AddressRange(Address only) : first_{only}, last_{only} {}
  // From the lower of the two to the higher.
  constexpr AddressRange(Address a, Address b) : first_{lower(a, b)}, last_{higher(a, b)} {}
  static constexpr std::optional<AddressRange> make(Address first, std::size_t count) {
    if (count == 0 || first.value + count > kAddressSpace) return std::nullopt;
    return AddressRange{first, Address{static_cast<std::uint16_t>(first.value + count - 1)}};
  }
  static constexpr AddressRange everything() { return {Address{0}, Address{0xFFFF}}; }

  [[nodiscard]] constexpr Address first() const { return first_; }
  [[nodiscard]] constexpr Address last() const { return last_; }
  [[nodiscard]] constexpr std::size_t count() const { return offset_of(last_) + 1; }
  [[nodiscard]] constexpr std::size_t offset_of(Address member) const {
    return static_cast<std::size_t>(member.value - first_.value);
  }
  [[nodiscard]] constexpr bool contains(Address address) const { return first_ <= address && address <= last_; }
  [[nodiscard]] constexpr std::optional<Address> before() const { return first_.plus(-1); }
  [[nodiscard]] constexpr std::optional<Address> after() const { return last_.plus(1); }

  // These four stay inside the range: an offset or a count that is too large is cut to fit.
  [[nodiscard]] constexpr Address at(std::size_t offset) const {
    return Address{static_cast<std::uint16_t>(first_.value + std::min(offset, count() - 1))};
  }
  [[nodiscard]] constexpr AddressRange slice(std::size_t offset, std::size_t length) const {
    return {at(offset), at(offset + std::max<std::size_t>(length, 1) - 1)};
  }
  [[nodiscard]] constexpr AddressRange head(std::size_t length) const { return slice(0, length); }
  [[nodiscard]] constexpr AddressRange tail(std::size_t length) const {
    return slice(count() - std::min(length, count()), length);
  }

  [[nodiscard]] constexpr std::optional<AddressRange> overlap(AddressRange other) const {
    if (other.last_ < first_ || last_ < other.first_) return std::nullopt;
    return AddressRange{higher(first_, other.first_), lower(last_, other.last_)};
  }
  // With up to `margin` more addresses on each side.
  [[nodiscard]] constexpr AddressRange widened(std::int64_t margin) const {
    return {first_.plus(-margin).value_or(Address{0}), last_.plus(margin).value_or(Address{0xFFFF})};
  }

  [[nodiscard]] constexpr Iterator begin() const { return Iterator{first_.value}; }
  [[nodiscard]] constexpr Iterator end() const { return Iterator{last_.value + 1U}; }
  friend constexpr bool operator==(AddressRange, AddressRange) = default;

 private:
  // std::min() and std::max() return references, which keep addresses out of registers.
  static constexpr Address lower(Address a, Address b) { return Address{a.value < b.value ? a.value : b.value}; }
  static constexpr Address higher(Address a, Address b) { return Address{a.value < b.value ? b.value : a.value}; }

  Address first_;
  Address last_;
};
static_assert(AddressRange::make(Address{0xFFFF}, 1) && !AddressRange::make(Address{0xFFFF}, 2));

// The four Modbus tables, and a fifth for state that no read function shows, such as counters and staged values.
enum class Table : std::uint8_t { kCoils, kDiscrete, kHolding, kInput, kVariables };
template <>
inline constexpr auto kNames<Table> =
    std::to_array<std::string_view>({"coils", "discrete", "holding", "input", "variables"});

inline constexpr std::size_t kTableCount = 5;
inline constexpr std::array kWireTables{Table::kCoils, Table::kDiscrete, Table::kHolding, Table::kInput};

constexpr std::size_t index_of(Table table) { return static_cast<std::size_t>(table); }
constexpr bool holds_bits(Table table) { return table == Table::kCoils || table == Table::kDiscrete; }

// One bit, register or variable.
struct Cell {
  Table table = Table::kHolding;
  Address address;

  // Its place among the cells of all tables.
  [[nodiscard]] constexpr std::size_t index() const { return index_of(table) * kAddressSpace + address.value; }
  friend constexpr bool operator==(Cell, Cell) = default;
  friend constexpr auto operator<=>(Cell a, Cell b) { return a.index() <=> b.index(); }
};

}  // namespace mbconform
