#pragma once

#include "core/base/bytes.h"

namespace mbconform {

// The text of an ASCII frame: two upper-case hex digits for each byte.

// Fills `digits`, of which there are at most twice as many as `bytes`.
void write_digits(Bytes bytes, std::span<std::uint8_t> digits);

// Fills `bytes`, of which there are half as many as `digits`. Returns whether every digit was one.
[[nodiscard]] bool read_digits(Bytes digits, std::span<std::uint8_t> bytes);

}  // namespace mbconform
