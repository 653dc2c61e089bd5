#pragma once

#include "core/model/entry.h"

namespace mbconform {

// What a column of a register map may hold.
enum class Column : std::uint8_t {
  kAddress,
  kEnd,
  kTable,
  kName,
  kAccess,
  kType,
  kLength,
  kBit,
  kMin,
  kMax,
  kValues,
  kScale,
  kUnit,
  kDescription
};
template <>
inline constexpr auto kNames<Column> =
    std::to_array<std::string_view>({"address", "end", "table", "name", "access", "type", "length", "bit", "min", "max",
                                     "values", "scale", "unit", "description"});

}  // namespace mbconform
