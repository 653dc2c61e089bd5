#pragma once

#include "core/model/rule.h"

namespace mbconform {

enum class Severity : std::uint8_t { kWarn, kFail };

// Bytes of a PDU.
struct PduSpan {
  std::size_t first = 0;
  std::size_t end = kMaxPdu;
};

// The bytes of the `index`th item in the reply to a read.
constexpr PduSpan span_of_item(Table table, std::size_t index) {
  return holds_bits(table) ? PduSpan{2 + index / 8, 3 + index / 8} : PduSpan{2 + 2 * index, 4 + 2 * index};
}

// A rule that one exchange broke.
struct Finding {
  Severity severity = Severity::kFail;
  // The same for every sighting of one fault: the rule, the function or register, and the symptom.
  std::string signature;
  Rule rule;
  std::string message;
  PduSpan wrong;                // In the reply.
  std::optional<Cell> cell;     // If one is to blame.
  bool is_superficial = false;  // The device did the right thing, and only said so wrongly.
};

}  // namespace mbconform
