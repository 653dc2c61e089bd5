// How a run treats a slow or silent device, and what the user says.

#include "conformance/test_support.h"
#include "reports/json.h"

namespace mbconform {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

void corrupt(Turn& turn) { turn.wire[turn.wire.size() - 1] ^= 0x10U; }

TEST(Runner, ADeviceThatStopsAnsweringHasFailed) {
  Lab lab{"pego-plusr-dl3"};
  lab.handler = find_fault("hangs-on-short-request").behaviour;
  const RunRecord run = lab.run();
  EXPECT_THAT(results_with(run, Verdict::kFail), ElementsAre(StartsWith("read-holding.short-request")));
  EXPECT_EQ(run.stopped_because, "the device stopped answering during read-holding.short-request");
  EXPECT_EQ(Summary{run}.exit_status(), 1);
}

TEST(Runner, DamageOrSilenceThatComesAndGoesIsInconclusive) {
  for (const auto tamper : {corrupt, +[](Turn& turn) { turn.wire.clear(), turn.reply.clear(); }}) {
    Lab lab{"westlock-intellis"};
    lab.handler = every(97, tamper);
    const RunRecord run = lab.run();
    EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty());
    EXPECT_THAT(results_with(run, Verdict::kInconclusive), Contains(HasSubstr("tries went wrong")));
  }
}

TEST(Runner, DamageThatRepeatsWithOneRequestFailsOnce) {
  Lab lab{"generic"};
  lab.handler = find_fault("bad-crc-on-long-replies").behaviour;
  EXPECT_THAT(problems_of(lab.run()), ElementsAre(testing::AllOf(HasSubstr("bad CRC"), HasSubstr("3 of 3 tries"),
                                                                 HasSubstr("any reply of 65 bytes or more"))));
}

TEST(Runner, AWrongReplyWithAGoodChecksumFailsHoweverRare) {
  Lab lab{"westlock-intellis"};
  lab.handler = [](Turn& turn) {
    turn.serve();
    if (++turn.memo == 700 && !turn.reply.empty()) turn.reply[0] ^= 0x20U;
  };
  EXPECT_EQ(results_with(lab.run(), Verdict::kFail).size(), 1U);
}

TEST(Runner, LatenessFailsOnlyAgainstAStatedLimit) {
  const TurnHandler slow = every(1, [](Turn& turn) { turn.delay = 1200ms; });
  Lab unstated{"westlock-intellis"};
  unstated.handler = slow;
  EXPECT_THAT(problems_of(unstated.run()), IsEmpty());
  Lab stated{"despatch-protocol-plus"};
  stated.handler = slow;
  EXPECT_THAT(problems_of(stated.run()), ElementsAre(HasSubstr("began after 1.2 s")));
}

TEST(Runner, TheUsersTimeoutIsALimitUnlessTheDeviceIsSlowThroughout) {
  Lab slow_exceptions{"westlock-intellis"};
  slow_exceptions.options.timeout = 200ms;
  slow_exceptions.handler =
      every(1, [](Turn& turn) { turn.delay = Answer::of(turn.reply).is_refusal() ? 500ms : 0ms; });
  EXPECT_THAT(problems_of(slow_exceptions.run()), ElementsAre(HasSubstr("the reply is right, but began after")));
  Lab slow{"westlock-intellis"};
  slow.options.timeout = 200ms;
  slow.handler = every(1, [](Turn& turn) { turn.delay = 600ms; });
  EXPECT_THAT(problems_of(slow.run()), IsEmpty());
}

TEST(Runner, ABusyDeviceIsAskedAgain) {
  Lab lab{"westlock-intellis", Level::kDisruptive};
  lab.handler = [](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr || frame->unit != turn.slave.unit() || ++turn.memo % 11 != 0) return turn.serve();
    turn.reply_unit = frame->unit;
    turn.reply.byte(frame->pdu[0] | kExceptionBit).byte(6);
  };
  EXPECT_THAT(problems_of(lab.run()), IsEmpty());
}

TEST(Runner, AnotherDeviceOnTheBusIsNeitherBlamedNorWrittenTo) {
  Lab lab{"pego-plusr-dl3", Level::kWrite};
  ReferenceSlave neighbour{reference_profile(builtin("generic")), Unit{94}};
  bool was_written_to = false;
  lab.handler = [&](Turn& turn) {
    turn.serve();
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr || frame->unit != neighbour.unit()) return;
    was_written_to = was_written_to || frame->pdu[0] == 6;
    turn.reply = neighbour.serve(*frame, turn.now);
  };
  EXPECT_THAT(problems_of(lab.run()), IsEmpty());
  EXPECT_FALSE(was_written_to);
}

TEST(Runner, AWrongPasswordBlamesNobody) {
  Lab lab{"despatch-protocol-plus", Level::kWrite, {"password2=999"}};
  EXPECT_THAT(problems_of(lab.run()),
              ElementsAre(StartsWith("access.level2: logging in with --set password2 gave no access")));
  Lab corrected{"despatch-protocol-plus", Level::kWrite, {"password1=5", "password2=222"}};
  EXPECT_THAT(problems_of(corrected.run()), IsEmpty());
}

TEST(Runner, TheDevicesAddressBaseOutranksTheUsers) {
  Lab lab{"din-controller", Level::kDisruptive, {"address_base=0"}};
  lab.device = reference_profile(lab.profile, {.address_base = 1});
  EXPECT_THAT(problems_of(lab.run()), ElementsAre(StartsWith("map.address-base")));
}

TEST(Runner, StrictMakesAWarningFail) {
  Lab lab{"westlock-intellis"};
  lab.device.policies[static_cast<std::size_t>(Situation::kShortRequest)].allow_only(Answer::silence());
  EXPECT_EQ(Summary{lab.run({"read-coils.short-request"})}.exit_status(), 0);
  lab.options.is_strict = true;
  EXPECT_EQ(Summary{lab.run({"read-coils.short-request"})}.exit_status(), 1);
}

TEST(Runner, TheSameSeedGivesTheSameResults) {
  const auto report = [](std::uint64_t seed) {
    Lab lab{"modicon-m84", kUnrestricted};
    lab.options.seed = seed;
    RunRecord run = lab.run();
    run.seed = 0;
    return json_report({&run, 1}, "");
  };
  EXPECT_TRUE(report(7) == report(7));
  EXPECT_FALSE(report(7) == report(8));
}

TEST(Survey, FindsASparseMapAndTheFunctions) {
  Lab lab{"generic"};
  lab.device = reference_profile(
      lab.profile, parse_settings(lab.profile, {"holding=0-9,12-40,256-258,1000-1130,40001-40010,65530-65535"}));
  lab.device.spec(Function::kReadInput).supported = Truth::kNo;
  const RunRecord run = lab.run();
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(run.notes, Contains(StartsWith("holding: 0-9,12-40,256-258,1000-1130,40001-40010,65530-65535 (")));
  EXPECT_THAT(run.notes,
              Contains(StartsWith("functions that answered: 1 within 2 ms, 2 within 2 ms, 3 within 2 ms, 7 ")));
}

TEST(Survey, ATableOfEveryAddressIsSampledWithinItsBudget) {
  Lab lab{"generic"};
  lab.device = reference_profile(lab.profile, parse_settings(lab.profile, {"holding=0-65535"}));
  const RunRecord run = lab.run({"read-holding.*"});
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_LT(run.line_time, 90s);
}

}  // namespace
}  // namespace mbconform
