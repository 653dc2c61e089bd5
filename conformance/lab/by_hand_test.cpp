// `read`, `send` and the trace, on simulated lines.

#include <gmock/gmock.h>

#include "conformance/lab/scan.h"
#include "conformance/lab/single_exchange.h"
#include "conformance/lab/value_reader.h"
#include "conformance/load/places.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<std::string> frames_sent_to(Lab& lab) {
  std::vector<std::string> frames;
  for (const ByteString& frame : lab.connect().sent) frames.push_back(to_hex(frame));
  return frames;
}

std::vector<ReadRound> read_from(Lab& lab, const std::vector<std::string>& words, ReadOptions options = {}) {
  options.places = parse_places(lab.profile, words, false);
  fit_places_to_type(options, lab.profile);
  std::vector<ReadRound> rounds;
  read_values(lab.profile, lab.connect(), lab.options, options, [&](const ReadRound& round) {
    rounds.push_back(round);
    return true;
  });
  return rounds;
}

SingleExchange send_to(Lab& lab, std::string_view bytes, SendOptions options = {}) {
  options.bytes = hex(bytes);
  return send_one_frame(lab.profile, lab.connect(), lab.options, options);
}

// The frame is the one that PI-MBUS-300 prints for function 03.
TEST(ReadCommand, SendsItsOwnRequestOnceAndNothingElse) {
  Lab lab{"generic", Level::kRead, {"holding=0-199"}};
  lab.device = reference_profile(lab.profile, lab.options.settings);
  lab.options.unit = Unit{17};
  lab.cells().set({Table::kHolding, Address{107}}, 555);
  EXPECT_THAT(read_from(lab, {"holding", "107-109"}).at(0).values.at(0).registers, ElementsAre(555));
  EXPECT_THAT(frames_sent_to(lab), ElementsAre("11 03 00 6B 00 03 76 87"));
}

TEST(ReadCommand, SplitsALongRangeBetweenValues) {
  Lab lab{"generic", Level::kRead, {"holding=0-199"}};
  lab.device = reference_profile(lab.profile, lab.options.settings);
  EXPECT_EQ(read_from(lab, {"holding", "0-129"}, {.type = ValueType::kF32}).at(0).values.size(), 65U);
  EXPECT_THAT(frames_sent_to(lab),
              ElementsAre(testing::StartsWith("01 03 00 00 00 7C"), testing::StartsWith("01 03 00 7C 00 06")));
}

TEST(ReadCommand, GoesOnPastARefusalAndKeepsOffAvoidedAddresses) {
  Lab lab{"generic", Level::kRead, {"avoid_holding=5"}};
  const ReadRound round = read_from(lab, {"holding", "5,60000,6"}).at(0);
  EXPECT_EQ(round.values.size(), 1U);
  EXPECT_THAT(round.problems, ElementsAre(testing::Field(&ReadProblem::kind, ReadProblem::Kind::kNotSent),
                                          testing::Field(&ReadProblem::answer, kIllegalAddress)));
  EXPECT_THAT(frames_sent_to(lab), testing::Not(Contains(testing::StartsWith("01 03 00 05"))));
}

TEST(ReadCommand, WorksThroughAnAdapterThatEchoes) {
  Lab lab{"generic"};
  lab.connect().echoes = true;
  lab.cells().set({Table::kHolding, Address{3}}, 42);
  EXPECT_THAT(read_from(lab, {"holding", "3"}).at(0).values.at(0).registers, ElementsAre(42));
}

TEST(ReadCommand, KeepsItsRoundsInTime) {
  Lab lab{"generic"};
  const std::vector<ReadRound> rounds = read_from(lab, {"coils", "0-3"}, {.every = 500ms, .rounds = 3});
  ASSERT_EQ(rounds.size(), 3U);
  EXPECT_EQ(rounds[2].time, 1s);
}

