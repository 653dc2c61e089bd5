#pragma once

#include "conformance/verdict/reception.h"

namespace mbconform {

inline constexpr std::size_t kMostStrayBytes = 3;

struct ReplyContext {
  Mode mode = Mode::kRtu;
  bool ignores_stray_bytes = false;
  std::uint8_t delimiter = '\n';  // An ASCII reply may end with this or with LF.
  std::size_t request_length = 0;
  std::uint16_t transaction = 0;
  std::span<const std::uint16_t> unanswered;  // Earlier transactions, whose late replies are passed over.
};

// Finds the reply in `bytes`, and fills in all of `reception` that the bytes alone can tell.
// Returns whether the bytes are complete, so that no more need be waited for.
bool find_reply(Bytes bytes, const ReplyContext& context, Reception& reception);

}  // namespace mbconform
