// A check's verdict does not depend on what ran before it.

#include "conformance/run/several_faults_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

// The verdict of the check's first result, or its symptom; and "fail" or "dies" for each of the check's failures.
std::set<std::string> outcome_of(const RunRecord& run, const std::string& check) {
  std::set<std::string> outcome;
  for (const CheckResult& result : run.results) {
    if (check_of(result.id) != check) continue;
    if (result.verdict == Verdict::kFail) outcome.insert(result.gravity == Gravity::kCrashOrHang ? "dies" : "fail");
    if (result.id == check)
      outcome.emplace(result.verdict == Verdict::kFail ? result.symptom : name_of(result.verdict));
  }
  return outcome;
}

std::vector<std::string> symptoms_of(const RunRecord& run) {
  std::vector<std::string> symptoms;
  for (const CheckResult& result : run.results) {
    if (result.verdict == Verdict::kFail) symptoms.push_back(result.symptom);
  }
  return symptoms;
}

std::vector<std::string> draw_faults(std::uint64_t seed) {
  std::vector<std::string> all;
  for (const Fault& fault : fault_catalogue()) {
    if (fault.profile == "generic" && fault.mode == Mode::kRtu) all.push_back(fault.name);
  }
  Random random{seed};
  std::set<std::string> drawn;
  while (drawn.size() < 4) drawn.insert(random.pick(all));
  return {drawn.begin(), drawn.end()};
}

class RandomFaults : public testing::TestWithParam<std::uint64_t> {};
INSTANTIATE_TEST_SUITE_P(Seeds, RandomFaults, testing::Range<std::uint64_t>(0, sample_or_all(6, 60)));

TEST_P(RandomFaults, EachCheckAloneGivesWhatItGivesInTheWholeRun) {
  const std::vector<std::string> faults = draw_faults(GetParam());
  const FaultySlave slave{faults};
  const RunRecord whole = slave.run();
  ASSERT_THAT(causes_with(whole, Verdict::kFail), Not(IsEmpty()));
  std::size_t index = GetParam();
  for (const CheckResult& result : whole.results) {
    const bool is_in_the_sample = ++index % sample_or_all(29, 1) == 0 || result.cause == result.id;
    if (result.is_about_the_run || check_of(result.id) != result.id || !is_in_the_sample) continue;
    EXPECT_EQ(outcome_of(slave.run({result.id}), result.id), outcome_of(whole, result.id))
        << result.id << " with " << testing::PrintToString(faults) << ": " << result.message;
  }
}

TEST_P(RandomFaults, TheRerunOfEachCauseShowsItsSymptom) {
  const std::vector<std::string> faults = draw_faults(GetParam());
  const FaultySlave slave{faults};
  for (const CheckResult& result : slave.run().results) {
    if (result.verdict != Verdict::kFail || result.cause != result.id) continue;
    EXPECT_THAT(symptoms_of(slave.run(result.needs_checks.value_or(std::vector{check_of(result.id)}))),
                Contains(result.symptom))
        << result.id << " with " << testing::PrintToString(faults);
  }
}

TEST(Independence, AReadThatDamagesTheDeviceIsBlamedAndNotTheRequestAfterIt) {
  const FaultySlave slave{{"long-read-overflows"}};
  const RunRecord run = slave.run();
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              ElementsAre(AllOf(HasSubstr("read-coils.at-limit"), HasSubstr("coils at 0 (0x0000)\" damages"))));
  EXPECT_THAT(evidence_of(run, "read-coils.at-limit").front(), testing::StartsWith("01 01 00 00 07"));
  EXPECT_THAT(run.notes, Contains(HasSubstr("holding: 0-199,1000-1099 (")));
  EXPECT_THAT(results_with(run, Verdict::kPass), Contains(HasSubstr("read-holding.edges")));
}

TEST(Independence, DamageThatOnlyAWriteShowsIsPutDownToTheReadThatDidIt) {
  const TurnHandler handler = on_request({}, [](Turn& turn, const Request& request, Bytes) {
    if (request.function == Function::kReadInput && read_extent(request).value_or(Extent{}).quantity > 120)
      turn.memo = std::max<std::int64_t>(turn.memo, 1);
    if (request.function == Function::kWriteRegister && turn.memo == 1) turn.memo = 2;
    if (turn.memo < 2) turn.serve();
  });
  const FaultySlave slave{{}, {handler}};
  for (const std::vector<std::string>& only : {std::vector<std::string>{}, {"read-input.at-limit"}}) {
    EXPECT_THAT(
        causes_with(slave.run(only), Verdict::kFail),
        ElementsAre(AllOf(HasSubstr("read-input.at-limit"), HasSubstr("input registers at 0 (0x0000)\" damages"))));
  }
}

