#include "conformance/session/reply_slips.h"

#include "core/test_support.h"

namespace mbconform {
namespace {

using testing::HasSubstr;

std::string slip_in(Mode mode, Bytes received, Bytes sent) {
  return find_slip(received, mode, sent).value_or(Slip{"", "none"}).text;
}

TEST(ReplySlips, OfRtuAreNamed) {
  const std::map<std::string, std::string> slips{
      {"01 03 02 00 07", "CRC is missing"},
      {"01 03 02 00 07 F9", "second byte of its CRC is missing"},
      {"01 03 02 00 07 86 F9", "swapped"},
      {"01 03 02 00 07 DD 86", "starts from 0000"},
      {"01 03 02 00 07 E0 62", "leaves out the unit"},
      {"01 03 02 00 07 06 79", "inverted"},
      {"01 03 02 00 07 00 00", "never computed"},
      {"01 03 02 00 07 F9 86 F9 86", "sent twice"},
      {"01 03 02 00 07 F9 86 00 00", "appended twice"},
      {"01 03 02 00 07 F9 86 0D 0A", "CR LF"},
      {"01 03 02 00 07 F9 86 01 03 02 00 07 F9 86", "whole reply is sent twice"},
      {"01 03 02 00 07 F9 86", "none"},
      {"01 03 02 00 17 F9 86", "none"},
      {"02 03 02 00 07 86 F9", "none"}};
  for (const auto& [received, text] : slips)
    EXPECT_THAT(slip_in(Mode::kRtu, hex(received), hex("01 03 00 00 00 01 84 0A")), HasSubstr(text)) << received;
}

TEST(ReplySlips, OfAsciiAreNamed) {
  const std::map<std::string, std::string> slips{{":0103020007\r\n", "LRC is missing"},
                                                 {":01030200070D\r\n", "plain sum"},
                                                 {":0103020007F2\r\n", "ones' complement"},
                                                 {":0103020007F986\r\n", "ends with a CRC"},
                                                 {":0103020007f3\r\n", "lower case"},
                                                 {"0103020007F3\r\n", "colon is missing"},
                                                 {"::0103020007F3\r\n", "colon is doubled"},
                                                 {":0103020007F3", "CR LF is missing"},
                                                 {":0103020007F3\n\r", "ends with LF CR"},
                                                 {":0103020007F3\r\n\r\n", "ends with CR LF CR LF"},
                                                 {":0103020007F3\r\n", "none"},
                                                 {":0103020017F3\r\n", "none"}};
  const std::string sent = ":010300000001FB\r\n";
  for (const auto& [received, text] : slips) {
    EXPECT_THAT(
        slip_in(Mode::kAscii, ByteString{received.begin(), received.end()}, ByteString{sent.begin(), sent.end()}),
        HasSubstr(text))
        << received;
  }
}

TEST(ReplySlips, OfTcpAreNamed) {
  const std::map<std::string, std::string> slips{{"0017 0000 000B 01 03 02 0007", "counts the header too"},
                                                 {"0017 0000 0004 01 03 02 0007", "leaves out the unit"},
                                                 {"0017 0000 0500 01 03 02 0007", "high byte first"},
                                                 {"1700 0000 0005 01 03 02 0007", "transaction id is 1700, not 0017"},
                                                 {"0017 0000 0005 01 03 02 0007 F9 86", "a CRC follows it"},
                                                 {"01 03 02 00 07 F9 86", "--rtu-over-tcp"},
                                                 {"0017 0000 0005 01 03 02 0007", "none"}};
  for (const auto& [received, text] : slips)
    EXPECT_THAT(slip_in(Mode::kTcp, hex(received), hex("0017 0000 0006 01 03 0000 0001")), HasSubstr(text)) << received;
}

}  // namespace
}  // namespace mbconform
