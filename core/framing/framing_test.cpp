#include "core/base/random.h"
#include "core/framing/ascii_framer.h"
#include "core/framing/checksum.h"
#include "core/framing/rtu_framer.h"
#include "core/property_support.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// A framer on a 9600-baud line whose time the test moves.
template <class Framer>
class FramerRig {
 public:
  FramerRig(Framer framer, Mode mode) : framer_{std::move(framer)}, mode_{mode} {}

  void receive(Bytes bytes, LineError error = LineError::kNone) {
    for (const std::uint8_t byte : bytes) note(framer_.on_byte(byte, now_ += kCharacter, error));
  }
  // The same bytes at the same times, handed over in one piece.
  void receive_whole(Bytes bytes) {
    now_ += kCharacter * std::ssize(bytes);
    if constexpr (std::is_same_v<Framer, RtuFramer>) {
      note(framer_.on_bytes(bytes, now_));
    } else {
      while (!bytes.empty()) note(framer_.on_bytes(bytes, now_));
    }
  }
  // Time passes, and the framer is not told.
  void pass(Duration time) { now_ += time; }
  void idle(Duration time) { note(framer_.on_idle(now_ += time)); }

  Framer& framer() { return framer_; }
  std::vector<std::string> events;

  static constexpr Duration kCharacter = 1145833ns;

 private:
  void note(const std::optional<FrameEvent>& event) {
    if (!event) return;
    if (const auto* frame = std::get_if<Frame>(&*event)) {
      events.push_back(to_hex(WireBytes{}.byte(frame->unit.value).append(frame->pdu)));
    } else {
      events.push_back(describe(std::get<Damaged>(*event), mode_));
    }
  }

  Framer framer_;
  Mode mode_;
  Instant now_;
};

FramerRig<RtuFramer> rtu_line() { return {RtuFramer{LineSettings{.baud = 9600}.timing()}, Mode::kRtu}; }
FramerRig<AsciiFramer> ascii_line(AsciiRules rules = {}) { return {AsciiFramer{rules}, Mode::kAscii}; }

TEST(Checksum, MatchesTheStandardsExamples) {
  EXPECT_EQ(crc16(hex("02 07")), 0x1241);
  EXPECT_EQ(crc16(bytes_of("123456789")), 0x4B37);
  EXPECT_EQ(lrc(hex("0A 01 04 A1 00 01")), 0x4F);
}

TEST(LineTiming, FollowsTheBaudRateUpTo19200AndIsFixedAbove) {
  const auto microseconds = [](Duration time) { return std::chrono::round<std::chrono::microseconds>(time).count(); };
  EXPECT_EQ(microseconds(LineSettings{.baud = 9600}.timing().inner_gap), 1719);
  EXPECT_EQ(microseconds(LineSettings{.baud = 9600}.timing().frame_gap), 4010);
  EXPECT_EQ(microseconds(LineSettings{.baud = 19200}.timing().frame_gap), 2005);
  EXPECT_EQ(microseconds(LineSettings{.baud = 38400}.timing().inner_gap), 750);
  EXPECT_EQ(microseconds(LineSettings{.baud = 38400}.timing().frame_gap), 1750);
}

TEST(EncodeFrame, AddsTheChecksumOfEachMode) {
  EXPECT_EQ(to_hex(encode_frame(Mode::kRtu, {Unit{10}, hex("81 02")})), "0A 81 02 B0 53");
  EXPECT_EQ(copy_of(encode_frame(Mode::kAscii, {Unit{10}, hex("81 02")})), bytes_of(":0A810273\r\n"));
}

TEST(RtuFramer, KeepsDamagedBytesAndAcceptsTheNextFrame) {
  auto line = rtu_line();
  line.receive(hex("0A 81 02 B0 54"));
  line.idle(5ms);
  line.receive(hex("0A 81 02 B0 53"));
  line.idle(5ms);
  EXPECT_THAT(line.events, ElementsAre("bad CRC: B0 54, should be B0 53", "0A 81 02"));
}

TEST(RtuFramer, EndsAFrameAtThreeAndAHalfCharacters) {
  auto line = rtu_line();
  line.receive(hex("0A 81 02 B0 53"));
  line.idle(4000us);
  EXPECT_THAT(line.events, IsEmpty());
  line.idle(11us);
  EXPECT_THAT(line.events, ElementsAre("0A 81 02"));
  EXPECT_FALSE(line.framer().deadline());
}

TEST(RtuFramer, AGapOverOneAndAHalfCharactersSpoilsTheFrame) {
  auto line = rtu_line();
  for (const Duration gap : {1700us, 1740us}) {
    line.receive(hex("0A 81"));
    line.pass(gap);
    line.receive(hex("02 B0 53"));
    line.idle(5ms);
  }
  EXPECT_THAT(line.events, ElementsAre("0A 81 02", "a gap inside the frame"));
}

TEST(RtuFramer, Takes256BytesButNot257AndRecovers) {
  auto line = rtu_line();
  for (const std::size_t length : {253U, 254U, 1U}) {
    line.receive(encode_frame(Mode::kRtu, {Unit{1}, ByteString(length, 7)}));
    line.idle(5ms);
  }
  EXPECT_THAT(line.events, ElementsAre(testing::SizeIs(254 * 3 - 1), "too long for a frame", "01 07"));
}