TEST(ReadCommand, LogsInAndOutAndHidesThePassword) {
  Lab lab{"despatch-protocol-plus", Level::kWrite, {"password2=222"}};
  const ReadRound round = read_from(lab, {"password1", "setpoint_high_limit"}).at(0);
  EXPECT_TRUE(round.values.at(0).is_secret);
  EXPECT_THAT(round.values.at(0).registers, ElementsAre(0));
  EXPECT_THAT(round.values.at(1).registers, ElementsAre(650));
  EXPECT_EQ(lab.cells().get({Table::kHolding, Address{0}}), 0);
}

TEST(SendCommand, SendsAReadOnceAndNothingElse) {
  Lab lab{"generic"};
  EXPECT_EQ(Summary{send_to(lab, "03 0000 0001").run}.exit_status(), kExitConforms);
  EXPECT_THAT(frames_sent_to(lab), ElementsAre("01 03 00 00 00 01 84 0A"));
}

TEST(SendCommand, SendsNoWriteThatTheGuardRefusesHoweverItIsFramed) {
  for (const auto& [bytes, is_raw] :
       {std::pair{"06 0001 0003", false}, std::pair{"01 06 00 01 00 03 98 0B", true},
        std::pair{"01 06 00 01 00 03 98 0C", true}, std::pair{"FF 01 06 00 01 00 03 98 0B", true}}) {
    Lab lab{"generic"};
    const SingleExchange done = send_to(lab, bytes, {.is_raw = is_raw});
    EXPECT_FALSE(done.exchange) << bytes;
    EXPECT_EQ(Summary{done.run}.exit_status(), kExitNoVerdict);
    EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
  }
}

TEST(SendCommand, KeepsOnlyWhatTheFrameChanges) {
  for (const bool keeps : {false, true}) {
    Lab lab{"despatch-protocol-plus", Level::kWrite, {"password2=222"}};
    auto due = lab.settings_now();
    if (keeps) due[{Table::kHolding, Address{13}}] ^= 1;
    const int value = lab.settings_now().at({Table::kHolding, Address{13}}) ^ 1;
    const SingleExchange done = send_to(lab, "06 000D 000" + std::to_string(value), {.keeps_changes = keeps});
    EXPECT_EQ(Summary{done.run}.exit_status(), kExitConforms);
    EXPECT_EQ(lab.settings_now(), due);
  }
}

TEST(SendCommand, WritesNoOtherValueWhereScratchIsOnlyTheFramesOwnAddress) {
  Lab lab{"generic", Level::kWrite, {"scratch_holding=1"}};
  EXPECT_EQ(Summary{send_to(lab, "06 0001 0003", {.keeps_changes = true}).run}.exit_status(), kExitConforms);
  EXPECT_THAT(frames_beyond_reading(lab.connect()), ElementsAre("01 06 00 01 00 03 98 0B"));
}

TEST(SendCommand, ExploresNothingForAWriteThatHasNoScratch) {
  Lab lab{"generic", Level::kWrite};
  EXPECT_FALSE(send_to(lab, "06 0001 0003").exchange);
  EXPECT_THAT(frames_sent_to(lab), testing::Each("01 03 00 00 00 01 84 0A"));
}

// The device copies register 50 into register 51.
TEST(SendCommand, SaysThatItPutsBackWhatTheFrameHasChangedElsewhere) {
  Lab lab{"generic", Level::kWrite, {"scratch_holding=50-99"}};
  lab.handler = [](Turn& turn) {
    turn.serve();
    DeviceState& cells = turn.slave.memory().cells;
    if (to_hex(turn.reply) == "06 00 32 00 07") cells.set({Table::kHolding, Address{51}}, 7);
  };
  EXPECT_THAT(send_to(lab, "06 0032 0007", {.keeps_changes = true}).run.notes,
              Contains(HasSubstr("holding 51 changed after a write to another address")));
}

