#pragma once

#include "core/pdu/function.h"

namespace mbconform {

// Bits and registers as a PDU packs them. Unpacked, each is a 16-bit value.

// The `index`th bit or register of packed `data`.
constexpr std::uint16_t item_at(Table table, Bytes data, std::size_t index) {
  return holds_bits(table) ? static_cast<std::uint16_t>(bit_at(data, index)) : word_at(data, index);
}
constexpr std::size_t bytes_for_items(Table table, std::size_t count) {
  return holds_bits(table) ? bytes_for_bits(count) : 2 * count;
}
constexpr std::size_t items_in_bytes(Table table, std::size_t count) {
  return holds_bits(table) ? 8 * count : count / 2;
}

// Adds as many of `values` as fit.
void append_items(Pdu& out, Table table, std::span<const std::uint16_t> values);
Pdu pack_items(Table table, std::span<const std::uint16_t> values);

// Fills `values` with the first items of `data`, which holds at least so many.
void unpack_items(Table table, Bytes data, std::span<std::uint16_t> values);

}  // namespace mbconform
