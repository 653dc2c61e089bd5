// The cells that hold numbers, as people type them.

#include <cmath>

#include "conformance/import/cell_text.h"
#include "conformance/import/cells.h"

namespace mbconform {
namespace {

bool is_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

// Digits, with single marks between them. A blank or an apostrophe counts only before three digits.
std::string_view leading_digits(std::string_view text) {
  std::size_t end = 0;
  while (end < text.size()) {
    const bool has_three = is_digit_at(text, end + 1) && is_digit_at(text, end + 2) && is_digit_at(text, end + 3) &&
                           !is_digit_at(text, end + 4);
    const bool is_a_mark = ((text[end] == '.' || text[end] == ',') && is_digit_at(text, end + 1)) ||
                           ((text[end] == ' ' || text[end] == '\'') && has_three);
    if (!is_digit_at(text, end) && !is_a_mark) break;
    ++end;
  }
  return text.substr(0, end);
}

// By the number alone. One mark before three digits may be either kind.
DecimalMark own_mark_of(std::string_view digits) {
  const std::size_t last = digits.find_last_of(".,");
  if (last == std::string_view::npos) return DecimalMark::kUnknown;
  const bool is_a_point = digits[last] == '.';
  if (digits.find(digits[last]) != last) {
    const bool has_thousands = digits.size() - last == 4;
    if (!has_thousands) return DecimalMark::kUnknown;
    return is_a_point ? DecimalMark::kComma : DecimalMark::kPoint;
  }
  const bool may_be_thousands = digits.size() - last == 4 && last >= 1 && last <= 3 && digits[0] != '0';
  if (may_be_thousands) return DecimalMark::kUnknown;
  return is_a_point ? DecimalMark::kPoint : DecimalMark::kComma;
}

std::optional<WrittenNumber> decimal_number(std::string_view digits, DecimalMark mark) {
  if (own_mark_of(digits) != DecimalMark::kUnknown) mark = own_mark_of(digits);
  if (mark == DecimalMark::kUnknown && digits.find_first_of(".,") != std::string_view::npos) return std::nullopt;
  const std::size_t point = std::min(digits.find(mark == DecimalMark::kComma ? ',' : '.'), digits.size());
  const std::vector<std::string_view> groups = parts_of(digits.substr(0, point), "., '");
  std::string number = "0";
  for (const std::string_view& group : groups) {
    if (groups.size() > 1 && (&group == groups.data() ? group.size() > 3 || group[0] == '0' : group.size() != 3))
      return std::nullopt;
    number += group;
  }
  if (point < digits.size()) (number += '.') += digits.substr(point + 1);
  const std::optional<double> value = parse_real(number);
  return value ? std::optional{WrittenNumber{*value, point < digits.size()}} : std::nullopt;
}

// "0xFF" or "00FFh". But "24h" is a time, and "64H" may be either.
std::optional<std::int64_t> hex_number(std::string_view text) {
  if (text.starts_with("0x")) return whole_number(text.substr(2), 16);
  if (!text.ends_with('h')) return std::nullopt;
  text.remove_suffix(1);
  const bool shows_it =
      (text.size() > 1 && text[0] == '0') || text.find_first_not_of(kDigits) != std::string_view::npos;
  // "100Ah" is a charge.
  const bool is_a_charge = text.ends_with('a') && text[0] != '0' && text.find_first_not_of(kDigits) == text.size() - 1;
  return shows_it && !is_a_charge && !text.starts_with('-') ? whole_number(text, 16) : std::nullopt;
}

// What may follow a number without changing it. A prefix such as "k" does, and so may a remark.
bool may_be_a_unit(std::string_view text) {
  const std::string letters = replace_all(std::string{text}, {{"m3", "m"}, {"m2", "m"}, {"1/min", "min"}});
  return letters.size() <= 16 && letters.find_first_of("0123456789=:;,~-+*<>") == std::string::npos && letters != "k" &&
         parts_of(letters).size() <= 2 && !letters.starts_with('.');
}

// "50~350 (5.0~35.0 °C)" gives the register's values, and then what they stand for.
std::optional<std::pair<WrittenNumber, WrittenNumber>> limits_before_their_meaning(std::string_view text,
                                                                                   DecimalMark mark) {
  const std::size_t remark = text.find('(');
  if (remark == std::string_view::npos || remark == 0 || text.size() >= 80 || !text.ends_with(')')) return std::nullopt;
  const auto raw = parse_limits(text.substr(0, remark), mark);
  const auto shown = raw ? parse_limits(text.substr(remark + 1, text.size() - remark - 2), mark) : std::nullopt;
  return shown && !shown->second.unit.empty() && raw->second.unit.empty() && !raw->second.has_decimals ? raw
                                                                                                       : std::nullopt;
}

}  // namespace

DecimalMark decimal_mark_in(std::string_view text) {
  const std::size_t first = text.find_first_of(kDigits);
  return first == std::string_view::npos ? DecimalMark::kUnknown : own_mark_of(leading_digits(text.substr(first)));
}

std::optional<WrittenNumber> parse_quantity(std::string_view text, DecimalMark mark) {
  const std::string lower = plain(text);
  Scanner in{lower};
  in.take({"'"});
  const bool is_negative = in.take({"-"});
  if (!is_negative) in.take({"+"});
  std::optional<WrittenNumber> number;
  if (const auto hex = hex_number(in.rest())) {
    number = {static_cast<double>(*hex)};
  } else if (const std::string_view digits = leading_digits(in.rest()); !digits.empty()) {
    number = decimal_number(digits, mark);
    const std::string_view rest = trimmed(in.rest().substr(digits.size()));
    const auto exponent = rest.starts_with('e') && rest.find('x') == std::string_view::npos
                              ? parse_integer(rest.substr(1))
                              : std::nullopt;
    const bool may_be_hex = text.ends_with('H') && in.rest().size() == digits.size() + 1;
    if (!number || (!exponent && !may_be_a_unit(rest)) || may_be_hex) return std::nullopt;
    number->value *= std::pow(10.0, static_cast<double>(exponent.value_or(0)));
    number->unit = exponent ? "" : rest;
  }
  if (!number || !(number->value < 1e20)) return std::nullopt;
  if (is_negative) number->value = -number->value;
  return number;
}

std::optional<double> parse_number(std::string_view text, DecimalMark mark) {
  const std::optional<WrittenNumber> number = parse_quantity(text, mark);
  return number && number->unit.empty() ? std::optional{number->value} : std::nullopt;
}

std::optional<std::pair<WrittenNumber, WrittenNumber>> parse_limits(std::string_view text, DecimalMark mark) {
  std::string lower = plain(text);
  if (const std::size_t remark = lower.find('(');
      remark != std::string::npos && mentions(words_of(lower.substr(remark)), "default"))
    lower.resize(remark);
  if (auto raw = limits_before_their_meaning(lower, mark)) return raw;
  std::erase_if(lower, [](char c) { return c == '[' || c == ']'; });
  if (Scanner in{lower}; in.take({"range", "bereich", "范围"})) {
    in.take({":", "="});
    lower = std::string{in.rest()};
  }
  if (lower.starts_with('(') && lower.ends_with(')')) lower = lower.substr(1, lower.size() - 2);
  if (Scanner in{lower}; in.take({"±", "+/-", "+-"})) {
    const std::optional<WrittenNumber> size = parse_quantity(in.rest(), mark);
    return size ? std::optional{std::pair{WrittenNumber{-size->value}, *size}} : std::nullopt;
  }
  for (const std::string_view between : {"~", "...", "..", " to ", " bis ", "÷", "至", " à ", ", ", "-"}) {
    const std::size_t at = lower.find(between, 1);
    // "0, 5" is a list, and "[0, 5]" an interval.
    if (at == std::string::npos || (between == ", " && !text.starts_with('['))) continue;
    const std::string_view first = trimmed(std::string_view{lower}.substr(0, at));
    const std::string_view second = trimmed(std::string_view{lower}.substr(at + between.size()));
    const std::optional<WrittenNumber> low = parse_quantity(first, mark);
    // In "00h-64h", the first shows that the second is hex too.
    const bool is_hex = first.ends_with('h') && hex_number(first);
    const std::optional<WrittenNumber> high = parse_quantity((is_hex ? "0" : "") + std::string{second}, mark);
    // "1 s - 5 min" has two units, and "0 - 2 stop bits" may be one of a list of values.
    if (low && high && (low->unit.empty() || low->unit == high->unit) && parts_of(high->unit).size() <= 1)
      return std::pair{*low, *high};
  }
  return std::nullopt;
}

std::optional<double> parse_scale(std::string_view text, DecimalMark mark) {
  const std::string lower = plain(text);
  Scanner in{lower};
  const bool divides = in.take({"1/", "1 /", "/", "÷", "1:"});
  if (!divides) in.take({"*", "x"});
  const bool is_a_power = in.take({"10^", "10**"});
  const std::optional<WrittenNumber> number = parse_quantity(in.rest(), mark);
  if (!number) return std::nullopt;
  const double value = is_a_power ? std::pow(10.0, number->value) : number->value;
  return value > 1e-12 && value < 1e12 ? std::optional{divides ? 1 / value : value} : std::nullopt;
}

std::vector<int> enumerated_values(std::string_view text) {
  std::vector<int> values;
  if (mentions(words_of(text), "bit|bits|bit0|bit1")) return values;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (at > 0 && std::string_view{" ,;|/{\"("}.find(text[at - 1]) == std::string_view::npos) continue;
    Scanner in{text.substr(at, 40)};
    const std::int64_t value = whole_number(in.take_all_of(kDigits)).value_or(0x10000);
    in.take({"\""});
    const bool names_it = in.take({"="}) || (in.take({":", "- "}) && !in.rest().empty() &&
                                             kDigits.find(in.rest()[0]) == std::string_view::npos);
    if (value <= 0xFFFF && names_it && (values.empty() || values.back() != value))
      values.push_back(static_cast<int>(value));
  }
  return values.size() > 1 ? values : std::vector<int>{};
}

}  // namespace mbconform