TEST(SendCommand, TellsADeviceThatIgnoresTheRequestFromNoDevice) {
  Lab picky{"generic"};
  picky.handler = [](Turn& turn) {
    if (const auto* frame = std::get_if<Frame>(&turn.event); frame != nullptr && frame->pdu[0] != 0x11) turn.serve();
  };
  EXPECT_EQ(Summary{send_to(picky, "11").run}.exit_status(), kExitFails);
  Lab absent{"generic"};
  absent.handler = [](Turn&) {};
  absent.connect().echoes = true;
  EXPECT_THAT(send_to(absent, "08 0000 A537").run.stopped_because, HasSubstr("no reply from unit 1"));
}

TEST(SendCommand, DoesNotRepeatACommandWhoseReplyIsLost) {
  Lab lab{"generic", Level::kIrreversible};
  lab.handler = [](Turn& turn) {
    if (const auto* frame = std::get_if<Frame>(&turn.event); frame != nullptr && frame->pdu[0] != 0x08) turn.serve();
  };
  EXPECT_EQ(Summary{send_to(lab, "08 000A 0000").run}.exit_status(), kExitNoVerdict);
  EXPECT_THAT(frames_beyond_reading(lab.connect()), ElementsAre("01 08 00 0A 00 00 C0 09"));
}

TEST(SendCommand, DoesNotBlameAnotherDeviceForAnswering) {
  Lab lab{"generic"};
  lab.handler = find_fault("answers-every-unit").behaviour;
  EXPECT_THAT(results_with(send_to(lab, "11 03 00 6B 00 03 76 87", {.is_raw = true}).run, Verdict::kInconclusive),
              ElementsAre(HasSubstr("Give --unit 17")));
}

TEST(Tracing, HasEveryFrameThatIsSentAndNoPassword) {
  Lab lab{"despatch-protocol-plus", Level::kDisruptive, {"password1=111", "password2=222"}};
  std::vector<std::string> sent;
  std::vector<std::string> all;
  lab.options.on_frame = [&](const TracedFrame& frame) {
    all.push_back(hex_text(frame.bytes));
    if (frame.direction == TracedFrame::Direction::kSent) sent.push_back(all.back());
  };
  lab.run({"access.level2", "bus.*", "*.broadcast"});
  EXPECT_EQ(sent.size(), lab.connect().sent.size());
  EXPECT_THAT(sent, Contains("01 06 00 00 ** ** ** **"));
  EXPECT_THAT(all, testing::Each(testing::Not(testing::ContainsRegex("^0. (06 00 0.|03 02) 00 (6F|DE)"))));
}

TEST(Scanning, TracesNoValueOfAnUnknownDevice) {
  Lab lab{"generic"};
  std::vector<std::string> frames;
  ScanOptions options{.line = {.baud = 19200, .parity = Parity::kEven}};
  options.on_frame = [&](const TracedFrame& frame) { frames.push_back(hex_text(frame.bytes)); };
  scan(lab.connect(), options);
  EXPECT_THAT(frames, testing::IsSupersetOf({"01 03 00 00 00 01 84 0A", "01 03 02 ** ** ** **"}));
}

TEST(Scanning, ListsEveryUnitOfABusAndReadsNoAvoidedAddress) {
  Lab lab{"generic"};
  lab.handler = [](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame != nullptr && std::set<int>{3, 17, 201}.contains(frame->unit.value)) refuse(turn, frame->pdu, 1);
  };
  ScanOptions options{.line = {.baud = 19200, .parity = Parity::kEven}, .finds_all = true};
  options.avoided[index_of(Table::kHolding)] = {{Address{0}, Address{4}}};
  std::vector<int> units;
  for (const ScanResult& device : scan(lab.connect(), options).devices) units.push_back(device.unit.value);
  EXPECT_THAT(units, ElementsAre(3, 17, 201));
  EXPECT_THAT(frames_sent_to(lab), testing::Each(testing::Not(testing::ContainsRegex("^.. 03 00 00"))));
}

}  // namespace
}  // namespace mbconform
