#pragma once

#include "conformance/session/master.h"

namespace mbconform {

using Values = std::vector<std::uint16_t>;

// Reads that are not judged, for finding out what the device holds. They open no gate.

// Sends a request until it gets a sound reply from the device: twice at most, and more often if the device is busy.
// Returns its PDU, which is empty if there was none, or if the guard does not allow the request.
Pdu plain_exchange(Master& master, Bytes request);

// Nothing unless the reply is a normal one of the right shape.
std::optional<Values> plain_read(Master& master, Table table, AddressRange range);

// The same, by a block that begins one item lower and ends one higher, as far as it can.
std::optional<Values> plain_read_in_a_wider_block(Master& master, Table table, AddressRange range,
                                                  std::size_t read_limit);

// What is sure of one cell.
struct Reading {
  enum class Kind : std::uint8_t {
    kUnreadable,
    kSteady,
    kMoving,        // It changes by itself. The value is the one seen most often.
    kInconsistent,  // It is steady, but has one value by itself and another in a block. The value is the first.
  };
  Kind kind = Kind::kUnreadable;
  std::uint16_t value = 0;
  std::uint16_t value_in_block = 0;
};

// The order in which to take two kinds of look, many times over. No period divides it, so a value that toggles cannot
// keep step with it.
inline constexpr std::string_view kIrregularOrder = "01101001100101101001011001101001";

// Whether the cell gives `value` in so many more reads that a live bit would not, by chance.
bool keeps_value(Master& master, Cell cell, std::uint16_t value);

// Reads the cells of `range` in a block, and each by itself, and again if those disagree. A faulty read that fills in
// only part of a block, or that returns the data of the read before, does not get past that.
std::map<Cell, Reading> confirmed_readings(Master& master, Table table, AddressRange range, std::size_t read_limit);

}  // namespace mbconform
