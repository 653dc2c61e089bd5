#include "conformance/session/scripted_link_support.h"
#include "conformance/test_support.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

TEST(TransportAlone, FramesARequestAndTimesItsReply) {
  TransportRig rig{builtin("generic")};
  rig.link.script = {{kProbeReply, 30ms}};
  const Reception reception = rig.transport.send(rig.model.probe, Expecting::kReply);
  EXPECT_THAT(rig.link.sent, testing::ElementsAre(kProbeFrame));
  EXPECT_EQ(to_hex(reception.pdu), "03 02 00 07");
  EXPECT_EQ(reception.latency, 30ms);
  EXPECT_FALSE(reception.may_be_late);
  EXPECT_EQ(rig.transport.evidence().records(8).size(), 1U);
}

TEST(TransportAlone, SendsNothingThatTheGuardRefuses) {
  TransportRig rig{builtin("generic")};
  EXPECT_THROW(rig.transport.send(hex("06 000A 0007"), Expecting::kReply), CheckSkipped);
  EXPECT_THAT(rig.link.sent, testing::IsEmpty());
}

TEST(TransportAlone, MarksAReplyThatMayBelongToAnEarlierRequest) {
  TransportRig rig{builtin("generic")};
  rig.link.script = {{kProbeReply, 2s}};
  EXPECT_TRUE(rig.transport.send(rig.model.probe, Expecting::kReply).is_silence());
  EXPECT_TRUE(rig.transport.send(hex("04 0000 0001"), Expecting::kReply).may_be_late);
  EXPECT_GT(rig.timing.extended_timeout(), 2s);
}

TEST(TransportAlone, PassesOverTheLateReplyOfAnEarlierTransaction) {
  TransportRig rig{builtin("generic"), Level::kRead, Mode::kTcp};
  rig.link.script = {{"0001 0000 0005 01 03 02 1111", 1650ms}, {"0002 0000 0005 01 03 02 2222", 100ms}};
  EXPECT_TRUE(rig.transport.send(rig.model.probe, Expecting::kReply).is_silence());
  EXPECT_EQ(to_hex(rig.transport.send(rig.model.probe, Expecting::kReply).pdu), "03 02 22 22");
}

TEST(TransportAlone, LetsAWriteSettleBeforeTheNextRead) {
  TransportRig rig{builtin("generic"), Level::kWrite};
  set_whole_table(rig.model.profile, Table::kHolding, std::array{range(0, 99)});
  set_scratch(rig.model.profile, Table::kHolding, std::array{range(0, 99)});
  rig.ledger.save({Table::kHolding, Address{10}}, 7);
  rig.timing.allow_for_settling(800ms);
  rig.link.script = {{kWriteFrame}, {kProbeReply}};
  rig.transport.send(hex("06 000A 0007"), Expecting::kReply);
  rig.transport.send(rig.model.probe, Expecting::kReply);
  EXPECT_THAT(rig.link.sent, testing::ElementsAre(kWriteFrame, kProbeFrame));
  EXPECT_GE(rig.link.sent_at[1] - rig.link.sent_at[0], 1s);
}

TEST(TransportAlone, StopsAtAnInterruptExceptInTeardown) {
  TransportRig rig{builtin("generic")};
  rig.interrupt = true;
  EXPECT_THROW(rig.transport.send(rig.model.probe, Expecting::kReply), Interrupted);
  const PhaseScope teardown{rig.phase, Phase::kTeardown};
  rig.transport.send(rig.model.probe, Expecting::kReply);
  EXPECT_THAT(rig.link.sent, testing::ElementsAre(kProbeFrame));
}

TEST(TransportAlone, PassesOnACrash) {
  TransportRig rig{builtin("generic")};
  rig.link.ending = {Crash::Kind::kAborted, "crashed"};
  rig.transport.wait(1s);
  EXPECT_THAT(rig.crashes, testing::ElementsAre("crashed"));
}

}  // namespace
}  // namespace mbconform
