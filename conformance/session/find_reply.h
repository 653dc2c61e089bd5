#pragma once

#include "conformance/verdict/reception.h"

namespace mbconform {

inline constexpr std::size_t kMostStrayBytes = 3;

// Modbus TCP: a frame that is known to be no reply to the current request.
struct EarlierReply {
  std::uint16_t transaction = 0;
  std::uint16_t fingerprint = 0;  // Of all its bytes.
  friend bool operator==(EarlierReply, EarlierReply) = default;
  static EarlierReply of(Bytes frame);
};

// What was passed over on the way to a reply.
struct PassedOver {
  std::optional<std::uint16_t> late;  // The transaction of a reply that came after the run had stopped waiting.
  bool late_is_gateway_silence = false;
  std::optional<std::uint16_t> repeated;  // The transaction of a reply that came again.
};

struct ReplyContext {
  Mode mode = Mode::kRtu;
  bool ignores_stray_bytes = false;
  std::uint8_t delimiter = '\n';  // An ASCII reply may end with this or with LF.
  std::size_t request_length = 0;
  std::uint16_t transaction = 0;
  std::span<const std::uint16_t> unanswered;  // Earlier transactions, whose late replies are passed over.
  std::span<const EarlierReply> answered;     // Earlier replies, which are passed over if they come again.
  PassedOver* passed_over = nullptr;
};

// Finds the reply in `bytes`, and fills in all of `reception` that the bytes alone can tell.
// Returns whether the bytes are complete, so that no more need be waited for.
bool find_reply(Bytes bytes, const ReplyContext& context, Reception& reception);

}  // namespace mbconform
