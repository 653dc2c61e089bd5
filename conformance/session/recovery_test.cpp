#include "conformance/session/recovery.h"

#include "conformance/session/scripted_link_support.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

struct RecoveryRig : TransportRig {
  using TransportRig::TransportRig;
  Recovery recovery{link, options, model, transport, timing, guard, ledger};
};

TEST(RecoveryAlone, ProbesUntilTheDeviceAnswers) {
  RecoveryRig rig{builtin("generic")};
  rig.link.script = {{""}, {""}, {""}, {""}, {kProbeReply}};
  EXPECT_FALSE(rig.recovery.await_device(0s));
  EXPECT_EQ(rig.link.sent.size(), 3U);
  EXPECT_TRUE(rig.recovery.await_device(10s));
  EXPECT_THAT(rig.link.sent, testing::AllOf(testing::SizeIs(5), testing::Each(kProbeFrame)));
}

TEST(RecoveryAlone, EndsAnUnfinishedFrameBeforeItGivesUp) {
  RecoveryRig rig{builtin("generic")};
  EXPECT_FALSE(rig.recovery.find_device_again());
  EXPECT_THAT(rig.link.sent, testing::Contains(testing::StartsWith("01 03 00 00 00 01 55 55")).Times(1));
  EXPECT_LT(rig.link.now(), Instant{15s});
}

TEST(RecoveryAlone, TakesANewConnectionOverTcp) {
  RecoveryRig rig{builtin("generic"), Level::kRead, Mode::kTcp};
  rig.link.script = {{"0001 0000 0005 01 03 02 0007"}};
  EXPECT_TRUE(rig.recovery.find_device_again());
  EXPECT_EQ(rig.link.reconnections, 1);
  EXPECT_THROW(rig.recovery.find_device_again(), LinkError);
}

TEST(RecoveryAlone, PowerCyclesOnlyADisposableDeviceAndThenKnowsNothingOfIt) {
  RecoveryRig real{builtin("generic"), Level::kIrreversible};
  EXPECT_FALSE(real.recovery.power_cycle());
  EXPECT_EQ(real.link.power_cycles, 0);

  RecoveryRig rig{builtin("generic"), kUnrestricted};
  const Cell cell{Table::kHolding, Address{10}};
  rig.model.belief.set(cell, 7);
  rig.ledger.save(cell, 7);
  rig.transport.follow_to(Unit{9});
  rig.link.script = {{kProbeReply}};
  EXPECT_TRUE(rig.recovery.power_cycle());
  EXPECT_THAT(rig.link.sent, testing::ElementsAre(kProbeFrame));
  EXPECT_FALSE(rig.model.belief.get(cell) || rig.ledger.original(cell));
}

TEST(RecoveryAlone, PausesAfterWritesOnlyIfTheProbeIsLostAgain) {
  RecoveryRig rig{builtin("generic"), kUnrestricted};
  rig.link.script = {{kWriteFrame}, {kProbeReply}, {kWriteFrame}, {""}};
  EXPECT_FALSE(rig.recovery.is_deaf_after(hex("06 000A 0007")));
  EXPECT_TRUE(rig.recovery.is_deaf_after(hex("06 000A 0007")));
  EXPECT_EQ(rig.timing.wait_after_write(false), 400ms);
}

}  // namespace
}  // namespace mbconform
