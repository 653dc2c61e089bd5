#include "conformance/load/numbers.h"

#include <cmath>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

std::optional<Address> parse_address(std::string_view text) {
  const auto number = parse_integer(text);
  return number ? Address{0}.plus(*number) : std::nullopt;
}

}  // namespace

std::string in_lower_case(std::string_view text) {
  std::string lower{text};
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kBlanks);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(kBlanks) - first + 1);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  text = trimmed(text);
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text = trimmed(text.substr(1));
  const bool is_hex = text.starts_with("0x") || text.starts_with("0X");
  if (is_hex) text.remove_prefix(2);
  const auto magnitude = parse_digits<std::uint32_t>(text, is_hex ? 16 : 10);
  if (!magnitude) return std::nullopt;
  return is_negative ? -std::int64_t{*magnitude} : std::int64_t{*magnitude};
}

std::optional<double> parse_real(std::string_view text) {
  text = trimmed(text);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool is_whole_text = error == std::errc{} && end == text.data() + text.size();
  return is_whole_text && std::isfinite(number) ? std::optional{number} : std::nullopt;
}

std::optional<std::vector<AddressRange>> parse_ranges(std::string_view text) {
  std::vector<AddressRange> ranges;
  if (trimmed(text) == "none") return ranges;
  while (!trimmed(text).empty()) {
    const std::string_view part = text.substr(0, text.find(','));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    const std::size_t dash = part.find('-');
    const auto first = parse_address(part.substr(0, dash));
    const auto last = dash == std::string_view::npos ? first : parse_address(part.substr(dash + 1));
    if (!first || !last || *last < *first) return std::nullopt;
    ranges.emplace_back(*first, *last);
  }
  return ranges;
}

std::string ranges_text(const std::vector<AddressRange>& ranges) {
  std::string text;
  for (const AddressRange range : ranges) text += (text.empty() ? "" : ",") + describe(range);
  return text.empty() ? "none" : text;
}

}  // namespace mbconform
