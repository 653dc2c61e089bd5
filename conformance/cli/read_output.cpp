#include "conformance/cli/read_output.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "conformance/load/places.h"
#include "core/base/overloaded.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// A whole number gets as many decimals as its scale has: 200 times 0.1 is 20.0.
std::string scaled_text(const ReadValue& value) {
  constexpr int kMostDecimals = 9;
  const double scaled = as_real(decode_value(value.registers, value.format)) * value.scale + 0.0;
  for (int decimals = 0; decimals <= kMostDecimals && !is_floating(value.format.type); ++decimals) {
    const double step = std::abs(value.scale) * std::pow(10, decimals);
    if (std::abs(step - std::round(step)) < 1e-9 * step) return fmt::format("{:.{}f}", scaled, decimals);
  }
  return fmt::format("{:.{}g}", scaled, value.format.type == ValueType::kF32 ? 7 : 14);
}

std::string shown_text(const ReadValue& value) {
  if (value.is_secret) return "****";
  const Value number = decode_value(value.registers, value.format);
  if (value.format.type == ValueType::kHex) return fmt::format("0x{:04X}", std::get<std::uint64_t>(number));
  if (value.format.type == ValueType::kBits) {
    const std::uint64_t bits = std::get<std::uint64_t>(number);
    return fmt::format("{:08b} {:08b}", bits >> 8U, bits & 0xFFU);
  }
  return printable((value.scale == 1 ? describe(number) : scaled_text(value)) +
                   (value.unit.empty() ? "" : ' ' + value.unit));
}

std::vector<std::string> columns_of(const ReadValue& value) {
  constexpr std::size_t kMostRegisters = 4;
  const auto shown = std::span{value.registers}.first(std::min(value.registers.size(), kMostRegisters));
  const std::string registers =
      fmt::format("{:04X}{}", fmt::join(shown, " "), shown.size() < value.registers.size() ? " ..." : "");
  const AddressRange range = AddressRange{value.cell.address, Address{0xFFFF}}.head(value.registers.size());
  return {std::string{name_of(value.cell.table)},
          describe(range),
          reference_text(value.cell),
          value.is_secret || holds_bits(value.cell.table) ? "" : registers,
          value.name,
          shown_text(value)};
}

nlohmann::ordered_json value_json(const ReadValue& value) {
  nlohmann::ordered_json json{{"table", name_of(value.cell.table)},
                              {"address", value.cell.address.value},
                              {"value", nullptr},
                              {"reference", reference_text(value.cell)}};
  if (!value.name.empty()) json["name"] = value.name;
  if (value.is_secret) {
    json["secret"] = true;
    return json;
  }
  // A float keeps the digits that it has, and gains none as a double. JSON writes null for what is not finite.
  std::visit(Overloaded{[&](const std::string& text) { json["value"] = printable(text); },
                        [&](float number) { json["value"] = std::strtod(fmt::format("{}", number).c_str(), nullptr); },
                        [&](auto number) { json["value"] = number; }},
             decode_value(value.registers, value.format));
  if (!holds_bits(value.cell.table)) {
    json["type"] = name_of(value.format.type);
    json["registers"] = value.registers;
  }
  if (value.scale != 1 || !value.unit.empty()) json["scaled"] = std::strtod(scaled_text(value).c_str(), nullptr);
  if (!value.unit.empty()) json["unit"] = printable(value.unit);
  return json;
}

}  // namespace

std::string ValueTable::rows_of(const ReadRound& round) {
  std::vector<std::vector<std::string>> rows;
  for (const ReadValue& value : round.values) {
    rows.push_back(columns_of(value));
    const auto [earlier, is_new] = earlier_.try_emplace(value.cell, value);
    if (earlier->second.registers.size() == value.registers.size() && earlier->second.registers != value.registers)
      rows.back().back() += "  * changed, was " + shown_text(earlier->second);
    earlier->second = value;
  }
  if (rows.empty()) return "";
  const std::vector<std::string> heading{"table", "address", "reference", "hex", "name", "value"};
  widths_.resize(heading.size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (!row[column].empty())
        widths_[column] = std::max({widths_[column], row[column].size(), heading[column].size()});
    }
  }
  const auto line_of = [&](const std::vector<std::string>& row, const std::string& time) {
    std::string line = shows_time_ ? fmt::format("{:>9}  ", time) : "";
    for (std::size_t column = 0; column + 1 < row.size(); ++column) {
      if (widths_[column] > 0) line += fmt::format("{:<{}}  ", row[column], widths_[column]);
    }
    return line + row.back() + '\n';
  };
  std::string text = std::exchange(has_begun_, true) ? (rows.size() > 1 ? "\n" : "") : line_of(heading, "seconds");
  for (const std::vector<std::string>& row : rows)
    text += line_of(row, fmt::format("{:.3f}", to_milliseconds(round.time) / 1000));
  return text;
}

std::string round_json(const ReadRound& round) {
  nlohmann::ordered_json json{{"schema", 1},
                              {"time_ms", to_milliseconds(round.time)},
                              {"values", nlohmann::json::array()},
                              {"errors", nlohmann::json::array()}};
  for (const ReadValue& value : round.values) json["values"].push_back(value_json(value));
  for (const ReadProblem& problem : round.problems) {
    nlohmann::ordered_json error{{"table", name_of(problem.table)},
                                 {"first", problem.range.first().value},
                                 {"last", problem.range.last().value},
                                 {"message", printable(problem.message)}};
    if (problem.answer.is_refusal()) error["exception"] = static_cast<int>(problem.answer.code());
    json["errors"].push_back(std::move(error));
  }
  return json.dump() + '\n';
}

std::string problem_text(const ReadProblem& problem) {
  return fmt::format("{} {}: {}", name_of(problem.table), describe(problem.range), problem.message);
}

}  // namespace mbconform
