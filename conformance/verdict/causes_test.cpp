// One cause gets one entry, and two causes never share one.

#include "conformance/verdict/causes.h"

#include "conformance/run/several_faults_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::SizeIs;
using testing::UnorderedElementsAre;

TurnHandler silent_in_place_of_exception_01() {
  return [](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    const std::set<int> known{0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x0F, 0x10};
    if (frame == nullptr || known.contains(frame->pdu[0])) turn.serve();
  };
}

TurnHandler refusing_quantities(Function function, bool (*is_refused)(int)) {
  return on_request({function}, [=](Turn& turn, const Request& request, Bytes pdu) {
    const int quantity = write_extent(request).value_or(read_extent(request).value_or(Extent{})).quantity;
    is_refused(quantity) ? refuse(turn, pdu, 0x03) : turn.serve();
  });
}

TEST(Causes, SilenceOnEveryUnsupportedFunctionIsOne) {
  const RunRecord run = FaultySlave{{}, {silent_in_place_of_exception_01()}}.run();
  EXPECT_THAT(causes_with(run, Verdict::kFail), ElementsAre(HasSubstr("every unsupported function")));
  EXPECT_GT(results_with(run, Verdict::kFail).size(), 7U);
}

TEST(Causes, TheMessageSaysWhatMakesTheDifference) {
  for (const auto& [fault, trigger] :
       std::map<std::string, std::string>{{"drops-shortest-requests", "any request of 4 bytes"},
                                          {"bit-count-one-more", "quantities that are a multiple of 8"},
                                          {"spare-bits-set", "quantities that are 3 more than a multiple of 8"},
                                          {"bad-address-code", "every request that starts outside the map"}}) {
    EXPECT_THAT(causes_with(FaultySlave{{fault}}.run(), Verdict::kFail), ElementsAre(HasSubstr(trigger))) << fault;
  }
}

TEST(Causes, SpareBitsInEveryPartByteHaveOne) {
  const TurnHandler handler = after_serving({Function::kReadCoils}, [](Turn& turn, const Request& request, Bytes) {
    if (read_extent(request).value_or(Extent{}).quantity % 8 != 0) turn.reply[turn.reply.size() - 1] |= 0x80U;
  });
  EXPECT_THAT(causes_with(FaultySlave{{}, {handler}}.run({"read-coils.*"}), Verdict::kFail),
              ElementsAre(HasSubstr("quantities that are not a multiple of 8")));
}

TEST(Causes, ASlipInEveryFrameHasOneAndHidesNoOther) {
  EXPECT_THAT(causes_with(FaultySlave{{"trailing-byte", "low-read-limit"}}.run({"read-holding.*"}), Verdict::kFail),
              ElementsAre(HasSubstr("is damaged"), HasSubstr("got exception 03")));
}

TEST(Causes, NoPatternIsClaimedForAFaultThatDependsOnTheData) {
  EXPECT_THAT(causes_with(FaultySlave{{"read-before-write"}}.run(), Verdict::kFail),
              ElementsAre(testing::Not(HasSubstr("a quantity of"))));
}

TEST(Causes, TwoFaultsWithOneSymptomStayApart) {
  const RunRecord run = FaultySlave{
      {},
      {refusing_quantities(Function::kReadCoils, [](int quantity) { return quantity > 1968; }),
       refusing_quantities(Function::kWriteCoils, [](int quantity) {
         return quantity % 8 == 0;
       })}}.run();
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              ElementsAre(HasSubstr("quantities of 1969 or more, in function 1"),
                          HasSubstr("quantities that are a multiple of 8, in function 15 (0x0F)")));
}

TEST(Causes, AHangIsNotFoldedIntoASilenceThatLooksLikeIt) {
  const RunRecord run = FaultySlave{{}, {dying_on("63"), silent_in_place_of_exception_01()}}.run();
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              UnorderedElementsAre(HasSubstr("every unsupported function"),
                                   AllOf(HasSubstr("function 99 (0x63)"), HasSubstr("answered nothing more"))));
}

TEST(Causes, AHangStaysApartFromALesserFaultAtTheSameAddress) {
  const Violation changed{.finding = {.cell = Cell{Table::kHolding, Address{7}}, .symptom = {FindingKind::kCheckRule}}};
  Violation hang = changed;
  hang.lost_the_device = true;
  const std::array sightings{Sighting{&changed}, Sighting{&changed}, Sighting{&hang}};
  const std::vector<Cause> causes = find_causes(sightings, {}, builtin("generic"), Mode::kRtu);
  EXPECT_EQ(causes[0].number, causes[1].number);
  EXPECT_NE(causes[0].number, causes[2].number);
}

TEST(Causes, WhatADeviceAnswersStoresAndCountsForAnotherUnitHasOne) {
  EXPECT_THAT(causes_with(FaultySlave{{"refuses-for-other-units"}}.run(), Verdict::kFail), SizeIs(1));
}