TEST(RtuFramer, ReportsRuntsAndLineErrors) {
  auto line = rtu_line();
  line.receive(hex("FF FF"));
  line.idle(5ms);
  line.receive(hex("0A 81 02 B0 53"), LineError::kParity);
  line.idle(5ms);
  EXPECT_THAT(line.events, ElementsAre("too short for a frame", "a parity, framing or overrun error"));
}

TEST(AsciiFramer, SkipsNoiseAndRestartsAtEachColon) {
  auto line = ascii_line();
  line.receive(bytes_of("xx\r\n:0A81:0A810273\r\n"));
  EXPECT_THAT(line.events, ElementsAre("no CR LF at the end", "0A 81 02"));
}

TEST(AsciiFramer, NamesEachKindOfDamage) {
  auto line = ascii_line();
  line.receive(bytes_of(":0A810274\r\n:0A81027\r\n:0a810273\r\n:\r\n:" + std::string(600, '0') + "\r\n:0A810273\r\n"));
  EXPECT_THAT(line.events, ElementsAre("bad LRC: 74, should be 73", "not pairs of upper-case hex digits",
                                       "not pairs of upper-case hex digits", "too short for a frame",
                                       "too long for a frame", "0A 81 02"));
}

TEST(AsciiFramer, WaitsASecondBetweenCharacters) {
  auto line = ascii_line();
  for (const Duration pause : {990ms, 1010ms}) {
    line.receive(bytes_of(":0A81"));
    line.pass(pause);
    line.receive(bytes_of("0273\r\n"));
  }
  EXPECT_THAT(line.events, ElementsAre("0A 81 02", "no CR LF at the end"));
}

TEST(AsciiFramer, CanEndAFrameBySilenceOrAnotherDelimiter) {
  auto line = ascii_line({.silence_ends_frame = true});
  line.receive(bytes_of(":0A810273"));
  line.idle(1001ms);
  line.framer().set_delimiter('!');
  line.receive(bytes_of(":0A0104A100014F\r!"));
  EXPECT_THAT(line.events, ElementsAre("0A 81 02", "0A 01 04 A1 00 01"));
}

// However the host cuts the stream into reads, and whenever it looks at the clock, the frames are those sent.
template <class Rig>
void any_split_gives_the_frames_sent(Rig line, Mode mode) {
  const auto bodies = *rc::gen::container<std::vector<ByteString>>(rc::gen::mapcat(
      rc::gen::inRange<std::size_t>(2, 255),
      [](std::size_t size) { return rc::gen::container<ByteString>(size, rc::gen::arbitrary<std::uint8_t>()); }));
  std::vector<std::string> sent;
  for (const ByteString& body : bodies) {
    sent.push_back(to_hex(body));
    const WireBytes wire = encode_frame(mode, {Unit{body[0]}, Bytes{body}.subspan(1)});
    for (Bytes rest = wire; !rest.empty();) {
      const auto count = *rc::gen::inRange<std::size_t>(1, rest.size() + 1);
      *rc::gen::arbitrary<bool>() ? line.receive(rest.first(count)) : line.receive_whole(rest.first(count));
      line.idle(1us * *rc::gen::inRange(0, 1700));
      rest = rest.subspan(count);
    }
    *rc::gen::arbitrary<bool>() ? line.idle(4011us) : line.pass(4011us);
  }
  line.idle(2s);
  RC_ASSERT(line.events == sent);
}

template <class Rig>
void whole_buffers_act_as_single_bytes(const Rig& line, const std::vector<ByteString>& parts,
                                       const std::vector<Duration>& pauses) {
  Rig singly = line;
  Rig whole = line;
  Random random{1};
  for (int round = 0; round < 3000; ++round) {
    ByteString bytes;
    for (std::size_t left = random.below(4); left > 0; --left) {
      const ByteString& part = random.pick(parts);
      bytes.insert(bytes.end(), part.begin(), part.end());
    }
    singly.receive(bytes);
    whole.receive_whole(bytes);
    const Duration pause = random.pick(pauses);
    for (Rig* rig : {&singly, &whole}) rig->pass(pause);
  }
  EXPECT_GT(singly.events.size(), 100);
  EXPECT_EQ(whole.events, singly.events);
}

TEST(RtuFramer, FindsTheSameDamageInWholeBuffersAsInSingleBytes) {
  whole_buffers_act_as_single_bytes(rtu_line(),
                                    {hex("0A 81 02 B0 53"), hex("0A 81"), hex("02 B0 53"), ByteString(251, 7)},
                                    {0us, 1718us, 1720us, 4010us, 4011us, 1s});
}

TEST(AsciiFramer, FindsTheSameDamageInWholeBuffersAsInSingleBytes) {
  std::vector<ByteString> parts{ByteString(253, '0')};
  for (const char* part : {":0A810273\r\n", ":", "0A810273", "\r", "\n", "\r\n", "x", "0"})
    parts.push_back(bytes_of(part));
  for (const char delimiter : {'\n', ':', '\r', '0'}) {
    auto line = ascii_line();
    line.framer().set_delimiter(static_cast<std::uint8_t>(delimiter));
    whole_buffers_act_as_single_bytes(line, parts, {0s, 0s, 0s, 0s, 2s});
  }
}

TEST(RtuFramer, AnySplitOfAStreamGivesTheSameFrames) {
  expect_property([] { any_split_gives_the_frames_sent(rtu_line(), Mode::kRtu); });
}

TEST(AsciiFramer, AnySplitOfAStreamGivesTheSameFrames) {
  expect_property([] { any_split_gives_the_frames_sent(ascii_line(), Mode::kAscii); });
}

}  // namespace
}  // namespace mbconform
