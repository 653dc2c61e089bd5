#pragma once

#include <deque>

#include "conformance/session/find_reply.h"
#include "core/model/state.h"

namespace mbconform {

// Serial frames have no transaction id, so the reply to an unanswered request may turn up as that of a later one.
class LateReplies {
 public:
  explicit LateReplies(const Profile& profile) : profile_{profile} {}

  // A request is unanswered if nothing came, or if what came suits only an earlier one.
  // Returns whether it is the latter.
  bool note(Bytes request, bool reply_is_due, const Reception& reception, Instant sent_at, Instant now);
  // Whether a request that was sent lately is still unanswered.
  [[nodiscard]] bool may_come(Instant now) const;
  // Whether this may be a late reply, or one that a late reply has put out of step.
  [[nodiscard]] bool may_be_one(const Reception& reception, Instant now);
  // The longest that one has been seen to take.
  [[nodiscard]] Duration longest() const { return longest_; }

 private:
  struct Unanswered {
    Pdu request;
    Instant sent_at;
    bool reply_is_due;
  };

  bool suits(Bytes request, Bytes reply);
  const Unanswered* latest_suited_by(const Reception& reception, Instant now);

  const Profile& profile_;
  std::deque<Unanswered> unanswered_;
  Duration longest_{};
  std::vector<DeviceState> blanks_;  // One to judge on and one to rewind it to, made at their first use.
};

}  // namespace mbconform