TEST(Independence, DamageThatOnlyALaterCheckShowsNamesBothChecksForItsRerun) {
  const TurnHandler handler = on_request({}, [](Turn& turn, const Request& request, Bytes pdu) {
    if (to_hex(pdu) == "01 00 00 00 00") turn.memo = 1;
    turn.memo == 1 && request.function == Function::kMaskWrite ? refuse(turn, pdu, 0x04) : turn.serve();
  });
  const FaultySlave slave{{}, {handler}};
  const RunRecord run = slave.run();
  ASSERT_THAT(causes_with(run, Verdict::kFail),
              ElementsAre(AllOf(HasSubstr("device.survives"), HasSubstr("in read-coils.zero-quantity, damages"))));
  const std::vector<std::string> rerun = run.results.back().needs_checks.value_or(std::vector<std::string>{});
  ASSERT_THAT(rerun, Contains("read-coils.zero-quantity"));
  EXPECT_EQ(causes_with(slave.run(rerun), Verdict::kFail), causes_with(run, Verdict::kFail));
}

TEST(Independence, ASlightFaultDoesNotHideAGraveOneInTheSameFunction) {
  const TurnHandler wrong_count =
      after_serving({Function::kReadFile}, [](Turn& turn, const Request&, Bytes) { --turn.reply[1]; });
  const RunRecord run = FaultySlave{{}, {dying_on("14 F5"), wrong_count}}.run({"read-file.*"});
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              ElementsAre(HasSubstr("byte count"), HasSubstr("the device answered nothing more")));
}

TEST(Independence, ALowLimitDoesNotHideAHangAtAnotherQuantity) {
  const TurnHandler handler = [](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    const Request request = frame != nullptr ? parse_request(frame->pdu) : Request{};
    const int quantity =
        request.function == Function::kReadDiscrete ? read_extent(request).value_or(Extent{}).quantity : 0;
    if (quantity == 256) turn.memo = 1;
    if (turn.memo == 0) quantity > 1968 && frame->unit == Unit{1} ? refuse(turn, frame->pdu, 0x03) : turn.serve();
  };
  const RunRecord run = FaultySlave{{}, {handler}}.run({"read-discrete.*"});
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              ElementsAre(HasSubstr("quantities of 1969 or more"),
                          AllOf(HasSubstr("read 256 discrete inputs"), HasSubstr("answered nothing more"))));
}

TEST(Independence, ACounterThatCannotBeReadDoesNotHideAFaultInAnother) {
  const TurnHandler no_bus_errors =
      on_pdu("08 00 0C", [](Turn& turn) { refuse(turn, std::get<Frame>(turn.event).pdu, 0x04); });
  EXPECT_THAT(
      causes_with(FaultySlave{{"counters-eight-bits"}, {no_bus_errors}}.run({"counters.sixteen-bits"}), Verdict::kFail),
      Contains(HasSubstr("over 260 served frames")));
}

TEST(Independence, AnAddressThatCannotBeReadDoesNotKeepWritesFromBeingTested) {
  const TurnHandler fails_at_3 =
      on_request({Function::kReadHolding}, [](Turn& turn, const Request& request, Bytes pdu) {
        const auto range = read_extent(request).value_or(Extent{}).range();
        range && range->contains(Address{3}) ? refuse(turn, pdu, 0x04) : turn.serve();
      });
  FaultySlave slave{{"mask-write-formula"}, {fails_at_3}};
  slave.options.settings = parse_settings(builtin("generic"), {"holding=0-199", "scratch_holding=0-199"});
  EXPECT_THAT(causes_with(slave.run({"mask-write.masks"}), Verdict::kFail), Contains(HasSubstr("after \"mask-write")));
}

TEST(Independence, AReadingOutsideItsRangeDoesNotStopAChecksOtherRequests) {
  const TurnHandler reads_too_high =
      after_serving({Function::kReadHolding}, [](Turn& turn, const Request& request, Bytes) {
        if (read_extent(request).value_or(Extent{}).start == Address{0}) turn.reply[2] = 0x7F;
      });
  const TurnHandler refuses_calibration =
      on_pdu("09 00 00", [](Turn& turn) { refuse(turn, std::get<Frame>(turn.event).pdu, 0x03); });
  const FaultySlave slave{{}, {reads_too_high, refuses_calibration}, "westlock-intellis"};
  EXPECT_THAT(causes_with(slave.run({"program.calibrate"}), Verdict::kFail),
              testing::UnorderedElementsAre(HasSubstr("expected 0 to 1023"), HasSubstr("got exception 03")));
}

TEST(Independence, TheSurveyTakesNoEmptyReplyForAnAddress) {
  const RunRecord run = FaultySlave{{"empty-reply-outside-the-map"}}.run({"read-coils.*"});
  EXPECT_THAT(run.notes, Contains(HasSubstr("coils: 0-2047 (")));
}

TEST(Independence, TheSurveyNoticesThatItHasKilledTheDevice) {
  const RunRecord run = FaultySlave{{}, {dying_on("03 00 C8 00 01")}}.run({"read-input.map"});
  EXPECT_THAT(run.notes, Contains(HasSubstr("holding: 0-199,1000-1099 (")));
  EXPECT_THAT(results_with(run, Verdict::kPass), Contains(HasSubstr("read-input.map")));
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              ElementsAre(AllOf(HasSubstr("device.survives"), HasSubstr("holding register at 200"))));
}

}  // namespace
}  // namespace mbconform
