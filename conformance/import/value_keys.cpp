#include "conformance/import/value_keys.h"

#include <fmt/format.h>

#include <cmath>

#include "conformance/import/cell_text.h"
#include "conformance/load/yaml.h"

namespace mbconform {
namespace {

using ValueKind = WrittenType::Kind;

constexpr std::string_view kShifted = "the row has more cells than the header, so they may have shifted";

WrittenType type_of(const RegisterRow& row) { return row.type.value_or(WrittenType{}); }

// Of one register, so that bounds apply to it.
bool is_a_whole_number(const WrittenType& type) {
  return (type.kind == ValueKind::kInteger || type.kind == ValueKind::kBool) && type.registers() == 1;
}

void ignore_limits(RegisterRow& row, std::string_view why) {
  row.ignore({Column::kMin, Column::kMax, Column::kValues}, why);
}

std::optional<ValueType> value_type_of(const WrittenType& type) {
  using enum ValueType;
  if (type.kind == ValueKind::kText) return kText;
  if ((type.bits != 32 && type.bits != 64) || type.kind == ValueKind::kCoded) return std::nullopt;
  if (type.kind == ValueKind::kFloat) return type.bits == 32 ? kF32 : kF64;
  if (type.bits == 32) return type.is_signed == true ? kI32 : kU32;
  return type.is_signed == true ? kI64 : kU64;
}

bool is_a_unit(std::string_view text) {
  return text.size() <= 30 && enumerated_values(text).empty() && !parse_limits(text, DecimalMark::kPoint);
}

// A unit such as 0.1V has a scale before it.
std::string_view scale_in_unit(const RegisterRow& row) {
  const std::string_view unit = row[Column::kUnit];
  const std::string_view digits = unit.substr(0, unit.find_first_not_of("0123456789.,"));
  const bool is_a_reciprocal = unit.substr(digits.size()).starts_with('/');
  return row[Column::kScale].empty() && !is_a_reciprocal && is_a_unit(unit) && digits.find_first_of(kDigits) == 0
             ? digits
             : "";
}

bool has_another_unit(const RegisterRow& row, const std::string& unit) {
  const auto letters_of = [](std::string_view text) {
    return replace_all(plain(text), {{"°", ""}, {"℃", "c"}, {" ", ""}});
  };
  const std::string own = letters_of(std::string_view{row[Column::kUnit]}.substr(scale_in_unit(row).size()));
  if (mentions(words_of(unit), "characters|chars|digits|bit|bits|bytes|words|registers|mio|million")) return true;
  return !own.empty() && !letters_of(unit).empty() && letters_of(unit) != own;
}

bool may_have_an_unused_scale(const RegisterRow& row) {
  return !row.columns->has(Column::kScale) && row.columns->hints.contains(Column::kScale);
}

// What its type can hold, given the lowest value that is asked of it.
ValueRange capacity_of(const WrittenType& type, double low) {
  // "int" alone often stands for any whole number.
  const bool is_signed = type.states_its_bits ? type.is_signed.value_or(low < 0) : low < 0 && type.is_signed != false;
  return is_signed ? ValueRange{-0x8000, 0x7FFF} : ValueRange{0, 0xFFFF};
}

std::string_view doubt_about_the_scale(bool may_be_in_an_unused_column) {
  return may_be_in_an_unused_column
             ? "an unused column may hold the scale of the limits (give --column scale=NUMBER or scale=none)"
             : "the scale of the limits is not clear (--limits raw would use them as they stand)";
}

}  // namespace

ValueKeys::ValueKeys(const RegisterRows& map, const ImportOptions& options)
    : mark_{map.decimal_mark}, units_{options.limits} {
  const auto has_fractions = [&](const RegisterRow& row) {
    const auto is_a_fraction = [](const std::optional<WrittenNumber>& number) {
      return number && number->value != std::floor(number->value);
    };
    const Limits limits = written_limits(row);
    return is_a_whole_number(type_of(row)) && !row.is_ragged &&
           (is_a_fraction(limits.low) || is_a_fraction(limits.high));
  };
  if (!units_ && std::any_of(map.rows.begin(), map.rows.end(), has_fractions)) units_ = LimitUnits::kScaled;
}

ValueKeys::Limits ValueKeys::written_limits(const RegisterRow& row) const {
  // A range may be merged over both columns.
  const bool is_one_cell =
      row[Column::kMax].empty() && (row[Column::kMin].empty() || parse_limits(row[Column::kMin], mark_));
  if (is_one_cell) {
    const auto both = parse_limits(row[row[Column::kMin].empty() ? Column::kValues : Column::kMin], mark_);
    return both ? Limits{both->first, both->second} : Limits{};
  }
  const auto is_hex = [&](Column column) {
    return row.columns->has(column) && row.columns->places.at(column).front().is_hex;
  };
  const auto number_in = [&](Column column) {
    const bool is_bare_hex = (is_hex(Column::kMin) || is_hex(Column::kMax)) && whole_number(row[column], 16);
    return parse_quantity((is_bare_hex ? "0x" : "") + row[column], mark_);
  };
  return {number_in(Column::kMin), number_in(Column::kMax)};
}

// Nothing where a whole number could as well divide as multiply.
std::optional<double> ValueKeys::multiplier_of(const RegisterRow& row) const {
  const std::string& text = row[Column::kScale];
  if (!scale_in_unit(row).empty()) return parse_scale(scale_in_unit(row), mark_);
  if (may_have_an_unused_scale(row)) return std::nullopt;
  if (text.empty()) {
    // "0.0~600.0" is in the device's display units, though no column says so.
    const auto [low, high] = written_limits(row);
    // Some programs write every number so, even an address.
    const auto shows_them = [&](const std::optional<WrittenNumber>& limit) {
      return limit && limit->has_decimals &&
             (limit->value != std::floor(limit->value) || !row[Column::kAddress].ends_with(".0"));
    };
    const bool is_shown_with_decimals = shows_them(low) || shows_them(high);
    return is_shown_with_decimals && type_of(row).kind != ValueKind::kFloat ? std::nullopt : std::optional{1.0};
  }
  const HeaderWords& header = row.columns->header_of(Column::kScale);
  if (header.counts_decimals()) {
    // A float has its own, so there the number only says how to round it.
    const std::optional<int> decimals =
        type_of(row).kind == ValueKind::kFloat ? 0 : parse_digits<int>(text.substr(0, 2));
    return decimals ? std::optional{std::pow(10.0, -*decimals)} : std::nullopt;
  }
  const std::optional<double> scale = parse_scale(text, mark_);
  if (!scale || !parse_number(text, mark_)) return scale;
  if (header.mentions("divisor|divider")) return 1 / *scale;
  return scale <= 1 || header.mentions("multiplier|resolution") ? scale : std::nullopt;
}

std::optional<ValueRange> ValueKeys::raw_limits(RegisterRow& row) const {
  const bool has_own_columns = !row[Column::kMin].empty() || !row[Column::kMax].empty();
  const auto refuse = [&](std::string_view why) {
    has_own_columns ? row.ignore({Column::kMin, Column::kMax}, why) : ignore_limits(row, why);
    return std::nullopt;
  };
  const auto [low, high] = written_limits(row);
  if ((!low && !row[Column::kMin].empty()) || (!high && !row[Column::kMax].empty()))
    return refuse("a limit is no clear number");
  if (!low && !high) return std::nullopt;
  if (low && high && low->value >= high->value) return refuse("the upper limit is not above the lower");
  const std::string& unit = (high ? high : low)->unit;
  if (has_another_unit(row, unit)) return refuse("the limits are not in the value's unit");
  if (row.has_an_offset && units_ != LimitUnits::kRaw)
    return refuse("the value has an offset (--limits raw would use the limits as they stand)");
  const std::optional<double> multiplier = units_ == LimitUnits::kRaw ? 1 : multiplier_of(row);
  if (!multiplier) return refuse(doubt_about_the_scale(may_have_an_unused_scale(row)));
  if (multiplier != 1 && !units_ && unit.empty())
    return refuse("the file does not say whether limits have the scale applied (give --limits raw or --limits scaled)");
  const auto raw = [&](const std::optional<WrittenNumber>& limit, double otherwise) {
    return limit ? std::round(limit->value / *multiplier) : otherwise;
  };
  const ValueRange capacity = capacity_of(type_of(row), raw(low, type_of(row).is_signed == true ? -1 : 0));
  const double raw_low = raw(low, capacity.low);
  const double raw_high = raw(high, capacity.high);
  if (raw_low < capacity.low || raw_high > capacity.high || raw_low > raw_high)
    return refuse("the limits do not fit the type");
  return ValueRange{static_cast<int>(raw_low), static_cast<int>(raw_high)};
}

std::string ValueKeys::limits_text(RegisterRow& row, bool is_writable) const {
  const std::optional<ValueRange> limits = raw_limits(row);
  const bool is_of_a_signed_type = type_of(row).is_signed == true;
  const bool is_signed =
      limits ? limits->low < 0 || (is_of_a_signed_type && limits->high <= 0x7FFF) : is_of_a_signed_type;
  std::string text = is_signed ? ", signed: true" : "";
  if (limits) {
    if (!row[Column::kMax].empty()) row.ignore({Column::kValues}, "the row has limits");
    if (!is_writable) return text + fmt::format(", should_read: [{}, {}]", limits->low, limits->high);
    const Limits written = written_limits(row);
    return text + (written.low ? fmt::format(", min: {}", limits->low) : "") +
           (written.high ? fmt::format(", max: {}", limits->high) : "");
  }
  // A list may leave values out, so others are not sure to be refused.
  const std::vector<int> listed = enumerated_values(row[Column::kValues]);
  const bool is_unbroken =
      std::adjacent_find(listed.begin(), listed.end(), [](int a, int b) { return b != a + 1; }) == listed.end();
  if (!listed.empty() && is_unbroken && is_writable && listed.back() <= 0x7FFF)
    return text + fmt::format(", accepts: {}-{}", listed.front(), listed.back());
  row.ignore({Column::kValues}, listed.empty() ? "they are neither a range nor a list of values"
                                               : "a list is used only if it has no gaps and can be written");
  return text;
}

// How `mbconform read` shows it. A unit is given only where the scale is sure, since it would mislead otherwise.
std::string ValueKeys::presentation_text(RegisterRow& row, AddressRange range) const {
  const WrittenType written = type_of(row);
  std::optional<ValueType> type = value_type_of(written);
  if (type && range.count() % registers_in(*type) != 0) type.reset();
  std::string text = type ? fmt::format(", type: {}", name_of(*type)) : "";
  const bool is_one_number =
      type ? type != ValueType::kText : is_a_whole_number(written) && range.count() == written.elements;
  const std::optional<double> scale = multiplier_of(row);
  if (!is_one_number) {
    if (scale != 1) row.ignore({Column::kScale}, "the value is not one number");
    row.ignore({Column::kUnit}, "the value is not one number");
    return text;
  }
  if (!scale || row.has_an_offset) {
    row.ignore({Column::kScale, Column::kUnit}, "the file does not clearly say what to multiply the value by");
    return text;
  }
  if (scale != 1) text += fmt::format(", scale: {:.12g}", *scale);
  if (!is_a_unit(row[Column::kUnit])) {
    row.ignore({Column::kUnit}, "a list, a range or a sentence is no unit");
    return text;
  }
  const std::string_view unit = trimmed(std::string_view{row[Column::kUnit]}.substr(scale_in_unit(row).size()));
  return unit.empty() ? text : text + ", unit: " + yaml_quoted(unit);
}

std::string ValueKeys::text_for(RegisterRow& row, AddressRange range, bool is_writable) const {
  const WrittenType type = type_of(row);
  std::string text;
  if (row.is_ragged) row.ignore({Column::kMin, Column::kMax, Column::kValues, Column::kScale, Column::kUnit}, kShifted);
  if (type.registers() > 1 && range.count() % type.registers() == 0)
    text = fmt::format(", item_size: {}", type.registers());
  if (is_a_whole_number(type) && range.count() == 1 && !row.is_ragged) {
    text = limits_text(row, is_writable);
  } else {
    if (is_a_whole_number(type) && type.is_signed == true) text = ", signed: true";
    ignore_limits(row, "a profile has limits only for a whole number in one register");
  }
  return row.is_ragged ? text : text + presentation_text(row, range);
}

void ValueKeys::pass_over(RegisterRow& row) {
  constexpr std::string_view kWhy = "the row is a bit, or shares its entry";
  ignore_limits(row, kWhy);
  row.ignore({Column::kScale, Column::kUnit}, kWhy);
}

}  // namespace mbconform
