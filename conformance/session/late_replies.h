#pragma once

#include <deque>

#include "conformance/session/heard.h"
#include "core/model/profile.h"

namespace mbconform {

// Serial frames have no transaction id, so the reply to an unanswered request may turn up as that of a later one.
class LateReplies {
 public:
  void note_unanswered(Bytes request, Instant now);
  [[nodiscard]] bool may_come(Instant now) const;
  // Whether this would be a right reply to one of the last few seconds' unanswered requests.
  [[nodiscard]] bool may_be_one(const Profile& profile, const Heard& heard, Instant now) const;

 private:
  std::deque<std::pair<Instant, Pdu>> unanswered_;
};

}  // namespace mbconform
