#pragma once

#include "conformance/verdict/attempt.h"
#include "conformance/verdict/reception.h"

namespace mbconform {

// Retry or not: for a request, for a check, and for a fuzzer's sequence.

inline constexpr std::size_t kMostAttempts = 3;

template <class Predicate>
std::size_t count_attempts_with(std::span<const Attempt> attempts, Predicate wanted) {
  return static_cast<std::size_t>(std::count_if(attempts.begin(), attempts.end(), [&](const Attempt& one) {
    return std::any_of(one.failures.begin(), one.failures.end(), wanted);
  }));
}

// Whether the reply is exception 06.
bool is_busy(const Reception& reception);
// How long to wait before a request is sent again, after `tries` of it. Nothing if it is not to be sent again.
std::optional<Duration> pause_before_resending(const Reception& reception, int tries);

// Whether the running step of a check ends here. It goes on past a warning, and past a failure that leaves the device's
// state known, unless `stops_at_any_failure`.
bool ends_the_step(const Violation& violation, bool stops_at_any_failure);
// Whether it is a failure after which the next request can be sent and judged as if nothing had happened.
bool needs_no_recovery(const Violation& violation);
// A device that does not refuse one item too many may not survive a few more.
bool may_have_overflowed_a_buffer(const Violation& failure);

// For a failure of the first attempt, which is not a fault that is known already.
bool needs_another_attempt(const Violation& failure, std::span<const Attempt> attempts, bool has_virtual_time);
// Whether the last attempt should allow more time: the device has twice been silent at the same point.
bool needs_slow_retry(std::span<const Attempt> attempts);

// For a request of the survey or of restoring, after `tries` of it.
bool needs_resending_outside_a_check(const Violation& violation, int tries, bool has_virtual_time);

// How often a fuzzer's sequence must fail again before it counts.
int replays_needed(bool has_virtual_time);
// The verdict on one that did not.
Verdict verdict_without_replay(const Violation& violation, bool has_virtual_time);

}  // namespace mbconform
