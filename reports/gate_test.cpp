// Baselines, merging, diffs, and reading results back.

#include "core/test_support.h"
#include "reports/baseline.h"
#include "reports/diff.h"
#include "reports/html/html.h"
#include "reports/json.h"
#include "reports/markdown.h"
#include "reports/merge.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

CheckResult outcome(const std::string& id, Verdict verdict, const std::string& symptom = "") {
  return {.id = id, .verdict = verdict, .symptom = symptom};
}

RunRecord run_of(std::vector<CheckResult> results) { return {.profile = "generic", .results = std::move(results)}; }

// The baseline is of a run in which a passed, and b failed.
std::vector<std::string> gated(RunRecord run, const std::string& expires = "", const std::string& left_out = "") {
  CheckResult stopped = outcome("c", Verdict::kSkip);
  stopped.stopped_by = "b";
  const RunRecord first = run_of({outcome("a", Verdict::kPass), outcome("b", Verdict::kFail, "code"), stopped});
  apply_baseline(run, baseline_of({&first, 1}, {.reason = "ticket 7", .expires = expires}, {}).at("generic"),
                 {"2026-12-18", "base.yaml", [&](const std::string& id) { return id == left_out; }});
  std::vector<std::string> changed;
  for (const CheckResult& result : run.results) {
    if (result.found) changed.push_back(result.id + ' ' + std::string{name_of(result.verdict)} + ": " + result.message);
  }
  return changed;
}

const CheckResult kAPasses = outcome("a", Verdict::kPass);
const CheckResult kBFails = outcome("b", Verdict::kFail, "code");

TEST(Gate, WaivesTheRecordedFailureThroughItsLastDay) {
  EXPECT_THAT(gated(run_of({kAPasses, kBFails})), ElementsAre("b waived: Waived: ticket 7 (base.yaml)"));
  EXPECT_THAT(gated(run_of({kAPasses, kBFails}), "2026-12-18"), ElementsAre(HasSubstr("b waived")));
  EXPECT_THAT(gated(run_of({kAPasses, kBFails}), "2026-12-17"),
              ElementsAre(HasSubstr("b fail: Its waiver expired on 2026-12-17")));
}

TEST(Gate, FailsOnANewFailureAnotherFailureAndAFixedOne) {
  EXPECT_THAT(gated(run_of({outcome("a", Verdict::kFail, "code"), kBFails})),
              ElementsAre(HasSubstr("a fail: This failure is new"), HasSubstr("b waived")));
  EXPECT_THAT(gated(run_of({kAPasses, outcome("b", Verdict::kFail, "silence")})),
              ElementsAre(HasSubstr("b fail: It is waived for a different failure")));
  EXPECT_THAT(gated(run_of({kAPasses, outcome("b", Verdict::kPass)})),
              ElementsAre(HasSubstr("b fail: It is waived, but now passes")));
}

TEST(Gate, CannotGoGreenByTestingLessUnlessTheUserAskedForThat) {
  const auto flags = [](const char* id) {
    return AllOf(testing::StartsWith(std::string{id} + " fail"), HasSubstr("skipped or missing"));
  };
  EXPECT_THAT(gated(run_of({outcome("a", Verdict::kSkip), kBFails})), ElementsAre(flags("a"), HasSubstr("b waived")));
  EXPECT_THAT(gated(run_of({kBFails})), ElementsAre(HasSubstr("b waived"), flags("a")));
  EXPECT_THAT(gated(run_of({kAPasses})), ElementsAre(flags("b")));
  EXPECT_THAT(gated(run_of({kBFails}), "", "a"), ElementsAre(HasSubstr("b waived")));
}

TEST(Gate, DoesNotTurnALostLinkIntoAFailure) {
  RunRecord run = run_of({outcome("a", Verdict::kSkip)});
  run.stopped_because = "the link was lost";
  EXPECT_THAT(gated(run), testing::IsEmpty());
}

TEST(Gate, FollowsAFaultToTheCheckThatReportsItUnderAFilter) {
  EXPECT_THAT(gated(run_of({kAPasses, outcome("c", Verdict::kFail, "code")}), "", "b"),
              ElementsAre(HasSubstr("c waived")));
  EXPECT_THAT(gated(run_of({kAPasses, kBFails, outcome("c", Verdict::kFail, "other")})),
              ElementsAre(HasSubstr("b waived"), HasSubstr("c fail")));
}

RunRecord shard_with(std::size_t number, CheckResult result, const std::string& label = "") {
  RunRecord run = run_of({std::move(result)});
  run.shard = {number, 2};
  run.labels = {label};
  return run;
}

TEST(Merging, JoinsShardsKeepsDevicesApartAndMissesNoShard) {
  const std::vector<RunRecord> rack = merge_shards({shard_with(1, kAPasses, "SN 1"), shard_with(2, kBFails, "SN 2"),
                                                    shard_with(2, outcome("b", Verdict::kPass), "SN 1")});
  ASSERT_EQ(rack.size(), 2U);
  EXPECT_EQ(Summary{rack[0]}.count(Verdict::kPass), 2U);
  EXPECT_EQ(Summary{rack[0]}.exit_status(), 0);
  EXPECT_EQ(rack[1].stopped_because, "of its 2 shards, 1 is missing");
  EXPECT_EQ(merge_shards({run_of({kAPasses}), run_of({kAPasses})}).size(), 2U);
}

