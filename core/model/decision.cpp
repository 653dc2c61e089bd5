#include "core/model/decision.h"

#include "core/model/objections.h"

namespace mbconform {

[[gnu::noinline]] void Decision::add(const Objection& objection) {
  for (const Objection& known : objections()) {
    if (known.situation == objection.situation && known.is_certain == objection.is_certain &&
        known.gate == objection.gate) {
      return;
    }
  }
  objections_.add(objection);
  const Policy& policy = *objection.policy;
  passing_ |= policy.pass.without(Answer::served());
  tolerated_ |= policy.warn.without(Answer::served());
  if (!objection.is_certain) return;
  serving_passes_ = serving_passes_ && policy.pass.contains(Answer::served());
  serving_is_tolerated_ = serving_is_tolerated_ && (policy.pass | policy.warn).contains(Answer::served());
}

AnswerSet Decision::passing() const { return serving_passes_ ? passing_ | AnswerSet{Answer::served()} : passing_; }

AnswerSet Decision::tolerated() const {
  return serving_is_tolerated_ ? tolerated_ | AnswerSet{Answer::served()} : tolerated_;
}

bool Decision::is_certain(Situation situation) const {
  return std::any_of(objections().begin(), objections().end(), [&](const Objection& objection) {
    return objection.is_certain && objection.situation == situation;
  });
}

Answer Decision::typical(bool to_last) const {
  Answer answer = Answer::served();
  for (const Objection& objection : objections()) {
    if (!objection.is_certain || objection.policy->typical.is_served()) continue;
    answer = objection.policy->typical;
    // A request for listen-only mode that is refused does not start it. The quantity is tested before the addresses.
    if (!to_last || acts_in_silence || objection.situation == Situation::kAboveStandardLimit) break;
  }
  return answer;
}

const Objection* Decision::against(Answer answer) const {
  const Objection* mildest = nullptr;
  const Objection* doubtful = nullptr;
  for (const Objection& objection : objections()) {
    const Policy& policy = *objection.policy;
    if (policy.pass.contains(answer)) continue;
    const bool tolerates = policy.warn.contains(answer);
    if (objection.is_certain && !tolerates && !policy.pass.contains(Answer::served())) return &objection;
    if (mildest == nullptr && tolerates) mildest = &objection;
    if (doubtful == nullptr && !objection.is_certain) doubtful = &objection;
  }
  return mildest != nullptr ? mildest : doubtful;
}

// Flattened, it builds no arguments for the objections that it does not raise.
[[gnu::flatten]] Decision decide(const Profile& profile, const DeviceState& state, Bytes pdu, const Request& request) {
  Objector objector{profile, state, request};
  if (state.listen_only) {
    const SubFunction* sub = called_sub_function(profile, request);
    objector.decision.acts_in_silence = sub != nullptr && sub->action == Action::kRestart;
    objector.object(Situation::kListenOnly);
  } else if (pdu.size() > kMaxPdu) {
    objector.object(Situation::kOversizeFrame);
  } else if (!is_valid(request.function)) {
    objector.object(Situation::kInvalidFunction);
  } else {
    if (pdu.size() == kMaxPdu) objector.object(Situation::kLongestFrame);
    objector.examine();
  }
  return objector.decision;
}

}  // namespace mbconform
