#include "conformance/checks/tools/step_expectation.h"

#include <fmt/format.h>

#include "conformance/device/readings.h"
#include "conformance/load/places.h"
#include "core/model/secrets.h"
#include "core/pdu/describe.h"
#include "core/pdu/items.h"
#include "reports/text.h"

namespace mbconform {
namespace {

bool is_met_by(const ExpectedValue& expected, const Value& value) {
  if (expected.exactly) return value == *expected.exactly;
  // Not a number lies in no range.
  return (!expected.min || as_real(value) >= *expected.min) && (!expected.max || as_real(value) <= *expected.max);
}

std::string wanted_text(const ExpectedValue& expected) {
  if (expected.exactly) return describe(*expected.exactly);
  const auto text = [&](double bound) {
    return expected.format.type == ValueType::kF32 ? describe(Value{static_cast<float>(bound)})
                                                   : describe(Value{bound});
  };
  if (!expected.min && !expected.max) return "any value";
  if (expected.min && expected.max) return fmt::format("{} to {}", text(*expected.min), text(*expected.max));
  return expected.min ? "at least " + text(*expected.min) : "at most " + text(expected.max.value_or(0));
}

std::string advice_on_a_scale(const Entry& entry) {
  if (entry.scale == 1) return "";
  return fmt::format("A scenario's values are those in the registers, before the scale of {} that {} has", entry.scale,
                     entry.name);
}

std::optional<Mismatch> mismatch_of_values(const CheckContext& context, const ScenarioStep& step, Bytes reply) {
  const Table table = step.place.table;
  const AddressRange range = step.place.on_the_wire(context.facts.address_base);
  if (reply.size() != 2 + bytes_for_items(table, range.count()))
    return Mismatch{"the reply does not have the right number of values", "wrong length"};
  Values all(range.count());
  unpack_items(table, reply.subspan(2), all);
  const std::size_t width = range.count() / step.values.size();
  for (std::size_t index = 0; index < step.values.size(); ++index) {
    const ExpectedValue& expected = step.values[index];
    const auto registers = std::span{all}.subspan(index * width, width);
    const Value value = decode_value(registers, expected.format);
    if (is_met_by(expected, value)) continue;
    const Cell cell{table, range.at(index * width)};
    const bool is_secret = shows_a_secret(context.profile, context.belief, cell, registers);
    return Mismatch{fmt::format("{} reads {}; expected {}", describe(cell), is_secret ? "****" : describe(value),
                                context.profile.entry(cell).is_secret ? "another value" : wanted_text(expected)),
                    fmt::format("wrong value {}", index + 1),
                    cell,
                    {span_of_item(table, index * width).first, span_of_item(table, index * width + width - 1).end},
                    Attribution::kDevice,
                    advice_on_a_scale(context.profile.entry(cell))};
  }
  return std::nullopt;
}

std::string pattern_text(const ReplyPattern& pattern) {
  std::string text;
  for (const auto& byte : pattern.bytes)
    text += (text.empty() ? "" : " ") + (byte ? fmt::format("{:02X}", *byte) : "??");
  return text + (pattern.may_go_on ? " ..." : "");
}

std::optional<Mismatch> mismatch_of_bytes(const ReplyPattern& pattern, Bytes reply, bool is_secret) {
  const std::string expected = is_secret ? "" : "; expected " + pattern_text(pattern);
  for (std::size_t index = 0; index < std::min(reply.size(), pattern.bytes.size()); ++index) {
    if (pattern.bytes[index].value_or(reply[index]) == reply[index]) continue;
    return Mismatch{fmt::format("byte {} of the reply's PDU is wrong{}", index + 1, expected),
                    "wrong bytes",
                    {},
                    {index, index + 1}};
  }
  if (reply.size() == pattern.bytes.size() || (pattern.may_go_on && reply.size() > pattern.bytes.size()))
    return std::nullopt;
  return Mismatch{fmt::format("the reply's PDU has {} bytes, not {}{}", reply.size(), pattern.bytes.size(), expected),
                  "wrong length"};
}

std::string advice_on_a_reference(const ScenarioStep& step, Answer answer) {
  const Place& place = step.place;
  const std::optional<Address> meant = address_if_a_reference({place.table, place.range.first()});
  if (answer != kIllegalAddress || place.is_by_name || !meant) return "";
  return fmt::format("If {} is a reference and not an address on the wire, write '{} {}'", place.range.first().value,
                     name_of(place.table), meant->value);
}

// A pattern may be that of an exception, or leave the function code open.
bool is_the_expected_kind(const ScenarioStep& step, Answer answer) {
  if (!step.reply) return answer == step.answer;
  const std::optional<std::uint8_t> first = step.reply->bytes.front();
  return !answer.is_silence() && (!first || answer.is_refusal() == ((*first & kExceptionBit) != 0));
}

}  // namespace

std::string expectation_text(const ScenarioStep& step, bool is_secret) {
  if (step.reply && !is_secret) return "the PDU " + pattern_text(*step.reply);
  std::string text = step.reply && (step.reply->bytes.front().value_or(0) & kExceptionBit) != 0 ? "an exception"
                                                                                                : describe(step.answer);
  for (std::size_t index = 0; index < step.values.size() && !is_secret; ++index)
    text += (index == 0 ? " with " : ", ") + wanted_text(step.values[index]);
  return text;
}

std::optional<Mismatch> lateness_of(const ScenarioStep& step, const Response& response, Duration clock_error) {
  if (step.time == 0s || response.latency <= step.time + clock_error) return std::nullopt;
  return Mismatch{.message = fmt::format("the reply took {}; expected it", duration_text(response.latency)),
                  .kind = "late",
                  .attribution = Attribution::kDeviceOrChance};
}

std::optional<Mismatch> mismatch_of(const CheckContext& context, const ScenarioStep& step, Bytes request,
                                    const Response& response) {
  const bool is_secret = context.transport.evidence().is_secret(request);
  if (!is_the_expected_kind(step, response.answer)) {
    return Mismatch{fmt::format("{}: got {}, expected {}", describe(parse_request(context.profile, request)),
                                describe(response.answer), expectation_text(step, is_secret)),
                    describe(response.answer),
                    {},
                    {},
                    Attribution::kDevice,
                    advice_on_a_reference(step, response.answer)};
  }
  if (step.reply) return mismatch_of_bytes(*step.reply, response.pdu, is_secret);
  return step.values.empty() ? std::nullopt : mismatch_of_values(context, step, response.pdu);
}

}  // namespace mbconform
