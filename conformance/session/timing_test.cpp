#include "conformance/session/timing.h"

#include "core/test_support.h"

namespace mbconform {
namespace {

class TimingAlone : public testing::Test {
 protected:
  Timing with(const TimingOptions& options) { return {line, options, phase, notes}; }

  LineSpec line;
  CurrentPhase phase;
  Notes notes;
};

TEST_F(TimingAlone, ListensBeyondTheTimeoutAndForAtLeastASecond) {
  EXPECT_EQ(with({}).extended_timeout(), 1600ms);
  EXPECT_EQ(with({.timeout = 100ms}).extended_timeout(), 1s);
  EXPECT_EQ(with({.timeout = 100ms}).silence(), 100ms);
}

TEST_F(TimingAlone, ASlowRetryLastsThroughThePhasesInsideIt) {
  const Timing timing = with({});
  {
    const PhaseScope slowly{phase, Phase::kSlowRetry};
    const PhaseScope check{phase, Phase::kCheck};
    EXPECT_EQ(timing.extended_timeout(), 4800ms);
    EXPECT_EQ(timing.wait_after_write(false), 400ms);
  }
  EXPECT_EQ(timing.extended_timeout(), 1600ms);
  EXPECT_EQ(timing.wait_after_write(false), 0ms);
}

TEST_F(TimingAlone, WithNoLimitASlowReplyRaisesTheTimeoutAndIsNotedOnce) {
  Timing timing = with({});
  EXPECT_FALSE(timing.note_latency(1200ms, 0ms));
  EXPECT_FALSE(timing.note_latency(2s, 0ms));
  EXPECT_EQ(timing.timeout(), 3s);
  EXPECT_THAT(notes.texts(), testing::ElementsAre(testing::HasSubstr("the timeout became 3")));
}

TEST_F(TimingAlone, ALimitIsBrokenOnlyBeyondTheClocksError) {
  Timing users = with({.timeout = 200ms});
  EXPECT_FALSE(users.note_latency(220ms, 25ms));
  EXPECT_FALSE(users.note_latency(230ms, 25ms).value().is_stated);
  line.reply_limit = 50ms;
  EXPECT_TRUE(with({}).note_latency(51ms, 0ms).value().is_stated);
}

TEST_F(TimingAlone, AShortSilenceFollowsTheSlowestReplyUnlessTheRunIsThorough) {
  Timing timing = with({});
  timing.note_latency(30ms, 0ms);
  EXPECT_EQ(timing.short_silence(), 160ms);
  EXPECT_EQ(with({.is_thorough = true}).short_silence(), 1s);
}

TEST_F(TimingAlone, OnlyReadsWaitForAWriteToSettle) {
  Timing timing = with({});
  timing.allow_for_settling(200ms);
  EXPECT_EQ(timing.wait_after_write(true), 250ms);
  EXPECT_EQ(timing.wait_after_write(false), 0ms);
}

}  // namespace
}  // namespace mbconform
