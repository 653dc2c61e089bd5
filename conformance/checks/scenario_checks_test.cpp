#include "conformance/checks/scenario_checks.h"

#include <gmock/gmock.h>

#include "conformance/load/scenario_reader.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

RunRecord run_steps(Lab& lab, const std::string& steps) {
  const std::string file = "schema: 1\nscenarios:\n- id: a\n  rule: Ours.\n  source: REQ-1\n  steps: [" + steps + "]";
  const std::vector<Scenario> scenarios = read_scenarios(scenario_nodes(parse_document(file, "s.yaml")), lab.profile);
  lab.options.explored_tables = tables_written_by(scenarios);
  return run_checks(lab.profile, scenario_checks(scenarios), lab.connect(), lab.options);
}

Verdict verdict_of_steps(Lab& lab, const std::string& steps) { return run_steps(lab, steps).results.at(0).verdict; }

constexpr Cell holding_at(std::uint16_t address) { return {Table::kHolding, Address{address}}; }

TEST(Scenario, ComparesValuesOfEachKind) {
  const std::vector<std::pair<std::string, Verdict>> cases{
      {"{read: holding 10, expect: [42]}", Verdict::kPass},
      {"{read: holding 10, expect: 43}", Verdict::kFail},
      {"{read: holding 10-11, expect: [any, -16]}", Verdict::kPass},
      {"{read: holding 10-11, expect: [any, 0xFFF0]}", Verdict::kPass},
      {"{read: holding 11, expect: [{min: -20, max: 5}]}", Verdict::kPass},
      {"{read: holding 11, expect: [{max: 100}]}", Verdict::kFail},
      {"{read: holding 12, as: f32, expect: [123.456]}", Verdict::kPass},
      {"{read: holding 12, as: f32, expect: [{min: 123.456, max: 123.456}]}", Verdict::kPass},
      {"{read: holding 12, as: f32, word_order: low-first, expect: [{min: 0}]}", Verdict::kFail},
      {"{read: holding 10, expect: exception 02}", Verdict::kFail},
      {"{read: holding 60000}", Verdict::kFail},
      {"{read: holding 60000, expect: exception 02}", Verdict::kPass},
      {"{send: 03 000A 0001, expect: '03 02 ?? 2A'}", Verdict::kPass},
      {"{send: 03 000A 0002, expect: '03 04 ...'}", Verdict::kPass},
      {"{send: 03 000A 0001, expect: '03 02 ?? 2B'}", Verdict::kFail},
      {"{send: 03 000A 0001, expect: '03 02 00'}", Verdict::kFail},
      {"{send: 03 EA60 0001, expect: 83 02}", Verdict::kPass},
      {"{send: 03 000A 0001, expect: silence}", Verdict::kFail},
      {"{read: holding 10, expect: [7], otherwise: skip}", Verdict::kSkip}};
  for (const auto& [steps, verdict] : cases) {
    Lab lab{"generic"};
    lab.cells().set_run(holding_at(10), std::array<std::uint16_t, 4>{42, 0xFFF0, 0x42F6, 0xE979});
    EXPECT_EQ(verdict_of_steps(lab, steps), verdict) << steps;
    EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
  }
}

TEST(Scenario, AFailureHasItsStepItsRuleAndASymptomWithoutTheValue) {
  Lab lab{"generic"};
  lab.cells().set(holding_at(10), 41);
  const CheckResult result = run_steps(lab, "{wait: 1s}, {read: holding 10, expect: [42]}").results.at(0);
  EXPECT_THAT(result.message,
              testing::StartsWith("step 2 (line 6): holding register 10 (0x000A) reads 41; expected 42"));
  EXPECT_EQ(result.rule.source, "REQ-1");
  EXPECT_EQ(result.symptom, "scenario.a step 2: wrong value 1");
  EXPECT_EQ(hex_text(result.exchanges.back().sent), "01 03 00 0A 00 01 A4 08");
}

TEST(Scenario, SaysWhereTheStepItselfMayBeMistaken) {
  Lab generic{"generic"};
  EXPECT_THAT(problems_of(run_steps(generic, "{read: holding 40011}")), ElementsAre(HasSubstr("write 'holding 10'")));
  Lab pego{"pego-plusr-dl3"};
  EXPECT_THAT(problems_of(run_steps(pego, "{read: low_alarm_1, expect: [-20]}")),
              ElementsAre(HasSubstr("before the scale of 0.1")));
}

TEST(Scenario, TheProfileJudgesAReplyThatTheStepExpects) {
  Lab lab{"pego-plusr-dl3"};
  lab.handler = [](Turn& turn) {
    turn.serve();
    if (Answer::of(turn.reply) == kIllegalAddress) turn.reply[1] = 3;
  };
  EXPECT_THAT(problems_of(run_steps(lab, "{read: holding 5, expect: exception 03}")),
              ElementsAre(HasSubstr("expected exception 02")));
}

