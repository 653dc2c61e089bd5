// Modbus TCP on a simulated connection.

#include "conformance/test_support.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::StartsWith;

class OverTcp : public EachProfile {};
INSTANTIATE_TEST_SUITE_P(Builtin, OverTcp, testing::Values("generic", "despatch-protocol-plus", "westlock-intellis"),
                         [](const auto& it) { return test_name(it.param); });

TEST_P(OverTcp, AHealthyDevicePassesAndIsLeftAsItWas) {
  Lab lab{GetParam(), Level::kDisruptive, generous_settings(builtin(GetParam()))};
  lab.options.line.mode = Mode::kTcp;
  const auto before = lab.settings_now();
  EXPECT_THAT(problems_of(lab.run()), IsEmpty());
  EXPECT_TRUE(lab.settings_now() == before);
}

TEST(Tcp, ARegistersNameDoesNotTakeItsCheckAway) {
  const Profile profile = profile_from(R"(
    schema: 1
    name: radio
    title: Radio
    document: Radio manual
    supports: {functions: [0x03, 0x06], source: "1"}
    tables: {holding: {source: "2"}}
    holding:
      last_broadcast: {at: 4, access: read-write, min: 1, max: 9, level: write}
  )");
  std::vector<std::string> ids;
  for (const Check& check : generate_checks(profile, Mode::kTcp)) ids.push_back(check.id);
  EXPECT_THAT(ids, testing::Contains("holding.last_broadcast.values"));
  EXPECT_THAT(ids, testing::Not(testing::Contains("write-register.broadcast")));
}

// Takes each segment for one request, whatever its header says, and closes the connection after it.
class SegmentServer final : public Link {
 public:
  [[nodiscard]] Instant now() const override { return now_; }
  [[nodiscard]] std::size_t connections() const override { return connections_; }
  bool reconnect() override { return true; }
  Instant send(Bytes bytes, LineError /*error*/) override {
    ++connections_;
    if (bytes.size() < 12) return now_;
    const Frame request{Unit{1}, bytes.subspan(7, 5)};
    reply_ = encode_mbap(word_at(bytes, 0), {Unit{1}, slave_.serve(request, now_)});
    return now_;
  }
  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    now_ = reply_.empty() ? std::max(now_, deadline) : now_ + 1ms;
    if (reply_.empty()) return std::nullopt;
    into.append(std::exchange(reply_, {}));
    return Arrival{now_, now_};
  }

 private:
  ReferenceSlave slave_{reference_profile(builtin("generic")), Unit{1}};
  Instant now_;
  WireBytes reply_;
  std::size_t connections_ = 1;
};

TEST(Tcp, EachRuleOfTheHeaderAndTheConnectionCanBeBroken) {
  const Profile& profile = builtin("generic");
  std::array suite{generate_checks(profile, Mode::kTcp)};
  Selection{{"tcp.*"}}.apply(suite);
  SegmentServer server;
  const RunRecord run = run_checks(profile, suite[0], server, {.line = {.mode = Mode::kTcp}});
  EXPECT_THAT(results_with(run, Verdict::kFail),
              ElementsAre(StartsWith("tcp.other-protocol"), StartsWith("tcp.bad-lengths"),
                          StartsWith("tcp.split-request"), StartsWith("tcp.other-unit-ids")));
  EXPECT_THAT(results_with(run, Verdict::kWarn),
              ElementsAre(StartsWith("tcp.pipelined-requests"), StartsWith("tcp.stays-open")));
}

TEST(Tcp, AnExceptionWithTheWrongTransactionIdFails) {
  Lab lab{"westlock-intellis"};
  lab.options.line.mode = Mode::kTcp;
  lab.handler = [](Turn& turn) {
    turn.serve();
    if (Answer::of(turn.reply).is_refusal()) turn.transaction &= 0x7FFFU;
  };
  EXPECT_THAT(results_with(lab.run({"tcp.*"}), Verdict::kFail),
              ElementsAre(testing::HasSubstr("transaction id is 7FFF, not FFFF")));
}

TEST(Tcp, AGatewaysWordThatTheDeviceIsSilentIsNoReplyOfTheDevices) {
  Lab lab{"generic"};
  lab.options.line.mode = Mode::kTcp;
  lab.handler = [](Turn& turn) {
    turn.reply_unit = Unit{1};
    turn.reply.byte(std::get<Frame>(turn.event).pdu[0] | kExceptionBit).byte(0x0B);
  };
  const RunRecord run = lab.run();
  EXPECT_THAT(problems_of(run), ElementsAre(StartsWith("no reply from unit 1")));
  EXPECT_EQ(Summary{run}.exit_status(), 3);
}

}  // namespace
}  // namespace mbconform
