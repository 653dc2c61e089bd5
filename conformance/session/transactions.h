#pragma once

#include "conformance/session/find_reply.h"

namespace mbconform {

// Modbus TCP: the last few transactions, so that a reply which comes late, or comes again, is known for what it is.
class Transactions {
 public:
  // Tells `context` which replies to pass over.
  void fill(ReplyContext& context) {
    if (wrong_ids_ >= kWrongIdsOfAFault) return;
    context.unanswered = unanswered_;
    context.answered = answered_;
    context.passed_over = &passed_over_;
  }

  // After the frame `sent`, which went out at `sent_at`.
  void note(Bytes sent, Instant sent_at, const Reception& reception);

  struct News {
    std::optional<Duration> late_by;  // From a request to its reply, which came after the run had stopped waiting.
    bool is_gateway_timeout = false;  // That reply says that the device behind a gateway was silent.
    std::optional<std::uint16_t> repeated;
  };
  // What has been passed over since the last call.
  News take_news(Instant now);

 private:
  // The ids of a server that gets so many in a row wrong say nothing about which request a reply is for.
  static constexpr int kWrongIdsOfAFault = 2;

  int wrong_ids_ = 0;
  std::vector<std::uint16_t> unanswered_;
  std::vector<Instant> sent_at_;  // Of each of those.
  std::vector<EarlierReply> answered_;
  PassedOver passed_over_;
};

}  // namespace mbconform
