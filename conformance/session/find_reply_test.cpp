#include "conformance/session/find_reply.h"

#include "core/test_support.h"

namespace mbconform {
namespace {

std::string reply_in(Bytes bytes, ReplyContext context) {
  Reception reception;
  const bool is_complete = find_reply(bytes, context, reception);
  const std::string what = reception.is_frame()     ? to_hex(reception.pdu)
                           : reception.is_damaged() ? reception.damage
                                                    : "silence";
  return what + (reception.had_stray_byte ? ", stray byte" : "") + (is_complete ? "" : ", more may come");
}

TEST(Reception, AReplyIsCompleteOnlyAtItsAnnouncedLength) {
  // With its last byte, 00, still to come, this reply has a good CRC already.
  const ByteString reply = hex("01 03 02 00 F0 B8 00");
  EXPECT_EQ(reply_in(Bytes{reply}.first(6), {}), "03 02 00, more may come");
  EXPECT_EQ(reply_in(reply, {}), "03 02 00 F0");
}

TEST(Reception, AFloatingBusIsForgivenOnlyOnARealLine) {
  const ReplyContext real{.ignores_stray_bytes = true};
  EXPECT_EQ(reply_in(hex("0A 81 02 B0 53 00"), real), "81 02, stray byte");
  EXPECT_EQ(reply_in(hex("FF 0A 81 02 B0 53"), real), "81 02, stray byte");
  EXPECT_EQ(reply_in(hex("00"), real), "silence, stray byte, more may come");
  EXPECT_EQ(reply_in(hex("0A 81 02 B0 53 55"), real), "1 more byte after the end of the reply");
  EXPECT_EQ(reply_in(hex("0A 81 02 B0 53 00"), {}), "1 more byte after the end of the reply");
}

TEST(Reception, AnAsciiReplyMayEndWithEitherDelimiter) {
  const ReplyContext ascii{.mode = Mode::kAscii, .delimiter = '!'};
  EXPECT_EQ(reply_in(bytes_of(":0A810273\r\n"), ascii), "81 02");
  EXPECT_EQ(reply_in(bytes_of(":0A810273\r!"), ascii), "81 02");
  EXPECT_EQ(reply_in(bytes_of(":0A810273\r"), ascii), "no CR LF at the end, more may come");
}

}  // namespace
}  // namespace mbconform