TEST(Scenario, IsNotBegunUnlessTheGuardAllowsEveryStep) {
  Lab lab{"pego-plusr-dl3", Level::kWrite};
  const RunRecord run = run_steps(lab, "{write: buzzer_delay, values: [7]}, {write: alarm_delay, values: [7]}");
  EXPECT_THAT(results_with(run, Verdict::kSkip), ElementsAre(HasSubstr("needs --allow disruptive")));
  EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
}

TEST(Scenario, ThatCannotRunIsSkippedThoughItsPreparationMetAWarning) {
  Lab lab{"pego-plusr-dl3", Level::kWrite};
  lab.cells().set(holding_at(775), 999);
  EXPECT_EQ(verdict_of_steps(lab, "{write: buzzer_delay, values: [7]}"), Verdict::kSkip);
}

TEST(Scenario, PutsValuesBackWhetherItPassesOrFails) {
  for (const auto& [expected, verdict] : {std::pair{"7", Verdict::kPass}, std::pair{"8", Verdict::kFail}}) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99", "scratch_coils=32-95"}};
    const auto before = lab.settings_now();
    EXPECT_EQ(verdict_of_steps(
                  lab,
                  std::string{
                      "{write: holding 50, values: [7, 9]}, {write: coils 40, values: [on, off]}, {send: 06 0063 1234},"
                      "{read: coils 40-41, expect: [1, 0]}, {read: holding 50, expect: "} +
                      expected + "}"),
              verdict);
    EXPECT_EQ(lab.settings_now(), before);
  }
}

TEST(Scenario, WritesWithFunction16WhereTheDeviceLacksFunction6) {
  Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
  lab.device.spec(Function::kWriteRegister).supported = Truth::kNo;
  EXPECT_EQ(verdict_of_steps(lab, "{write: holding 60, values: [7]}, {read: holding 60, expect: [7]}"), Verdict::kPass);
}

// The register is a command, which the device clears a second after it was written.
TEST(Scenario, WaitsForAValueThatChangesInScratch) {
  for (const auto& [within, verdict] : {std::pair{"2s", Verdict::kPass}, std::pair{"500ms", Verdict::kFail}}) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
    lab.handler = [written = std::make_shared<std::optional<Instant>>()](Turn& turn) {
      DeviceState& cells = turn.slave.memory().cells;
      if (*written && turn.now > **written + 1s && cells.get(holding_at(52)) == 1) cells.set(holding_at(52), 0);
      const bool was_set = cells.get(holding_at(52)) == 1;
      turn.serve();
      if (!was_set && cells.get(holding_at(52)) == 1) *written = turn.now;
    };
    EXPECT_EQ(verdict_of_steps(
                  lab, std::string{"{write: holding 52, values: [1]}, {read: holding 52, expect: [0], within: "} +
                           within + "}"),
              verdict);
  }
}

TEST(Scenario, WritesNothingBeforeItsOpeningReadsHavePassed) {
  Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
  lab.cells().set(holding_at(10), 0);
  EXPECT_EQ(verdict_of_steps(lab, "{read: holding 10, expect: [1], otherwise: skip}, {write: holding 50, values: [1]}"),
            Verdict::kSkip);
  EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
}

TEST(Scenario, NamesTheStepThatCannotRunAndTheLowestLevelForIt) {
  Lab lab{"despatch-protocol-plus", Level::kRead, {"password2=222"}};
  EXPECT_THAT(results_with(run_steps(lab, "{wait: 1s}, {read: hysteresis}"), Verdict::kSkip),
              ElementsAre(testing::ContainsRegex("step 2 .line 6., read 1 holding register .*needs --allow write")));
}

// The device may have no such password, so the read is worth trying.
TEST(Scenario, DoesNotBlameADeviceForAPasswordThatWasNotGiven) {
  Lab lab{"despatch-protocol-plus", Level::kWrite};
  EXPECT_THAT(results_with(run_steps(lab, "{read: hysteresis, expect: [3]}"), Verdict::kSkip),
              ElementsAre(HasSubstr("--set password")));
}

// The register that a request of function 6 writes, and its value.
std::optional<std::pair<int, int>> single_write_in(const Turn& turn) {
  const auto* frame = std::get_if<Frame>(&turn.event);
  if (frame == nullptr || frame->pdu.size() != 5 || frame->pdu[0] != 0x06) return std::nullopt;
  return std::pair{frame->pdu[1] << 8 | frame->pdu[2], frame->pdu[3] << 8 | frame->pdu[4]};
}

// Register 52 can be written only while register 50 holds 1.
TEST(Scenario, PutsBackAValueBehindALockThatNoProfileDescribes) {
  for (const std::string last_step : {"{wait: 1s}", "{write: holding 50, values: [0]}"}) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
    lab.handler = [](Turn& turn) {
      const auto write = single_write_in(turn);
      const bool is_locked = turn.slave.memory().cells.get(holding_at(50)) != 1;
      write && write->first == 52 && is_locked ? refuse(turn, std::get<Frame>(turn.event).pdu, 3) : turn.serve();
    };
    lab.device.spec(Function::kWriteRegisters).supported = Truth::kNo;
    lab.cells().set(holding_at(50), 0);
    const auto before = lab.settings_now();
    EXPECT_EQ(verdict_of_steps(lab, "{write: holding 50, values: [1]}, {write: holding 52, values: [7]}, " + last_step),
              Verdict::kPass);
    EXPECT_EQ(lab.settings_now(), before);
  }
}

