#include "core/pdu/build.h"
#include "core/pdu/describe.h"
#include "core/pdu/fields.h"
#include "core/property_support.h"
#include "core/test_support.h"

namespace mbconform {
namespace {

using enum Function;

ByteString any_bytes(std::size_t count) {
  return *rc::gen::container<ByteString>(count, rc::gen::arbitrary<std::uint8_t>());
}
std::uint16_t any_word() { return word_at(any_bytes(2), 0); }
std::uint8_t any_byte() { return any_bytes(1)[0]; }
Extent any_extent() { return {Address{any_word()}, any_word()}; }

std::vector<Request> any_requests(Bytes data) {
  const WriteMultiple write{any_extent(), low_byte(static_cast<unsigned>(data.size())), data};
  return {{*rc::gen::element(kReadCoils, kReadDiscrete, kReadHolding, kReadInput), any_extent()},
          {*rc::gen::element(kWriteCoil, kWriteRegister), WriteSingle{Address{any_word()}, any_word()}},
          {*rc::gen::element(kExceptionStatus, kEventCounter, kEventLog, kReportId), Opaque{}},
          {*rc::gen::element(kDiagnostics, kProgram), SubFunctionCall{any_word(), data}},
          {*rc::gen::element(kWriteCoils, kWriteRegisters), write},
          {*rc::gen::element(kReadFile, kWriteFile), FileAccess{data}},
          {kMaskWrite, MaskWrite{Address{any_word()}, any_word(), any_word()}},
          {kReadWrite, ReadWrite{any_extent(), write}},
          {kReadFifo, ReadFifo{Address{any_word()}}},
          {kIdentification, ReadIdentification{any_byte(), any_byte(), any_byte()}},
          {Function{0x41}, Opaque{data}}};
}

std::vector<Reply> any_replies(Bytes data) {
  return {
      {static_cast<Function>(any_byte() % kExceptionBit), Refusal{static_cast<ExceptionCode>(any_byte())}},
      {*rc::gen::element(kReadCoils, kReadInput, kReportId, kReadFile, kReadWrite), CountedData{data}},
      {kExceptionStatus, ExceptionStatus{any_byte()}},
      {kEventCounter, EventCounter{any_word(), any_word()}},
      {kEventLog, EventLog{{any_word(), any_word()}, any_word(), data}},
      {kReadFifo, FifoContents{any_word(), data}},
      {kIdentification, Identification{any_byte(), any_byte(), any_byte(), any_byte(), any_byte(), any_byte(), data}},
      {kWriteRegisters, Echo{any_extent()}},
      {kMaskWrite, Echo{MaskWrite{Address{any_word()}, any_word(), any_word()}}}};
}

TEST(Pdu, EveryRequestSurvivesEncodingAndDecoding) {
  expect_property([] {
    const ByteString data = any_bytes(*rc::gen::inRange<std::size_t>(0, 240));
    for (const Request& request : any_requests(data)) {
      const Pdu pdu = encode(request);
      const Request parsed = parse_request(pdu);
      RC_ASSERT(parsed.fit == Fit::kExact);
      RC_ASSERT(fields_of(parsed) == fields_of(request));
      RC_ASSERT(same_bytes(encode(parsed), pdu));
    }
  });
}

TEST(Pdu, EveryReplySurvivesEncodingAndDecoding) {
  expect_property([] {
    const ByteString data = any_bytes(*rc::gen::inRange<std::size_t>(0, 240));
    for (const Reply& reply : any_replies(data)) {
      const Pdu pdu = encode(reply);
      const Reply parsed = parse_reply(pdu);
      RC_ASSERT(parsed.fit == Fit::kExact);
      RC_ASSERT(fields_of(parsed) == fields_of(reply));
      RC_ASSERT(same_bytes(encode(parsed), pdu));
      RC_ASSERT(reply.function == kIdentification || announced_reply_length(pdu) == pdu.size());
    }
  });
}

TEST(Pdu, AnyBytesThatParseExactlyEncodeBackToThemselves) {
  expect_property([] {
    ByteString pdu = any_bytes(*rc::gen::inRange<std::size_t>(1, 12));
    pdu[0] %= 0x30;
    const Request request = parse_request(pdu);
    const Reply reply = parse_reply(pdu);
    RC_ASSERT(request.fit != Fit::kExact || same_bytes(encode(request), pdu));
    RC_ASSERT(reply.fit != Fit::kExact || same_bytes(encode(reply), pdu));
  });
}

TEST(Pdu, TellsShortFromLong) {
  EXPECT_EQ(parse_request(hex("03 00 00 00")).fit, Fit::kShort);
  EXPECT_EQ(parse_request(hex("03 00 00 00 01 00")).fit, Fit::kLong);
  EXPECT_EQ(parse_request(hex("10 00 00 00 02 04 11 11")).fit, Fit::kShort);
  EXPECT_EQ(parse_reply(hex("03 04 00 01")).fit, Fit::kShort);
  EXPECT_EQ(parse_reply(hex("0C 04 00 00 00 00")).fit, Fit::kShort);
  EXPECT_EQ(parse_reply(hex("83 02 00")).fit, Fit::kLong);
}

TEST(Pdu, AnIdentificationReplyAnnouncesItsLengthOnlyWhenWhole) {
  EXPECT_EQ(announced_reply_length(hex("2B 0E 01 01 00 00 01 00 04 50 45 47 4F 99 99")), 13U);
  EXPECT_FALSE(announced_reply_length(hex("2B 0E 01 01 00 00 02 00 04 50 45 47 4F")));
}

// The bytes are those of the Modicon guide's figures 18, 28 and 30.
TEST(Pdu, BuildsWrites) {
  EXPECT_EQ(to_hex(write_request(kWriteCoil, Address{172}, 1)), "05 00 AC FF 00");
  EXPECT_EQ(to_hex(write_request(kWriteCoils, Address{19}, std::vector<std::uint16_t>{1, 0, 1, 1, 0, 0, 1, 1, 1, 0})),
            "0F 00 13 00 0A 02 CD 01");
  EXPECT_EQ(to_hex(write_request(kWriteRegisters, Address{1}, std::vector<std::uint16_t>{10, 258})),
            "10 00 01 00 02 04 00 0A 01 02");
}

TEST(Pdu, DescribesRequestsWithoutTheirValues) {
  EXPECT_EQ(describe(parse_request(hex("03 00 6B 00 03"))), "read 3 holding registers at 107 (0x006B)");
  EXPECT_EQ(describe(parse_request(hex("06 00 00 00 DE"))), "write holding register 0 (0x0000)");
  EXPECT_EQ(describe(parse_request(hex("03 00"))), "function 3 (0x03, Read Holding Registers), cut short");
}

}  // namespace
}  // namespace mbconform
