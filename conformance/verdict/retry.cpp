#include "conformance/verdict/retry.h"

#include "conformance/verdict/attribution.h"
#include "conformance/verdict/same_cause.h"

namespace mbconform {

bool is_busy(const Reception& reception) {
  return reception.has_pdu() && reception.pdu.size() == 2 && Answer::of(reception.pdu) == kBusy;
}

std::optional<Duration> pause_before_resending(const Reception& reception, int tries) {
  constexpr int kMostTries = 8;
  constexpr Duration kFirstPause = 50ms;
  return is_busy(reception) && tries < kMostTries ? std::optional{kFirstPause * tries} : std::nullopt;
}

bool ends_the_step(const Violation& violation, bool stops_at_any_failure) {
  if (violation.finding.severity != Severity::kFail) return false;
  if (stops_at_any_failure || !violation.finding.is_superficial) return true;
  return violation.attribution != Attribution::kDevice && !violation.is_only_framing;
}

bool needs_no_recovery(const Violation& violation) {
  return violation.finding.severity == Severity::kFail &&
         (!ends_the_step(violation, false) || violation.kind() == FindingKind::kEarly);
}

bool may_have_overflowed_a_buffer(const Violation& failure) {
  constexpr Situations kTooMuch = situations_of(
      {Situation::kAboveLimit, Situation::kAboveStandardLimit, Situation::kFileOversize, Situation::kOversizeFrame});
  const RequestTraits request = failure.stimulus.request.value_or(RequestTraits{});
  return ((request.situations | request.doubts) & kTooMuch) != 0 && !failure.finding.symptom.answer.is_refusal();
}

bool needs_another_attempt(const Violation& failure, std::span<const Attempt> attempts, bool has_virtual_time) {
  const Attempt& last = attempts.back();
  if (failure.attribution == Attribution::kCounted || failure.lost_the_device || last.lost_the_device ||
      attempts.size() >= kMostAttempts)
    return false;
  const bool has_recurred = has_same_fault(last.failures, failure);
  if (has_virtual_time) return has_recurred && !is_proof(failure, has_virtual_time);
  // On a real line even a proven failure is repeated, to tell its owner whether it always shows.
  return has_recurred || failure.attribution != Attribution::kDeviceOrChance;
}

bool needs_slow_retry(std::span<const Attempt> attempts) {
  if (attempts.size() != kMostAttempts - 1) return false;
  const auto is_open_silence = [](const Violation& one) {
    return one.attribution == Attribution::kDeviceOrLine && one.kind() == FindingKind::kNoReply && !one.was_overtaken;
  };
  return std::any_of(attempts.front().failures.begin(), attempts.front().failures.end(), [&](const Violation& first) {
    return count_attempts_with(attempts, [&](const Violation& one) {
             return is_open_silence(one) && is_same_occasion(one, first);
           }) == attempts.size();
  });
}

bool needs_resending_outside_a_check(const Violation& violation, int tries, bool has_virtual_time) {
  constexpr int kMostTries = 2;
  const bool may_be_the_line = violation.attribution == Attribution::kDeviceOrLine ||
                               violation.attribution == Attribution::kLine ||
                               violation.kind() == FindingKind::kWrongUnit;
  return may_be_the_line && !violation.was_overtaken && tries < kMostTries && !has_virtual_time;
}

int replays_needed(bool has_virtual_time) { return has_virtual_time ? 1 : 2; }

Verdict verdict_without_replay(const Violation& violation, bool has_virtual_time) {
  // A value may have been changed by someone else.
  const bool is_proven = violation.attribution <= Attribution::kDevice && violation.kind() != FindingKind::kWrongValue;
  return is_proven || has_virtual_time ? Verdict::kFail : Verdict::kInconclusive;
}

}  // namespace mbconform
