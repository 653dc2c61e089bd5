// One cause gets one entry, and two causes never share one.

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
              ElementsAre(HasSubstr("quantities of 1969 or more, in function 01"),
                          HasSubstr("quantities that are a multiple of 8, in function 0F")));
}

TEST(Causes, AHangIsNotFoldedIntoASilenceThatLooksLikeIt) {
  const RunRecord run = FaultySlave{{}, {dying_on("63"), silent_in_place_of_exception_01()}}.run();
  EXPECT_THAT(causes_with(run, Verdict::kFail),
              UnorderedElementsAre(HasSubstr("every unsupported function"),
                                   AllOf(HasSubstr("function 63"), HasSubstr("answered nothing more"))));
}

TEST(Causes, WhatADeviceAnswersStoresAndCountsForAnotherUnitHasOne) {
  EXPECT_THAT(causes_with(FaultySlave{{"refuses-for-other-units"}}.run(), Verdict::kFail), SizeIs(1));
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
