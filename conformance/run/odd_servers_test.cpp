// Modbus TCP as real servers speak it: a habit is noted, and a fault gets its own cause.

#include "conformance/test_support.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

class OddServer : public testing::Test {
 protected:
  OddServer() { lab_.options.line.mode = Mode::kTcp; }

  // Sends the turn's reply at a later time, while the server goes on.
  void send_later(Turn& turn, Duration delay) {
    turn.seal();
    lab_.connect().due.emplace(turn.now + delay, copy_of(turn.wire));
    turn.wire.clear();
    turn.reply.clear();
  }

  Lab lab_{"generic", Level::kWrite, {"scratch_holding=100-119", "scratch_coils=16-47"}};
};

TEST_F(OddServer, OneThatDropsRequestsJustAfterConnectingIsWaitedFor) {
  lab_.handler = [&](Turn& turn) {
    if (turn.now >= lab_.connect().connected_at + 2s) turn.serve();
  };
  const RunRecord run = lab_.run();
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(run.notes, Contains(HasSubstr("--connect-delay")));
}

TEST_F(OddServer, AGivenConnectDelayComesBeforeTheFirstRequestOfEachConnection) {
  lab_.options.connect_delay = 9s;
  lab_.connect().on_send = [&](std::size_t) { EXPECT_GE(lab_.connect().now(), lab_.connect().connected_at + 9s); };
  EXPECT_THAT(problems_of(lab_.run({"tcp.*"})), IsEmpty());
  EXPECT_GT(lab_.connect().connections(), 1U);
}

TEST_F(OddServer, ATransactionIdThatIsAlwaysZeroHasOneCauseAndNoReplyIsTakenForARepeat) {
  lab_.handler = [](Turn& turn) {
    turn.serve();
    turn.transaction = 0;
  };
  EXPECT_THAT(problems_of(lab_.run()), ElementsAre(HasSubstr("its transaction id is 0000")));
}

TEST_F(OddServer, AWrongTransactionIdAndAWrongLengthAreBothNamed) {
  lab_.handler = [](Turn& turn) {
    turn.serve();
    turn.transaction = 0;
    turn.seal();
    if (!turn.wire.empty()) turn.wire[5] += 2;
  };
  EXPECT_THAT(causes_with(lab_.run({"read-holding.*"}), Verdict::kFail),
              ElementsAre(AllOf(HasSubstr("its length field says"), HasSubstr("its transaction id is 0000"))));
}

TEST_F(OddServer, OneThatClosesAfterEachReplyGetsNoFailure) {
  lab_.handler = [&](Turn& turn) {
    if (turn.memo == static_cast<std::int64_t>(lab_.connect().connections())) return;
    turn.serve();
    if (turn.reply.empty()) return;
    turn.memo = static_cast<std::int64_t>(lab_.connect().connections());
    lab_.connect().end_connection(turn.now + 10ms, Closing::kClosed);
  };
  const auto before = lab_.settings_now();
  const RunRecord run = lab_.run();
  EXPECT_EQ(Summary{run}.exit_status(), 0) << testing::PrintToString(problems_of(run));
  EXPECT_THAT(run.notes, Contains(HasSubstr("closes the connection after each reply")));
  EXPECT_TRUE(lab_.settings_now() == before);
}

TEST_F(OddServer, AGatewaysLateWordAboutAnAbsentUnitIsNotTakenForTheNextReply) {
  Instant busy_until;
  lab_.handler = [&](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr) return;
    frame->unit == Unit{1} ? turn.serve() : refuse(turn, frame->pdu, 0x0B);
    busy_until = std::max(busy_until, turn.now) + (frame->unit == Unit{1} ? 1ms : 2s);
    send_later(turn, busy_until - turn.now);
  };
  const RunRecord run = lab_.run({"tcp.*", "read-holding.*"});
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(results_with(run, Verdict::kPass), Contains(HasSubstr("tcp.other-unit-ids")));
}

TEST_F(OddServer, OneThatAnswersOnlyUnitZeroIsTestedAndWrittenTo) {
  lab_.options.unit = Unit{0};
  lab_.handler = [](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr || frame->unit != Unit{0}) return;
    turn.reply_unit = Unit{0};
    turn.reply = turn.slave.serve({turn.slave.unit(), frame->pdu}, turn.now);
  };
  lab_.slave_unit = Unit{1};
  const RunRecord run = lab_.run();
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(results_with(run, Verdict::kPass), Contains(HasSubstr("write-register.read-back")));
}

TEST_F(OddServer, AByteLeftOverFromAMalformedRequestIsTheServersFaultAndHarmsNoLaterCheck) {
  std::size_t spoilt_connection = 0;
  lab_.handler = on_request({}, [&](Turn& turn, const Request& request, Bytes) {
    if (spoilt_connection != lab_.connect().connections()) turn.serve();
    if (request.fit == Fit::kLong && request.function == Function::kReadHolding)
      spoilt_connection = lab_.connect().connections();
  });
  const RunRecord run = lab_.run({"read-*"});
  EXPECT_THAT(problems_of(run),
              ElementsAre(AllOf(HasSubstr("read-holding.long-request"), HasSubstr("same connection"))));
  EXPECT_THAT(evidence_of(run, "read-holding.long-request"), Contains(HasSubstr("00 00 00 07 01 03 00")));
  EXPECT_EQ(Summary{run}.exit_status(), 1);
}

