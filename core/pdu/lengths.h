#pragma once

#include "core/pdu/function.h"

namespace mbconform {

// A PDU's length by its function code: so many bytes, and as many more as the byte count says, if it has one.
struct LengthRule {
  std::uint8_t fixed = 0;     // 0 if this kind of rule cannot tell.
  std::uint8_t count_at = 0;  // 0 if there is no byte count.

  // Empty if it cannot tell, or not yet. `start` is not empty.
  [[nodiscard]] constexpr std::optional<std::size_t> length_of(Bytes start) const {
    if (fixed == 0 || count_at >= start.size()) return std::nullopt;
    // A mask, since in mixed traffic a branch would often be mispredicted.
    return fixed + (start[count_at] & (0 - static_cast<std::size_t>(count_at != 0)));
  }
};

extern const std::array<LengthRule, 256> kRequestLengthRules;
extern const std::array<LengthRule, 256> kReplyLengthRules;
// For the replies that no LengthRule describes.
std::optional<std::size_t> irregular_reply_length(Bytes start);

// How long the PDU that begins with `start` says that it is. Empty if it does not say, or not yet.

inline std::optional<std::size_t> announced_request_length(Bytes start) {
  return start.empty() ? std::nullopt : kRequestLengthRules[start[0]].length_of(start);
}

inline std::optional<std::size_t> announced_reply_length(Bytes start) {
  if (start.size() < 2) return std::nullopt;
  const LengthRule rule = kReplyLengthRules[start[0]];
  return rule.fixed != 0 ? rule.length_of(start) : irregular_reply_length(start);
}

}  // namespace mbconform
