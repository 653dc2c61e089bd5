#include "core/framing/rtu_splitter.h"

#include "core/checksum/proof_support.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

// Unit and PDU, with the CRC of the definition.
ByteString sealed(std::string_view body) {
  ByteString bytes = hex(body);
  const std::uint16_t crc = bitwise_crc(bytes);
  bytes.insert(bytes.end(), {low_byte(crc), high_byte(crc)});
  return bytes;
}

// "> " for a request, "< " for a reply and "? " for damage.
std::vector<std::string> split(const std::vector<ByteString>& parts) {
  ByteString stream;
  for (const ByteString& part : parts) stream.insert(stream.end(), part.begin(), part.end());
  std::vector<std::string> found;
  for (RtuSplitter splitter{stream}; !splitter.at_end();) {
    const FrameEvent event = splitter.next();
    if (const auto* frame = std::get_if<Frame>(&event)) {
      found.push_back((splitter.sender() == Sender::kMaster ? "> " : "< ") +
                      to_hex(WireBytes{}.byte(frame->unit.value).append(frame->pdu)));
    } else {
      found.push_back("? " + to_hex(std::get<Damaged>(event).bytes));
    }
  }
  return found;
}

void expect_split_as_sent(const std::vector<std::string>& frames) {
  std::vector<ByteString> parts;
  parts.reserve(frames.size());
  for (const std::string& frame : frames) parts.push_back(sealed(frame.substr(2)));
  EXPECT_EQ(split(parts), frames);
}

// The examples of the Application Protocol V1.1b3, 6 and 7.
TEST(RtuSplitter, FindsTheRequestAndReplyOfEachLayout) {
  expect_split_as_sent({
      "> 11 01 00 13 00 13",
      "< 11 01 03 CD 6B 05",
      "> 11 03 00 6B 00 03",
      "< 11 03 06 02 2B 00 00 00 64",
      "> 11 05 00 AC FF 00",
      "< 11 05 00 AC FF 00",
      "> 11 07",
      "< 11 07 6D",
      "> 11 08 00 00 A5 37",
      "< 11 08 00 00 A5 37",
      "> 11 0B",
      "< 11 0B FF FF 01 08",
      "> 11 0C",
      "< 11 0C 08 00 00 01 08 01 21 20 00",
      "> 11 10 00 01 00 02 04 00 0A 01 02",
      "< 11 10 00 01 00 02",
      "> 11 14 07 06 00 04 00 01 00 02",
      "< 11 14 06 05 06 0D FE 00 20",
      "> 11 16 00 04 00 F2 00 25",
      "< 11 16 00 04 00 F2 00 25",
      "> 11 17 00 03 00 01 00 0E 00 01 02 00 FF",
      "< 11 17 02 00 FE",
      "> 11 18 04 DE",
      "< 11 18 00 06 00 02 01 B8 12 84",
      "> 11 2B 0E 01 00",
      "< 11 2B 0E 01 01 00 00 01 00 02 41 42",
      "> 11 01 04 A1 00 01",
      "< 11 81 02",
  });
}

TEST(RtuSplitter, FollowsSilencesBroadcastsAndFunctionsThatAnnounceNoLength) {
  expect_split_as_sent({"< 01 03 02 00 07", "> 01 03 00 00 00 01", "> 01 03 00 00 00 01", "> 02 06 00 01 00 03",
                        "> 00 06 00 01 00 03", "> 00 06 00 01 00 03", "> 01 41 01 02 03", "< 01 41",
                        "> 01 08 00 00 01 02 03 04", "> 01 03 00 00 00 01 55", "< 01 83 03"});
}

TEST(RtuSplitter, ReportsDamageAndAcceptsTheNextFrame) {
  EXPECT_THAT(
      split({hex("FF"), sealed("01 03 00 00 00 01"), hex("01 03 02 00 07 00 00"), sealed("01 07"), hex("01 07")}),
      testing::ElementsAre("? FF", "> 01 03 00 00 00 01", "? 01 03 02 00 07 00 00", "> 01 07", "? 01 07"));
  EXPECT_THAT(split({}), testing::IsEmpty());
}

TEST(RtuSplitter, AccountsForEveryByteOfNoiseAndReadsNoOther) {
  GuardedPage page;
  Random random{1};
  for (std::size_t size = 1; size < 2000; size += 1 + size / 8) {
    const std::span<std::uint8_t> noise = page.bytes().last(size);
    for (std::uint8_t& byte : noise) byte = static_cast<std::uint8_t>(random.below(0x30));
    std::size_t seen = 0;
    for (RtuSplitter splitter{noise}; !splitter.at_end();) {
      const FrameEvent event = splitter.next();
      const auto* frame = std::get_if<Frame>(&event);
      seen += frame != nullptr ? frame->pdu.size() + 3 : std::get<Damaged>(event).bytes.size();
    }
    EXPECT_EQ(seen, size);
  }
}

}  // namespace
}  // namespace mbconform
