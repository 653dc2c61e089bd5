// From the attempts at a check to its result, with no link and no device.

#include "conformance/verdict/verdicts.h"

#include "conformance/test_support.h"
#include "conformance/verdict/attribution.h"
#include "conformance/verdict/background_log.h"
#include "conformance/verdict/results.h"
#include "conformance/verdict/soak_tally.h"
#include "conformance/verdict/stray_byte_tally.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

using enum FindingKind;

Violation seen(FindingKind kind, Attribution attribution, std::string request = "03 0000 0001") {
  return {make_finding({kind}, {}, "it went wrong"), attribution, std::move(request)};
}

const Reception kSoundReply{.kind = Reception::Kind::kFrame};
const Reception kPossiblyLateReply{.kind = Reception::Kind::kFrame, .may_be_late = true};
const Reception kDamagedReply{.kind = Reception::Kind::kDamaged};
const Reception kClippedReply{.kind = Reception::Kind::kDamaged, .is_line_fault = true};

using Tries = std::vector<std::optional<Violation>>;
constexpr std::nullopt_t kClean = std::nullopt;

// Plays the runner's part, and returns how many of the tries it needed.
std::size_t judge_check(Verdicts& verdicts, const std::string& id, const Tries& tries) {
  std::vector<Attempt> attempts;
  while (attempts.empty() || !verdicts.to_repeat(attempts).empty()) {
    const std::optional<Violation>& failure = tries.at(attempts.size());
    attempts.push_back(
        {{.id = id, .verdict = Verdict::kPass}, failure ? std::vector{*failure} : std::vector<Violation>{}});
  }
  verdicts.add(verdicts.conclude(attempts));
  return attempts.size();
}

std::vector<CheckResult> results_from(const Verdicts& verdicts) {
  return results_of(verdicts.outcomes(), {}, {builtin("generic"), Mode::kRtu, RightAnswers{}});
}

// A case of a row of the table in docs/checks.md. It lists exactly the tries that are made.
struct VerdictCase {
  const char* name;
  Tries tries;
  Verdict verdict;
  bool has_virtual_time = false;
};

void expect_verdicts(const std::vector<VerdictCase>& cases) {
  for (const VerdictCase& one : cases) {
    Verdicts verdicts{one.has_virtual_time};
    EXPECT_EQ(judge_check(verdicts, "check", one.tries), one.tries.size()) << one.name;
    EXPECT_EQ(name_of(results_from(verdicts).at(0).verdict), name_of(one.verdict)) << one.name;
  }
}

TEST(VerdictTable, AWrongReplyWithAGoodChecksumFailsHoweverRare) {
  const Violation wrong = seen(kWrongAnswer, attribution_of(kSoundReply));
  expect_verdicts({{"always", {wrong, wrong, wrong}, Verdict::kFail},
                   {"once", {wrong, kClean, kClean}, Verdict::kFail},
                   {"on virtual time", {wrong}, Verdict::kFail, true},
                   {"never", {kClean}, Verdict::kPass}});
}

TEST(VerdictTable, AWrongReplyThatMayBeALateOneIsTreatedAsDamage) {
  const Violation wrong = seen(kWrongAnswer, attribution_of(kPossiblyLateReply));
  expect_verdicts({{"always", {wrong, wrong, wrong}, Verdict::kFail},
                   {"once", {wrong, kClean, kClean}, Verdict::kInconclusive},
                   {"again, when it cannot be late",
                    {wrong, seen(kWrongAnswer, attribution_of(kSoundReply)), kClean},
                    Verdict::kFail}});
}

TEST(VerdictTable, SilenceOrDamageFailsOnlyIfTheSameRequestGoesWrongEachTime) {
  const Violation silence = seen(kNoReply, attribution_of(Reception{}));
  const Violation elsewhere = seen(kNoReply, attribution_of(Reception{}), "03 0001 0001");
  const Violation damage = seen(kDamaged, attribution_of(kDamagedReply));
  const Violation clipped = seen(kDamaged, attribution_of(kClippedReply));
  expect_verdicts({{"silence each time", {silence, silence, silence}, Verdict::kFail},
                   {"damage each time", {damage, damage, damage}, Verdict::kFail},
                   {"twice", {silence, kClean, silence}, Verdict::kInconclusive},
                   {"at another request", {silence, silence, elsewhere}, Verdict::kInconclusive},
                   {"in another way", {silence, damage, silence}, Verdict::kInconclusive},
                   {"damage that wiring causes", {clipped, clipped, clipped}, Verdict::kInconclusive},
                   {"on virtual time", {silence}, Verdict::kFail, true}});
}

TEST(VerdictTable, AValueThatDiffersOutsideScratchMustDoSoThreeTimes) {
  const Violation plain = seen(kWrongAfterWrite, attribution_of(Steadiness::kPlain));
  const Violation scratch = seen(kWrongAfterWrite, attribution_of(Steadiness::kStable));
  expect_verdicts({{"always", {plain, plain, plain}, Verdict::kFail},
                   {"once", {plain, kClean}, Verdict::kPass},
                   {"twice", {plain, plain, kClean}, Verdict::kPass},
                   {"on virtual time", {plain, kClean}, Verdict::kPass, true},
                   {"in scratch", {scratch, kClean, kClean}, Verdict::kFail}});
}

TEST(VerdictTable, ALostRequestAfterAShortGapFailsOnlyInThreeTriesOutOfThree) {
  const Violation lost = seen(kLostRequest, attribution_of(Reception{}, Attribution::kDeviceOrChance));
  expect_verdicts({{"always", {lost, lost, lost}, Verdict::kFail},
                   {"twice", {lost, lost, kClean}, Verdict::kPass},
                   {"once", {lost, kClean}, Verdict::kPass}});
}