TEST(Scenario, CanShowThatAnAddressWhichNoProfileDescribesIsReadOnly) {
  Lab lab{"generic", Level::kWrite, {"scratch_holding=52"}};
  lab.handler = [](Turn& turn) {
    single_write_in(turn) ? refuse(turn, std::get<Frame>(turn.event).pdu, 2) : turn.serve();
  };
  EXPECT_EQ(verdict_of_steps(lab, "{write: holding 52, values: [7], expect: exception 02}"), Verdict::kPass);
}

TEST(Scenario, DoesNotReplaceAValueThatTheDeviceWouldNotTakeBack) {
  Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
  lab.handler = [](Turn& turn) {
    single_write_in(turn) == std::pair{52, 0} ? refuse(turn, std::get<Frame>(turn.event).pdu, 3) : turn.serve();
  };
  lab.cells().set(holding_at(52), 0);
  const auto before = lab.settings_now();
  EXPECT_THAT(results_with(run_steps(lab, "{write: holding 52, values: [7]}"), Verdict::kSkip),
              ElementsAre(HasSubstr("needs --allow irreversible")));
  EXPECT_EQ(lab.settings_now(), before);
}

// A write of 1 to register 52 restarts the device, which is silent meanwhile.
TEST(Scenario, SendsARestartOnceAndPassesItOnlyIfItWasSeenToEndInTime) {
  const std::vector<std::tuple<Duration, std::string, Verdict>> cases{
      {3s, "8s", Verdict::kPass}, {9s, "8s", Verdict::kFail}, {800ms, "300ms", Verdict::kInconclusive}};
  for (const auto& [silence, within, verdict] : cases) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
    std::vector<Instant> restarts;
    lab.handler = [&restarts, silence = silence](Turn& turn) {
      if (!restarts.empty() && turn.now < restarts.back() + silence) return;
      if (single_write_in(turn) == std::pair{52, 1}) restarts.push_back(turn.now);
      turn.serve();
    };
    EXPECT_EQ(verdict_of_steps(lab, "{write: holding 52, values: [1]}, {read: holding 0, within: " + within + "}"),
              verdict)
        << within;
    if (verdict == Verdict::kPass) {
      EXPECT_EQ(restarts.size(), 1U);
    }
  }
}

TEST(Scenario, AReplyThatAloneTakesLongerThanItsStepAllowsFails) {
  for (const auto& [within, verdict] : {std::pair{"100ms", Verdict::kFail}, std::pair{"400ms", Verdict::kPass}}) {
    Lab lab{"generic"};
    lab.handler = [](Turn& turn) {
      turn.serve();
      turn.delay = 300ms;
    };
    EXPECT_EQ(verdict_of_steps(lab, std::string{"{read: holding 0, within: "} + within + "}"), verdict);
  }
}

TEST(Scenario, LogsInExceptForAStepThatExpectsToBeDenied) {
  Lab lab{"despatch-protocol-plus", Level::kWrite, {"password1=111", "password2=222"}};
  const auto before = lab.settings_now();
  EXPECT_EQ(verdict_of_steps(
                lab,
                "{write: hysteresis, values: [5], expect: exception 02}, {read: hysteresis, expect: exception 02},"
                "{read: hysteresis, expect: [3]}"),
            Verdict::kPass);
  EXPECT_EQ(lab.settings_now(), before);
}

TEST(Scenario, ShowsNoSecretInAFailure) {
  Lab lab{"despatch-protocol-plus", Level::kWrite, {"password2=222"}};
  const RunRecord run = run_steps(lab, "{read: password1, expect: [112]}");
  EXPECT_THAT(results_with(run, Verdict::kFail), ElementsAre(HasSubstr("reads ****; expected another value")));
  EXPECT_THAT(evidence_of(run, "scenario.a"), Each(testing::Not(testing::ContainsRegex("00 6F|00 DE"))));
}

TEST(Scenario, LeavesListenOnlyModeAgain) {
  Lab lab{"modicon-584", Level::kDisruptive};
  EXPECT_EQ(verdict_of_steps(lab, "{send: 08 0004 0000, expect: silence}, {read: holding 0, expect: silence}"),
            Verdict::kPass);
  EXPECT_EQ(lab.answer_to("08 0000 A537"), "08 00 00 A5 37");
}

TEST(Scenario, ANameFollowsTheAddressBase) {
  Lab lab{"din-controller"};
  lab.device = reference_profile(lab.profile, {.address_base = 1});
  lab.cells().set(holding_at(1), 77);
  const std::string name = lab.profile.entry(holding_at(2)).name;
  EXPECT_EQ(verdict_of_steps(lab, "{read: " + name + ", expect: [77]}, {read: holding 1, expect: [77]}"),
            Verdict::kPass);
}

}  // namespace
}  // namespace mbconform
