// The manuals' examples that are not exchanges: checksums, masks and value encodings.

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "conformance/load/examples.h"
#include "conformance/test_support.h"
#include "core/framing/checksum.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

int number(const Node& node) { return node.integer(-0x100000, 0x100000); }

bool crc_holds(const Node& example) {
  const ByteString bytes = example["bytes"].hex();
  bool holds = crc16(bytes) == number(example["value"]);
  for (std::size_t count = 1; count <= example["steps"].items().size(); ++count) {
    holds = holds && crc16(Bytes{bytes}.first(count)) == number(example["steps"].items()[count - 1]);
  }
  const WireBytes frame = encode_frame(Mode::kRtu, {Unit{bytes[0]}, Bytes{bytes}.subspan(1)});
  return holds && same_bytes(frame.view().last(2), example["wire"].hex());
}

// One byte after the start value FFFF selects entry FF xor that byte, and leaves 00FF on top of it.
bool crc_table_holds(const Node& example) {
  const std::vector<Node>& entries = example["entries"].items();
  bool holds = entries.size() == 256;
  for (unsigned index = 0; holds && index < 256; ++index)
    holds = (crc16(ByteString{low_byte(~index)}) ^ 0xFF) == number(entries[index]);
  return holds;
}

// The end of some frame whose checksum has the example's value.
template <class Checksum>
WireBytes frame_with(Mode mode, Checksum checksum, int value) {
  for (unsigned body = 0; body <= 0xFFFF; ++body) {
    const ByteString bytes{high_byte(body), low_byte(body)};
    if (checksum(bytes) == value) return encode_frame(mode, {Unit{bytes[0]}, Bytes{bytes}.subspan(1)});
  }
  return {};
}

bool ascii_frame_holds(const Node& example) {
  const ByteString bytes = example["bytes"].hex();
  const Frame frame{Unit{bytes[0]}, Bytes{bytes}.subspan(1)};
  WireBytes ascii = encode_frame(Mode::kAscii, frame);
  return std::ssize(ascii.view()) == number(example["ascii_length"]) &&
         std::ssize(encode_frame(Mode::kRtu, frame).view()) == number(example["rtu_length"]) &&
         same_bytes(ascii.truncate(ascii.size() - 4), bytes_of(example["text"].text()));
}

bool value_holds(const Node& example) {
  const int raw = number(example["raw"]);
  const int value = Entry{.is_signed = example["signed"].flag()}.number(static_cast<std::uint16_t>(raw));
  const int decimals = example["decimals"].integer_or(0, 0, 2);
  return raw <= 0xFFFF && fmt::format("{:.{}f}", value / std::pow(10, decimals), decimals) == example["text"].text();
}

bool bits_hold(const Node& example) {
  const std::uint16_t raw = example["raw"].word();
  const ByteString low_byte_first{low_byte(raw), high_byte(raw)};
  const std::vector<Node>& set = example["set"].items();
  return std::popcount(raw) == std::ssize(set) &&
         std::all_of(set.begin(), set.end(), [&](const Node& bit) { return bit_at(low_byte_first, bit.byte()); });
}

bool worked_example_holds(const Node& example) {
  static const std::map<std::string, std::function<bool(const Node&)>> kByKind{
      {"crc", crc_holds},
      {"crc-table", crc_table_holds},
      {"crc-order",
       [](const Node& it) {
         return same_bytes(frame_with(Mode::kRtu, crc16, number(it["value"])).view().last(2), it["wire"].hex());
       }},
      {"lrc-order",
       [](const Node& it) {
         return same_bytes(frame_with(Mode::kAscii, lrc, number(it["value"])).view().last(4),
                           bytes_of(it["text"].text() + "\r\n"));
       }},
      {"ascii-frame", ascii_frame_holds},
      {"parity",
       [](const Node& it) {
         const int even = std::popcount(it["byte"].byte()) % 2;
         return it["even"].integer_or(even, 0, 1) == even && it["odd"].integer_or(1 - even, 0, 1) != even;
       }},
      {"mask",
       [](const Node& it) {
         return apply_masks(it["current"].word(), it["and_mask"].word(), it["or_mask"].word()) == it["result"].word();
       }},
      {"value", value_holds},
      {"time",
       [](const Node& it) {
         return fmt::format("{:02}:{:02}", high_byte(it["raw"].word()), low_byte(it["raw"].word())) ==
                it["text"].text();
       }},
      {"bits", bits_hold},
      {"reference", [](const Node& it) { return number(it["number"]) % 10000 - 1 == number(it["address"]); }},
      {"exception-function",
       [](const Node& it) {
         return encode(Reply{Function{it["function"].byte()}, Refusal{}})[0] == it["reply"].byte();
       }},
      {"duration",
       [](const Node& it) {
         const Duration time = LineSettings{.baud = it["baud"].word()}.time_of_bits(it["bits"].real(0, 100));
         return std::chrono::abs(time - 1us * number(it["microseconds"])) <= 1us * number(it["within"]);
       }},
  };
  return kByKind.at(example["kind"].text())(example);
}

TEST(WorkedExamples, EachHoldsAndItsMisprintDoesNot) {
  ASSERT_FALSE(builtin_examples().worked.empty());
  for (const Node* example : builtin_examples().worked) {
    EXPECT_TRUE(worked_example_holds(*example)) << (*example)["id"].text();
    const Node& misprint = (*example)["erratum"]["printed"];
    if (!misprint) continue;
    Node printed = *example;
    printed.overlay(misprint);
    EXPECT_FALSE(worked_example_holds(printed)) << (*example)["id"].text();
  }
}

}  // namespace
}  // namespace mbconform
