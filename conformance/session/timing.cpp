#include "conformance/session/timing.h"

#include <fmt/core.h>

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

}  // namespace

Timing::Timing(const LineSpec& line, const TimingOptions& options, const CurrentPhase& phase, Notes& notes)
    : line_{line},
      phase_{phase},
      notes_{notes},
      timeout_{options.timeout.value_or(line.timeout)},
      pause_{options.pause.value_or(line.pause)},
      settle_time_{options.settle_time.value_or(line.settle_time)},
      timeout_is_a_limit_{options.timeout.has_value()},
      is_thorough_{options.is_thorough} {}

Duration Timing::extended_timeout() const {
  const Duration usual =
      std::max(kLeastExtendedTimeout, std::max(silence(), line_.reply_limit.value_or(0s)) * kToTellLateFromNever);
  return std::max(phase_.is_within(Phase::kSlowRetry) ? usual * kForSlowRetry : usual,
                  latest_reply_ * kOverMeasuredTime);
}

Duration Timing::silence() const { return std::max(timeout_, slowest_reply_ * kOverMeasuredTime); }

Duration Timing::short_silence() const {
  return is_thorough_ ? silence() : std::min(silence(), slowest_reply_ * kForShortSilence + kBusyHostDelay);
}

Duration Timing::wait_after_write(bool next_only_reads) const {
  const bool pauses = pauses_after_writes_ || phase_.is_within(Phase::kSlowRetry);
  return std::max<Duration>(pauses ? kEepromWriteTime : 0s, next_only_reads ? settle_time_ : 0s);
}

std::optional<Timing::Limit> Timing::note_latency(Duration latency, Duration clock_error) {
  slowest_reply_ = std::max(slowest_reply_, latency);
  const Limit limit{line_.reply_limit.value_or(timeout_), line_.reply_limit.has_value()};
  if ((limit.is_stated || timeout_is_a_limit_) && latency > limit.time + clock_error) return limit;
  if (limit.is_stated || !timeout_is_a_limit_) allow_for_latency(latency);
  return std::nullopt;
}

void Timing::allow_for_latency(Duration latency) {
  if (latency <= timeout_) return;
  timeout_is_a_limit_ = false;
  timeout_ = latency * kOverSlowReply;
  notes_.replace(Notes::Topic::kTimeout,
                 fmt::format("a reply took {}, longer than the timeout, so the timeout became {}",
                             duration_text(latency), duration_text(timeout_)));
}

void Timing::allow_for_settling(Duration time) {
  if (time <= settle_time_) return;
  settle_time_ = time * kOverMeasuredTime;
  notes_.replace(Notes::Topic::kSettleTime,
                 fmt::format("a write took up to {} to show, so reads wait {} after a write (--settle)",
                             duration_text(time), duration_text(settle_time_)));
}

void Timing::pause_after_writes() {
  pauses_after_writes_ = true;
  notes_.add(fmt::format("the device loses the request after a write, so the run leaves {} there",
                         duration_text(kEepromWriteTime)));
}

}  // namespace mbconform
