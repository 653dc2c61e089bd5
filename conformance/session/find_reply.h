#pragma once

#include <string>

#include "core/framing/frame.h"
#include "core/pdu/function.h"

namespace mbconform {

// What came back after something was sent.
struct Reception {
  enum class Kind : std::uint8_t { kSilence, kFrame, kDamaged };

  Kind kind = Kind::kSilence;
  WireBytes raw;
  Duration latency{};  // From the end of what was sent to the start of this.
  Unit unit;
  Pdu pdu;
  std::string damage;
  bool had_stray_byte = false;  // A few 00 or FF were set aside, as a floating bus makes.
  bool is_line_fault = false;   // The damage is of a kind that the bench causes.
};

inline constexpr std::size_t kMostStrayBytes = 3;

struct ReplyContext {
  Mode mode = Mode::kRtu;
  bool ignores_stray_bytes = false;
  std::uint8_t delimiter = '\n';  // An ASCII reply may end with this or with LF.
  std::size_t request_length = 0;
  std::uint16_t transaction = 0;
  std::span<const std::uint16_t> unanswered;  // Earlier transactions, whose late replies are passed over.
};

// Finds the reply in `bytes`, and fills in all of `heard` but its raw bytes and latency.
// Returns whether the bytes are complete, so that no more need be waited for.
bool find_reply(Bytes bytes, const ReplyContext& context, Reception& reception);

}  // namespace mbconform
