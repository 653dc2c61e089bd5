#pragma once

#include <string>
#include <vector>

#include "core/pdu/reply.h"

namespace mbconform {

// A named part of a PDU. The names are those that example files use under `meaning`.
struct Field {
  std::string name;
  std::vector<int> numbers;
  std::vector<std::string> texts;  // As the device sent them: not yet safe to print.

  friend bool operator==(const Field&, const Field&) = default;
};
using Fields = std::vector<Field>;

Fields fields_of(const Request& request);
// A bit reply does not say how many of its bits count; without `bit_count` all do.
Fields fields_of(const Reply& reply, std::optional<std::size_t> bit_count = std::nullopt);

}  // namespace mbconform
