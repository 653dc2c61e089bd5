// The cells that say what a value is.

#include <charconv>
#include <cmath>

#include "conformance/import/cell_text.h"
#include "conformance/import/cells.h"

namespace mbconform {
namespace {

// Of one element. `lower` is in lower case.
std::optional<WrittenType> element_type(std::string lower) {
  std::erase_if(lower, [](char c) { return std::string_view{" _-"}.find(c) != std::string_view::npos; });
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](std::string_view part) { return lower.find(part) != std::string::npos; });
  };
  const std::size_t digits_at = std::min(lower.find_first_of(kDigits), lower.size());
  const std::int64_t number =
      whole_number(Scanner{std::string_view{lower}.substr(digits_at)}.take_all_of(kDigits)).value_or(0);
  if (has({"str", "ascii", "text", "utf"}) || (has({"char"}) && number > 1)) {
    return WrittenType{has({"utf"}) ? 0 : static_cast<std::size_t>(number + 1) / 2, false, true, false};
  }
  const bool is_a_float = has({"float", "real", "double", "ieee", "single", "gleitkomma", "fließkomma"}) ||
                          lower == "f32" || lower == "f64" || lower == "fp32";
  const bool is_short_form = digits_at == 1 && std::string_view{"uisf"}.find(lower[0]) != std::string_view::npos;
  if (!is_a_float && !is_short_form &&
      !has({"int", "word", "short", "long", "bit", "bool", "byte", "signed", "enum", "bcd", "char", "flag", "acc",
            "wort"}))
    return std::nullopt;
  std::int64_t bits = is_a_float || has({"dword", "dint", "long", "doppelwort"}) || lower == "int2" ? 32 : 16;
  if (has({"double", "lreal", "qword", "lword", "lint", "longlong"}) && !has({"doubleword", "doubleint"})) bits = 64;
  if (number == 16 || number == 32 || number == 48 || number == 64 || number == 128) bits = number;
  const bool is_unsigned =
      lower.starts_with('u') ||
      has({"unsigned", "uint", "word", "bit", "bool", "byte", "enum", "bcd", "flag", "acc", "wort"}) ||
      lower.ends_with('u');
  const bool is_an_integer = !is_a_float && !has({"bcd", "flag"});
  return WrittenType{static_cast<std::size_t>(bits / 16),
                     (!is_unsigned || (has({"signed", "mitvorzeichen"}) && !has({"unsigned"}))) && !is_a_float,
                     false,
                     bits == 16 && is_an_integer,
                     1,
                     is_a_float,
                     is_an_integer};
}

// Leaves the element's type of "uint16[4]", "2 x uint16" or "array[0..9] of int". A text's length is left in it.
std::size_t take_array_length(std::string& lower) {
  const std::string whole = lower;
  if (element_type(whole).value_or(WrittenType{}).is_text) return 1;
  const std::size_t open = whole.find('[');
  Scanner in{std::string_view{whole}.substr(open == std::string::npos ? 0 : open + 1)};
  std::int64_t count = whole_number(in.take_all_of(kDigits)).value_or(0);
  if (in.take({".."})) count = whole_number(in.take_all_of(kDigits)).value_or(0) - count + 1;
  if (count < 1 || count > 0xFFFF || !(open == std::string::npos ? in.take({"x", "*"}) : in.take({"]"}))) return 1;
  lower = in.take({"of"}) || open == std::string::npos ? std::string{in.rest()} : whole.substr(0, open);
  return static_cast<std::size_t>(count);
}

}  // namespace

std::optional<WrittenAccess> parse_access(std::string_view text, bool is_yes_or_no) {
  using enum WrittenAccess;
  const std::string words = words_of(text);
  if (is_yes_or_no && mentions(words, "yes|y|true|x|1|ja|✓")) return kBoth;
  if (is_yes_or_no && mentions(words, "no|n|false|0|nein")) return kRead;
  if (mentions(words,
               "not writable|not writeable|non writable|no write|write protected|nicht schreibbar|schreibgeschützt"))
    return kRead;
  if (mentions(words, "r wc|les und schreibbar|rw|wr|readwrite|writable|writeable|rwp|rwe|both|读写|读 写|可读写"))
    return kBoth;
  const bool reads =
      mentions(words, "r|ro|rd|read|readonly|readable|lesen|lesbar|l|lecture|lectura|lettura|get|只读|读");
  const bool writes = mentions(
      words, "w|wo|write|writeonly|schreiben|schreibbar|s|e|écriture|ecriture|escritura|scrittura|set|只写|写");
  if (!reads && !writes) return std::nullopt;
  return reads && writes ? kBoth : (reads ? kRead : kWrite);
}

std::optional<WrittenType> parse_type(std::string_view text) {
  std::string lower = plain(text);
  const std::size_t elements = take_array_length(lower);
  std::optional<WrittenType> type = element_type(std::move(lower));
  if (type) type->elements = elements;
  return type;
}

std::optional<double> parse_number(std::string_view text) {
  std::string lower = plain(trimmed(text));
  if (lower.starts_with("0x")) return parse_integer(lower);
  if (lower.starts_with('+')) lower.erase(0, 1);
  const std::size_t mark = lower.find_first_of(".,");
  const bool may_be_thousands =
      mark != std::string::npos && lower.size() - mark == 4 && !lower.starts_with('0') && !lower.starts_with("-0");
  if (mark != std::string::npos) lower[mark] = '.';
  double value = 0;
  const auto [end, error] = std::from_chars(lower.data(), lower.data() + lower.size(), value);
  const bool is_whole_text = error == std::errc{} && end == lower.data() + lower.size();
  return is_whole_text && !may_be_thousands && std::abs(value) < 1e15 ? std::optional{value} : std::nullopt;
}

std::optional<std::pair<double, double>> parse_limits(std::string_view text) {
  std::string lower = plain(text);
  std::erase_if(lower, [](char c) { return c == '[' || c == ']'; });
  constexpr std::string_view kEitherSide = "±";
  if (const auto size = lower.starts_with(kEitherSide) ? parse_number(lower.substr(kEitherSide.size())) : std::nullopt)
    return std::pair{-*size, *size};
  for (const std::string_view between : {"~", "...", "..", " to ", " bis ", ", ", "-"}) {
    const std::size_t at = lower.find(between, 1);
    // "0, 5" is a list, and "[0, 5]" an interval.
    const auto low = at != std::string::npos && (between != ", " || text.starts_with('['))
                         ? parse_number(lower.substr(0, at))
                         : std::nullopt;
    const auto high = low ? parse_number(lower.substr(at + between.size())) : std::nullopt;
    if (low && high) return std::pair{*low, *high};
  }
  return std::nullopt;
}

std::optional<double> parse_scale(std::string_view text) {
  const std::string lower = plain(text);
  Scanner in{lower};
  const bool divides = in.take({"1/", "/", "÷", "1:"});
  if (!divides) in.take({"*", "x"});
  const double value = parse_number(in.rest()).value_or(0);
  return value > 1e-12 ? std::optional{divides ? 1 / value : value} : std::nullopt;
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
