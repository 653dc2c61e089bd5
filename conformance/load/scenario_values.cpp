#include "conformance/load/scenario_values.h"

#include <fmt/format.h>

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

std::span<const Node> one_or_many(const Node& node) {
  if (node.kind == Node::Kind::kList || !node) return node.items();
  return {&node, 1};
}

}  // namespace

StepValues::StepValues(const Node& step, const Profile& profile, const Place& place)
    : profile_{profile}, place_{place} {
  const Entry& entry = profile.entry({place.table, place.range.first()});
  if (place.is_by_name) type_ = entry.type;
  if (step["as"]) type_ = step["as"].choice_or(ValueType::kU16);
  if (step["as"] && holds_bits(place.table))
    step["as"].reject("'as' is for registers; a coil or a discrete input is 0 or 1");
  order_ = step["word_order"].choice_or(entry.word_order);
}

std::size_t StepValues::registers_of_each() const {
  return type_ == ValueType::kText ? place_.range.count() : registers_in(type_.value_or(ValueType::kU16));
}

ValueFormat StepValues::format_of(std::size_t index) const {
  if (type_) return {*type_, order_};
  const Address address = place_.range.at(std::min(index, place_.range.count() - 1));
  return {profile_.entry({place_.table, address}).is_signed ? ValueType::kI16 : ValueType::kU16};
}

Value StepValues::value_in(const Node& node) const {
  const std::string& text = node.text();
  if (type_ == ValueType::kText) return text;
  if (holds_bits(place_.table)) {
    if (text == "0" || text == "off" || text == "false") return std::uint64_t{0};
    if (text == "1" || text == "on" || text == "true") return std::uint64_t{1};
    node.reject(fmt::format("'{}' should be 0 or 1, since the step is about bits", text));
  }
  if (const auto whole = parse_integer(text)) return *whole;
  if (const auto large = parse_digits<std::int64_t>(text)) return *large;
  if (const auto large =
          text.starts_with("0x") ? parse_digits<std::uint64_t>(text.substr(2), 16) : parse_digits<std::uint64_t>(text))
    return *large;
  const std::optional<double> real = parse_real(text);
  if (real && is_floating(type_.value_or(ValueType::kU16))) return *real;
  node.reject(
      real ? fmt::format("'{}' should be a whole number. Values are those in the registers, before any scale; for a "
                         "float, add 'as: f32'",
                         text)
           : fmt::format("'{}' should be a number; 'expect' also takes 'any', a range such as {{min: 1, max: 9}}, "
                         "'exception 02' or 'silence'",
                         text));
}

std::vector<std::uint16_t> StepValues::registers_for(const Node& node) const {
  auto registers = encode_value(value_in(node), format_of(0), registers_of_each());
  if (!registers) {
    node.reject(registers_of_each() == 1
                    ? fmt::format("'{}' does not fit in one register", node.scalar)
                    : fmt::format("'{}' does not fit in {} registers", node.scalar, registers_of_each()));
  }
  return *std::move(registers);
}

std::vector<std::uint16_t> StepValues::written(const Node& values) const {
  std::vector<std::uint16_t> data;
  for (const Node& value : one_or_many(values)) {
    if (data.size() > kAddressSpace) value.reject("there are more values than a table has addresses");
    for (const std::uint16_t word : registers_for(value)) data.push_back(word);
  }
  return data;
}

ExpectedValue StepValues::expected_one(const Node& node, std::size_t index) const {
  ExpectedValue expected{.format = format_of(index)};
  if (node.kind != Node::Kind::kMap) {
    if (node.text() == "any") return expected;
    if (!type_ && as_real(value_in(node)) < 0) expected.format.type = ValueType::kI16;
    // As the device would give it: a float is rounded, and 0xFFFF in a signed register is -1.
    expected.exactly = decode_value(registers_for(node), expected.format);
    return expected;
  }
  node.allow_keys({"min", "max"});
  if (type_ == ValueType::kText) node.reject("text has no 'min' or 'max'");
  if (!node["min"] && !node["max"]) node.reject("a range needs 'min', 'max' or both");
  const auto bound = [&](const Node& given) -> std::optional<double> {
    if (!given) return std::nullopt;
    const std::vector<std::uint16_t> registers = registers_for(given);
    return as_real(type_ == ValueType::kF32 ? decode_value(registers, expected.format) : value_in(given));
  };
  expected.min = bound(node["min"]);
  expected.max = bound(node["max"]);
  if (expected.min && expected.max && *expected.min > *expected.max) node.reject("'min' is above 'max'");
  const bool is_negative = expected.min.value_or(0) < 0 || expected.max.value_or(0) < 0;
  const bool is_large = expected.min.value_or(0) > 0x7FFF || expected.max.value_or(0) > 0x7FFF;
  if (!type_ && is_negative && is_large)
    node.reject("a register holds -32768 to 32767, or 0 to 65535, but this range needs both");
  if (!type_ && (is_negative || is_large)) expected.format.type = is_negative ? ValueType::kI16 : ValueType::kU16;
  return expected;
}

std::vector<ExpectedValue> StepValues::expected(const Node& values) const {
  std::vector<ExpectedValue> all;
  for (const Node& value : one_or_many(values)) all.push_back(expected_one(value, all.size()));
  return all;
}

}  // namespace mbconform
