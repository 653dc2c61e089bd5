#include "conformance/session/timing.h"

#include <fmt/format.h>

#include "reports/text.h"

namespace mbconform {
namespace {

// A time is multiplied by a margin, so that the next case, a little slower, still fits.
struct Margin {
  int numerator;
  int denominator;
};
constexpr Duration operator*(Duration time, Margin margin) { return time * margin.numerator / margin.denominator; }

constexpr Margin kOverMeasuredTime{5, 4};
constexpr Margin kOverSlowReply{3, 2};  // For the new timeout.
constexpr Margin kToTellLateFromNever{8, 5};
constexpr Margin kForSlowRetry{3, 1};
constexpr Margin kForShortSilence{2, 1};

constexpr Duration kLeastExtendedTimeout = 1s;
constexpr Duration kBusyHostDelay = 100ms;
constexpr Duration kEepromWriteTime = 400ms;
constexpr Duration kSlowestAllowedFor = 15s;
constexpr Duration kLongestSettling = 6s;

}  // namespace

Timing::Timing(const LineSpec& line, const TimingOptions& options, const CurrentPhase& phase, Notes& notes)
    : line_{line},
      phase_{phase},
      notes_{notes},
      timeout_{options.timeout.value_or(line.timeout)},
      pause_{options.pause.value_or(line.pause)},
      settle_time_{options.settle_time.value_or(line.settle_time)},
      connect_delay_{options.connect_delay.value_or(0s)},
      timeout_is_a_limit_{options.timeout.has_value()},
      is_thorough_{options.is_thorough} {}

Duration Timing::extended_timeout() const {
  const Duration usual =
      std::max(kLeastExtendedTimeout, std::max(silence(), line_.reply_limit.value_or(0s)) * kToTellLateFromNever);
  return std::max(phase_.is_within(Phase::kSlowRetry) ? usual * kForSlowRetry : usual,
                  latest_reply_ * kOverMeasuredTime) +
         batch_time_;
}

Duration Timing::longest_timeout() const {
  return phase_.is_within(Phase::kSlowRetry) ? extended_timeout() : extended_timeout() * kForSlowRetry;
}

Duration Timing::silence() const {
  return std::max(timeout_, std::max(slowest_reply_, gateway_timeout_) * kOverMeasuredTime);
}

Duration Timing::short_silence() const {
  return is_thorough_ || gateway_timeout_ > 0s
             ? silence()
             : std::min(silence(), slowest_reply_ * kForShortSilence + kBusyHostDelay);
}

Duration Timing::wait_after_write(bool next_only_reads) const {
  const bool pauses = pauses_after_writes_ || phase_.is_within(Phase::kSlowRetry);
  return std::max<Duration>(pauses ? kEepromWriteTime : 0s, next_only_reads ? settle_time_ : 0s);
}

std::optional<Timing::Limit> Timing::note_latency(Duration latency, Duration clock_error) {
  slowest_reply_ = std::max(slowest_reply_, std::min(latency, kSlowestAllowedFor));
  const Limit limit{line_.reply_limit.value_or(timeout_), line_.reply_limit.has_value()};
  if ((limit.is_stated || timeout_is_a_limit_) && latency > limit.time + clock_error) return limit;
  if (limit.is_stated || !timeout_is_a_limit_) allow_for_latency(latency);
  return std::nullopt;
}

void Timing::allow_for_latency(Duration latency) {
  if (std::min(latency, kSlowestAllowedFor) <= timeout_) return;
  timeout_is_a_limit_ = false;
  timeout_ = std::min(latency, kSlowestAllowedFor) * kOverSlowReply;
  notes_.replace(Notes::Topic::kTimeout,
                 fmt::format("a reply took {}, longer than the timeout, so the timeout became {}",
                             duration_text(latency), duration_text(timeout_)));
}

void Timing::allow_for_late_reply(Duration latency) {
  latest_reply_ = std::max(latest_reply_, std::min(latency, kSlowestAllowedFor));
}

void Timing::allow_for_gateway_timeout(Duration time) {
  time = std::min(time, kSlowestAllowedFor);
  if (time <= gateway_timeout_) return;
  gateway_timeout_ = time;
  notes_.replace(
      Notes::Topic::kGateway,
      fmt::format("a gateway takes {} to say that a unit is silent, so the run waits for that", duration_text(time)));
}

void Timing::allow_for_connect_delay(Duration time) {
  connect_delay_ = time * kOverMeasuredTime;
  notes_.add(fmt::format(
      "the server loses requests just after a connection opens, so the run waits {} first (--connect-delay)",
      duration_text(connect_delay_)));
}

void Timing::allow_for_settling(Duration time) {
  time = std::min(time, kLongestSettling);
  if (time <= settle_time_) return;
  settle_time_ = time * kOverMeasuredTime;
  notes_.replace(
      Notes::Topic::kSettleTime,
      fmt::format("a written value took up to {} to appear in a read, so reads wait {} after a write (--settle)",
                  duration_text(time), duration_text(settle_time_)));
}

void Timing::pause_after_writes() {
  pauses_after_writes_ = true;
  notes_.add(fmt::format("the device loses the request after a write, so the run waits {} after each write",
                         duration_text(kEepromWriteTime)));
}

}  // namespace mbconform