TEST(VerdictTable, ARequestThatGetsException06IsRepeatedUpToSevenTimes) {
  for (const auto& [reply, repeats] : {std::pair{"83 06", 7}, {"83 02", 0}, {"03 02 0006", 0}, {"83 06 00", 0}}) {
    const Reception reception{.kind = Reception::Kind::kFrame, .pdu = Pdu{hex(reply)}};
    int tries = 1;
    while (pause_before_resending(reception, tries)) ++tries;
    EXPECT_EQ(tries - 1, repeats) << reply;
  }
}

TEST(VerdictTable, AStrayByteIsTheDevicesOnlyIfItMarksEveryReplyOfOneKindAndNoOther) {
  // Of ten exceptions and ten normal replies, so many have one.
  for (const auto& [exceptions, replies, is_the_devices] :
       {std::tuple{10, 0, true}, {9, 0, false}, {10, 1, false}, {10, 10, false}, {0, 0, false}}) {
    StrayByteTally tally;
    for (int index = 0; index < 10; ++index) {
      tally.add({.kind = Reception::Kind::kFrame, .pdu = Pdu{hex("83 02")}, .had_stray_byte = index < exceptions});
      tally.add({.kind = Reception::Kind::kFrame, .pdu = Pdu{hex("03 02 0000")}, .had_stray_byte = index < replies});
    }
    EXPECT_EQ(tally.marked_by_the_device().has_value(), is_the_devices) << exceptions << ' ' << replies;
    EXPECT_EQ(tally.count(), exceptions + replies);
  }
}

TEST(Verdicts, ALaterCheckFailsWithTheSameCauseAndIsNotRepeatedForIt) {
  Verdicts verdicts{false};
  const Violation wrong = seen(kWrongAnswer, Attribution::kDevice);
  judge_check(verdicts, "first", {wrong, wrong, wrong});
  EXPECT_EQ(judge_check(verdicts, "second", {wrong}), 1U);
  const std::vector<CheckResult> results = results_from(verdicts);
  EXPECT_EQ(results[0].message, "it went wrong (3 of 3 tries)");
  EXPECT_EQ(results[1].verdict, Verdict::kFail);
  EXPECT_EQ(results[1].cause, "first");
}

TEST(Verdicts, TheWordsOfAFindingDecideNothing) {
  Verdicts verdicts{true};
  for (const FindingKind kind : {kNamedRule, kWrongValue}) {
    // Both have the signature "value x".
    const Violation violation{make_finding({kind, kind == kNamedRule ? "value x" : "x"}, {}, "the same words")};
    judge_check(verdicts, kind == kNamedRule ? "one" : "other", {violation});
    EXPECT_EQ(results_from(verdicts).back().cause, results_from(verdicts).back().id);
  }
}

TEST(Retry, TheLastTryIsSlowOnlyAfterTheSameSilenceTwice) {
  const Attempt silent{.failures = {seen(kNoReply, Attribution::kDeviceOrLine)}};
  const Attempt damaged{.failures = {seen(kDamaged, Attribution::kDeviceOrLine)}};
  EXPECT_TRUE(needs_slow_retry(std::array{silent, silent}));
  EXPECT_FALSE(needs_slow_retry(std::array{silent}));
  EXPECT_FALSE(needs_slow_retry(std::array{damaged, damaged}));
}

TEST(Retry, AFuzzersFindingThatDoesNotRepeatFailsOnlyIfNothingElseExplainsIt) {
  EXPECT_EQ(verdict_without_replay(seen(kWrongAnswer, Attribution::kDevice), false), Verdict::kFail);
  EXPECT_EQ(verdict_without_replay(seen(kWrongValue, Attribution::kDevice), false), Verdict::kInconclusive);
  EXPECT_EQ(verdict_without_replay(seen(kNoReply, Attribution::kDeviceOrLine), false), Verdict::kInconclusive);
  EXPECT_EQ(verdict_without_replay(seen(kNoReply, Attribution::kDeviceOrLine), true), Verdict::kFail);
}

TEST(SoakTally, LostRepliesFailOnlyWhereTheLineCannotHaveLostThem) {
  SoakFigures figures;
  SoakTally tally{figures};
  tally.add(seen(kNoReply, Attribution::kDeviceOrLine));
  tally.add(seen(kDamaged, Attribution::kDeviceOrLine));
  EXPECT_FALSE(tally.failure(false, false));
  EXPECT_TRUE(tally.failure(true, false) && tally.failure(false, true));
  tally.add(seen(kWrongAnswer, Attribution::kDevice));
  EXPECT_EQ(tally.failure(false, false).value().kind(), kWrongAnswer);
  EXPECT_EQ((std::array{figures.wrong, figures.damaged, figures.unanswered}), (std::array<std::uint64_t, 3>{1, 1, 1}));
}

TEST(BackgroundLog, ReportsOnlyWhatNoCheckHasExplained) {
  BackgroundLog log;
  Violation wrong = seen(kWrongAnswer, Attribution::kDevice);
  wrong.function = Function::kReadCoils;
  log.add(wrong);
  log.add(seen(kLate, Attribution::kDeviceOrChance));
  EXPECT_TRUE(log.unexplained({}));
  EXPECT_FALSE(log.unexplained({.faulted_functions = {Function::kReadCoils}}));
  EXPECT_EQ(log.doubt(), "");
  log.add(seen(kDamaged, Attribution::kLine));
  EXPECT_EQ(log.doubt(), "it went wrong");
}

}  // namespace
}  // namespace mbconform
