// The codes are those of ECMA-376, part 1, 18.8.30 and 18.8.31.

#include "conformance/import/number_format.h"

#include <fmt/format.h>

#include <cmath>

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

// What a format code says about a positive number.
struct NumberPattern {
  std::string before;
  std::string after;
  std::size_t whole_digits = 0;
  std::size_t decimals = 0;
  bool has_digits = false;
  bool has_point = false;
  bool is_a_percentage = false;
  bool is_a_date = false;

  void add_text(std::string_view text) { (has_digits ? after : before) += text; }

  void add_sign(char sign) {
    if (sign == '0' || sign == '#' || sign == '?') {
      has_digits = true;
      (has_point ? decimals : whole_digits) += sign == '0' ? 1U : 0U;
    } else if (sign == '.') {
      has_point = true;
    } else if (sign != ',') {
      is_a_percentage = is_a_percentage || sign == '%';
      is_a_date = is_a_date || std::string_view{"dmyhsDMYHS"}.find(sign) != std::string_view::npos;
      add_text({&sign, 1});
    }
  }
};

NumberPattern pattern_of(std::string_view code) {
  NumberPattern pattern;
  for (std::size_t at = 0; at < code.size() && code[at] != ';'; ++at) {
    const char sign = code[at];
    if (sign == '"' || sign == '[') {
      const std::size_t end = std::min(code.find(sign == '"' ? '"' : ']', at + 1), code.size());
      if (sign == '"') pattern.add_text(code.substr(at + 1, end - at - 1));
      at = end;
    } else if (sign == '\\' || sign == '_' || sign == '*') {
      if (sign == '\\') pattern.add_text(code.substr(at + 1, 1));
      ++at;
    } else if (code.substr(at).starts_with("General")) {
      pattern.has_digits = true;
      at += 6;
    } else if (code.substr(at).starts_with("E+") || sign == '/' || sign == '@') {
      return {.is_a_date = pattern.is_a_date};
    } else {
      pattern.add_sign(sign);
    }
  }
  return pattern;
}

}  // namespace

std::string_view built_in_number_format(unsigned id) {
  if (id == 2 || id == 4) return "0.00";
  if (id == 9 || id == 10) return "0%";
  const bool is_a_date =
      (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  return is_a_date ? "d" : "General";
}

std::string shown_number(double value, std::string_view format) {
  const NumberPattern pattern = pattern_of(format);
  // A spreadsheet makes a date of a range such as 1-5. Its number then means nothing.
  if (pattern.is_a_date) return "a date or a time";
  // 0.1, not 0.10000000000000001.
  std::string digits = fmt::format("{:.12g}", std::abs(pattern.is_a_percentage ? 100 * value : value));
  if (digits.find_first_not_of("0123456789.") == std::string::npos) {
    const std::size_t whole = std::min(digits.find('.'), digits.size());
    const std::size_t own = digits.size() - std::min(whole + 1, digits.size());
    std::size_t decimals = std::max(own, std::min<std::size_t>(pattern.decimals, 12));
    decimals += decimals == 3 && digits[0] != '0' ? 1U : 0U;
    if (own == 0 && decimals > 0) digits += '.';
    digits.append(decimals - own, '0');
    digits.insert(0, std::clamp<std::size_t>(pattern.whole_digits, whole, whole + 12) - whole, '0');
  }
  return std::string{
      trimmed(fmt::format("{}{:.20}{}{:.20}", value < 0 ? "-" : "", pattern.before, digits, pattern.after))};
}

}  // namespace mbconform