TEST(Merging, KeepsShardsOfAnotherFilterOrLibraryApart) {
  const auto is_whole = [](const std::string& target, const std::string& filter) {
    const std::vector<RunRecord> shards{{.target = "firmware /a/slave.so", .shard = {1, 2}},
                                        {.target = target, .shard = {2, 2}, .filter = filter}};
    return Summary{merge_shards(shards)}.is_complete();
  };
  EXPECT_TRUE(is_whole("firmware /b/slave.so", ""));
  EXPECT_FALSE(is_whole("firmware /a/other.so", ""));
  EXPECT_FALSE(is_whole("firmware /a/slave.so", "--only a"));
}

TEST(Gate, ABaselineOfAFilteredRunKeepsWhatThatDidNotSee) {
  const RunRecord whole = run_of({kAPasses, kBFails});
  RunRecord part = run_of({kAPasses});
  part.filter = "--only a";
  EXPECT_TRUE(baseline_of({&part, 1}, {}, baseline_of({&whole, 1}, {}, {})).at("generic").waivers.contains("b"));
}

TEST(Merging, KeepsTheWorstOfACheckThatEveryShardRuns) {
  EXPECT_EQ(Summary{merge_shards({shard_with(1, kAPasses), shard_with(2, outcome("a", Verdict::kInconclusive))})}
                .exit_status(),
            3);
}

TEST(Diff, SaysWhatBrokeWhatWasFixedAndWhatWentUntested) {
  const RunRecord older = run_of({kAPasses, kBFails, outcome("c", Verdict::kFail, "x"), outcome("d", Verdict::kPass)});
  const RunRecord newer =
      run_of({outcome("a", Verdict::kFail), outcome("b", Verdict::kPass), outcome("c", Verdict::kFail, "y")});
  const Difference change = difference({&older, 1}, {&newer, 1});
  EXPECT_TRUE(change.is_worse);
  EXPECT_THAT(change.text, AllOf(HasSubstr("1 broke\n  a"), HasSubstr("1 fixed\n  b"),
                                 HasSubstr("1 fail in another way\n  c"), HasSubstr("1 no longer tested\n  d")));
  EXPECT_FALSE(difference({&older, 1}, {&older, 1}).is_worse);
}

TEST(Results, OfTheFirstSchemaAreReadWithOnlyTheKeysThatItPromises) {
  const std::vector<RunRecord> runs = read_json_report(
      R"({"schema": 1, "complete": false, "summary": {}, "results": [{"id": "x", "verdict": "fail", "rule": "r",
    "source": "s", "message": "m", "exchanges": [{"sent": "01 06 ** 0A", "received": "", "expected": "e"}]}]})");
  ASSERT_EQ(runs.size(), 1U);
  EXPECT_FALSE(Summary{runs}.is_complete());
  EXPECT_THAT(runs[0].results.at(0).exchanges.at(0).sent, ElementsAre(1, 6, std::nullopt, 10));
}

TEST(Results, ThatAreBadSayWhy) {
  const auto refusal = [](const std::string& text) {
    try {
      read_json_report(text);
    } catch (const BadResults& error) {
      return std::string{error.what()};
    }
    return std::string{};
  };
  EXPECT_THAT(refusal(R"({"schema": 1, "results": [{"id)"), HasSubstr("cut short"));
  EXPECT_THAT(refusal(R"({"schema": 2})"), HasSubstr("newer than"));
  EXPECT_THAT(refusal(R"({"schema": 1, "complete": true, "results": [{"id": "a", "verdict": "fine"}]})"),
              HasSubstr("results[0].verdict"));
  EXPECT_THAT(refusal(std::string(100'000, '[')), HasSubstr("nested"));
  EXPECT_THAT(refusal("[]"), HasSubstr("should be an object"));
}

TEST(Writers, KeepHostileTextAsText) {
  const std::string hostile = "<script>x</script> \" onload=\"x [a](http://b) @c |\n# d \x1b[2J \xFF";
  RunRecord run =
      run_of({{hostile, Verdict::kFail, {hostile, hostile}, hostile, {{{1}, hostile, hostile, {2}, hostile}}},
              {hostile, Verdict::kSkip, {}, hostile}});
  run.profile = run.title = run.target = run.command = run.stopped_because = run.target_output = run.started = hostile;
  run.labels = run.identity = run.notes = run.left_changed = {hostile};
  run.deviations = {{hostile, hostile}};
  run.response_times = {{hostile}};
  const std::vector runs{run, run};
  for (const std::string& page : {html_report(runs), markdown_report(runs)}) {
    EXPECT_THAT(page, AllOf(HasSubstr("&lt;script&gt;"), Not(HasSubstr("<script>x")), Not(HasSubstr("\x1b")),
                            Not(HasSubstr("\xFF"))));
  }
  EXPECT_THAT(html_report(runs), Not(HasSubstr("\" onload")));
  EXPECT_THAT(markdown_report(runs), AllOf(Not(HasSubstr("[a](")), Not(HasSubstr("@c")), Not(HasSubstr("\n# d"))));
}

}  // namespace
}  // namespace mbconform
