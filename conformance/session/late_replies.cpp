#include "conformance/session/late_replies.h"

#include "core/judge/judge.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostOutstanding = 8;
constexpr Duration kLatestReply = 8s;

}  // namespace

void LateReplies::note_unanswered(Bytes request, Instant now) {
  if (unanswered_.size() == kMostOutstanding) unanswered_.pop_front();
  unanswered_.emplace_back(now + kLatestReply, Pdu{request});
}

bool LateReplies::may_come(Instant now) const { return !unanswered_.empty() && now < unanswered_.back().first; }

bool LateReplies::may_be_one(const Profile& profile, const Heard& heard, Instant now) const {
  return !heard.pdu.empty() && std::any_of(unanswered_.begin(), unanswered_.end(), [&](const auto& item) {
    const auto& [until, request] = item;
    if (now >= until || (heard.pdu[0] | kExceptionBit) != (request[0] | kExceptionBit)) return false;
    DeviceState nothing_known;
    return !judge(profile, nothing_known, decide(profile, nothing_known, request), request, heard.pdu);
  });
}

}  // namespace mbconform