TEST_F(OddServer, AReplyThatComesTwiceIsOneFailureOfTheServers) {
  lab_.handler = [&](Turn& turn) {
    turn.serve();
    turn.seal();
    turn.delay = 1ms;
    if (!turn.wire.empty() && ++turn.memo % 10 == 0) lab_.connect().due.emplace(turn.now + 50ms, copy_of(turn.wire));
  };
  const RunRecord run = lab_.run();
  EXPECT_THAT(problems_of(run), ElementsAre(HasSubstr("came twice")));
  EXPECT_EQ(Summary{run}.exit_status(), 1);
}

TEST_F(OddServer, AResetAndACloseAreNotCalledSilence) {
  for (const Closing how : {Closing::kReset, Closing::kClosed}) {
    Lab lab{"generic"};
    lab.options.line.mode = Mode::kTcp;
    lab.handler = on_request({}, [&](Turn& turn, const Request&, Bytes pdu) {
      to_hex(pdu) == "03 00 00 00 7E" ? lab.connect().end_connection(turn.now + 12ms, how) : turn.serve();
    });
    EXPECT_THAT(results_with(lab.run({"read-holding.above-limit"}), Verdict::kFail),
                ElementsAre(AllOf(HasSubstr(how == Closing::kReset ? "reset" : "closed"), Not(HasSubstr("silence")))));
  }
}

TEST_F(OddServer, OneWhoseConnectionHangsAfterARefusalIsFoundOnANewOne) {
  Lab lab{"generic"};
  lab.options.line.mode = Mode::kTcp;
  lab.device = reference_profile(
      lab.profile, parse_settings(lab.profile, {"holding=40000-40069", "input=none", "coils=none", "discrete=none"}));
  std::size_t hung_connection = 0;
  lab.handler = [&](Turn& turn) {
    if (hung_connection == lab.connect().connections()) return;
    turn.serve();
    if (!Answer::of(turn.reply).is_refusal()) return;
    hung_connection = lab.connect().connections();
    turn.reply.clear();
  };
  const RunRecord run = lab.run({"read-holding.*"});
  EXPECT_EQ(run.stopped_because, "");
  EXPECT_THAT(run.notes, Contains(HasSubstr("holding: 40000-40069")));
  EXPECT_THAT(results_with(run, Verdict::kPass), Contains(HasSubstr("read-holding.map")));
}

TEST_F(OddServer, OneThatIgnoresUnsupportedFunctionsIsNotWaitedForAgainAndAgain) {
  const Duration healthy = Lab{lab_.profile.name}.run({"*.support"}).line_time;
  lab_.handler = on_request({}, [](Turn& turn, const Request& request, Bytes) {
    if (code_of(request.function) <= 0x06) turn.serve();
  });
  const RunRecord run = lab_.run({"*.support"});
  EXPECT_THAT(causes_with(run, Verdict::kFail), ElementsAre(HasSubstr("every unsupported function")));
  EXPECT_GE(results_with(run, Verdict::kFail).size(), 10U);
  // Three tries of each, waited out in full, would take 80 s.
  EXPECT_LT(run.line_time - healthy, 20s);
}

TEST_F(OddServer, ASlowReplyIsNotTakenForNoneThoughOtherFunctionsGetNone) {
  lab_.handler = on_request({}, [&](Turn& turn, const Request& request, Bytes) {
    if (request.function == Function::kExceptionStatus) return;
    turn.serve();
    if (request.function == Function::kReportId) send_later(turn, 900ms);
  });
  const RunRecord run = lab_.run({"*.support"});
  EXPECT_THAT(results_with(run, Verdict::kFail), ElementsAre(HasSubstr("exception-status.support")));
  EXPECT_THAT(results_with(run, Verdict::kPass), Contains(HasSubstr("report-id.support")));
}

TEST_F(OddServer, OneThatServesAQuantityAboveTheLimitIsNotSentALargerOne) {
  int largest = 0;
  lab_.handler = on_request({Function::kReadHolding}, [&](Turn& turn, const Request& request, Bytes) {
    const int quantity = read_extent(request).value_or(Extent{}).quantity;
    largest = std::max(largest, quantity);
    quantity > 125 ? serve_instead(turn, hex("03 0000 007D")) : turn.serve();
  });
  EXPECT_THAT(results_with(lab_.run({"read-holding.above-limit"}), Verdict::kFail), Not(IsEmpty()));
  EXPECT_EQ(largest, 126);
}

TEST_F(OddServer, DamageOnAConnectionIsNeverPutDownToWiring) {
  lab_.handler = every(9, [](Turn& turn) { turn.wire[2] = 0x55; });
  const std::vector<std::string> problems = problems_of(lab_.run({"read-*"}));
  EXPECT_THAT(problems, Not(IsEmpty()));
  for (const char* word : {"noise", "termination", "adapter", "wiring", "another master"})
    EXPECT_THAT(problems, Each(Not(HasSubstr(word))));
}

}  // namespace
}  // namespace mbconform
