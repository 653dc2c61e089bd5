#include "conformance/verdict/retry.h"

#include "conformance/verdict/attribution.h"
#include "conformance/verdict/same_cause.h"

namespace mbconform {

bool is_busy(const Reception& reception) {
  return reception.is_frame() && reception.pdu.size() == 2 && Answer::of(reception.pdu) == kBusy;
}

std::optional<Duration> pause_before_resending(const Reception& reception, int tries) {
  constexpr int kMostTries = 8;
  constexpr Duration kFirstPause = 50ms;
  return is_busy(reception) && tries < kMostTries ? std::optional{kFirstPause * tries} : std::nullopt;
}

bool ends_the_check(const Violation& violation, bool stops_at_any_failure) {
  if (violation.finding.severity != Severity::kFail) return false;
  return stops_at_any_failure || !violation.finding.is_superficial || violation.attribution != Attribution::kDevice;
}

bool needs_another_attempt(std::span<const Attempt> attempts, bool has_virtual_time) {
  const Attempt& last = attempts.back();
  const std::optional<Violation>& first = attempts.front().violation;
  if (!first || first->attribution == Attribution::kCounted || last.lost_the_device || attempts.size() >= kMostAttempts)
    return false;
  if (has_virtual_time) return last.violation && !is_proof(*last.violation, has_virtual_time);
  // On a real line even a proven failure is repeated, to tell its owner whether it always shows.
  const auto is_more_than_chance = [](const Violation& one) { return one.attribution != Attribution::kDeviceOrChance; };
  return last.violation || count_violations(attempts, is_more_than_chance) > 0;
}

bool needs_slow_retry(std::span<const Attempt> attempts) {
  if (attempts.size() != kMostAttempts - 1 || !attempts.front().violation) return false;
  const auto is_the_same_silence = [&](const Violation& one) {
    return one.attribution == Attribution::kDeviceOrLine && one.kind() == FindingKind::kNoReply &&
           is_same_occasion(one, *attempts.front().violation);
  };
  return count_violations(attempts, is_the_same_silence) == attempts.size();
}

bool needs_resending_outside_a_check(const Violation& violation, int tries, bool has_virtual_time) {
  constexpr int kMostTries = 2;
  const bool may_be_the_line = violation.attribution == Attribution::kDeviceOrLine ||
                               violation.attribution == Attribution::kLine ||
                               violation.kind() == FindingKind::kWrongUnit;
  return may_be_the_line && tries < kMostTries && !has_virtual_time;
}

int replays_needed(bool has_virtual_time) { return has_virtual_time ? 1 : 2; }

Verdict verdict_without_replay(const Violation& violation, bool has_virtual_time) {
  // A value may have been changed by someone else.
  const bool is_proven = violation.attribution <= Attribution::kDevice && violation.kind() != FindingKind::kWrongValue;
  return is_proven || has_virtual_time ? Verdict::kFail : Verdict::kInconclusive;
}

}  // namespace mbconform
