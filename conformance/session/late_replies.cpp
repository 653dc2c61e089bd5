#include "conformance/session/late_replies.h"

#include "core/judge/judge.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostOutstanding = 8;
constexpr Duration kLatestReply = 8s;

}  // namespace

bool LateReplies::suits(Bytes request, Bytes reply) {
  if (reply.empty() || !is_same_function(reply[0], request[0])) return false;
  blanks_.resize(2);
  DeviceState& belief = blanks_.front();
  belief.rewind_to(blanks_.back());
  return !judge(profile_, belief, decide(profile_, belief, request), request, reply);
}

const LateReplies::Unanswered* LateReplies::latest_suited_by(const Reception& reception, Instant now) {
  const auto found = std::find_if(unanswered_.rbegin(), unanswered_.rend(), [&](const Unanswered& one) {
    return now < one.sent_at + kLatestReply && suits(one.request, reception.pdu);
  });
  return found != unanswered_.rend() ? &*found : nullptr;
}

bool LateReplies::note(Bytes request, bool reply_is_due, const Reception& reception, Instant sent_at, Instant now) {
  if (!reception.is_silence()) {
    const Unanswered* earlier = latest_suited_by(reception, now);
    if (earlier == nullptr || suits(request, reception.pdu)) return false;
    if (earlier->reply_is_due) longest_ = std::max(longest_, now - earlier->sent_at);
    reply_is_due = false;  // Otherwise a fault that looks like this would keep every later reply in doubt.
  }
  if (unanswered_.size() == kMostOutstanding) unanswered_.pop_front();
  unanswered_.push_back({Pdu{request}, sent_at, reply_is_due});
  return !reception.is_silence();
}

bool LateReplies::may_come(Instant now) const {
  return !unanswered_.empty() && now < unanswered_.back().sent_at + kLatestReply;
}

bool LateReplies::may_be_one(const Reception& reception, Instant now) {
  const auto is_overdue = [&](const Unanswered& one) { return one.reply_is_due && now < one.sent_at + kLatestReply; };
  // Once one reply has been late, another may have gone unnoticed because it suited the next request too.
  return longest_ > 0s || std::any_of(unanswered_.begin(), unanswered_.end(), is_overdue) ||
         latest_suited_by(reception, now) != nullptr;
}

}  // namespace mbconform