// The four reads share one test of the range. `is_let_through` says which ranges outside the map it misses.
TurnHandler with_a_leaky_range_check(std::function<bool(const Profile&, Table, Extent)> is_let_through) {
  using enum Function;
  return on_request(
      {kReadCoils, kReadDiscrete, kReadHolding, kReadInput},
      [is_let_through = std::move(is_let_through)](Turn& turn, const Request& request, Bytes pdu) {
        turn.serve();
        const Table table = facts_of(request.function).table.value_or(Table::kHolding);
        const Extent extent = read_extent(request).value_or(Extent{});
        if (Answer::of(turn.reply) != kIllegalAddress || !is_let_through(turn.slave.profile(), table, extent)) return;
        const std::size_t size = bytes_for_items(table, extent.quantity);
        turn.reply = Pdu{}.byte(pdu[0]).byte(size).fill(size, 0);
      });
}

TEST(Causes, ARangeCheckThatIsOffByOneHasOneInAllTables) {
  const TurnHandler handler = with_a_leaky_range_check([](const Profile& profile, Table table, Extent extent) {
    const auto is_there = [&](std::int64_t offset) {
      const auto address = extent.start.plus(offset);
      return address && profile.entry({table, *address}).is_present();
    };
    return is_there(0) && is_there(extent.quantity - 2);
  });
  EXPECT_THAT(causes_with(FaultySlave{{}, {handler}}.run({"read-*"}), Verdict::kFail),
              ElementsAre(HasSubstr("starts inside the map and ends one address past it")));
}

TEST(Causes, ARangeWhoseEndIsAddedInSixteenBitsHasOne) {
  const TurnHandler handler = with_a_leaky_range_check([](const Profile&, Table, Extent extent) {
    return extent.quantity > 1 && extent.start.value + extent.quantity > 0xFFFF;
  });
  EXPECT_THAT(causes_with(FaultySlave{{}, {handler}}.run({"read-*"}), Verdict::kFail), SizeIs(1));
}

TEST(Causes, ARefusalOfSeveralFileGroupsIsSaidToBeThat) {
  const TurnHandler handler = on_request({Function::kReadFile}, [](Turn& turn, const Request&, Bytes pdu) {
    pdu.size() > 9 ? refuse(turn, pdu, 0x01) : turn.serve();
  });
  EXPECT_THAT(causes_with(FaultySlave{{}, {handler}}.run({"read-file.*"}), Verdict::kFail),
              testing::Contains(HasSubstr("any request with more than one group")));
}

struct TwoFaults {
  std::string one;
  std::string other;
  std::string profile = "generic";
};
class LookAlikes : public testing::TestWithParam<TwoFaults> {};
INSTANTIATE_TEST_SUITE_P(Pairs, LookAlikes,
                         testing::Values(TwoFaults{"exception-without-code", "range-wraps"},
                                         TwoFaults{"slow-exceptions", "range-wraps", "despatch-protocol-plus"},
                                         TwoFaults{"despatch-level1-opens-level2", "despatch-written-while-running",
                                                   "despatch-protocol-plus"},
                                         TwoFaults{"hangs-on-bad-first-frame", "hangs-at-clock-wrap"},
                                         TwoFaults{"bits-packed-by-address", "coil-write-spills"},
                                         TwoFaults{"loopback-cut-short", "loopback-seven-bits"},
                                         TwoFaults{"wrong-unit-in-reply", "gap-inside-reply"},
                                         TwoFaults{"file-reference-unchecked", "file-write-not-stored"},
                                         TwoFaults{"ignores-checksum", "clear-does-nothing"},
                                         TwoFaults{"answers-every-unit", "frames-by-length"},
                                         TwoFaults{"whole-write-echoed", "write-lands-far-away"}),
                         [](const auto& it) { return test_name(it.param.one); });

TEST_P(LookAlikes, NeitherHidesNorSplitsTheOther) {
  const FaultySlave slave{{GetParam().one, GetParam().other}, {}, GetParam().profile};
  EXPECT_THAT(causes_with(slave.run(), Verdict::kFail), SizeIs(2));
}

TEST(Causes, EachFailureNamesTheFirstResultOfItsCause) {
  const RunRecord run = FaultySlave{{"bit-count-one-more", "any-coil-value", "ignores-checksum"}}.run();
  std::set<std::string> seen;
  for (const CheckResult& result : run.results) {
    if (result.verdict != Verdict::kFail) continue;
    if (result.cause == result.id) seen.insert(result.id);
    EXPECT_TRUE(seen.contains(result.cause)) << result.id;
  }
  EXPECT_THAT(seen, SizeIs(3));
}

}  // namespace
}  // namespace mbconform
