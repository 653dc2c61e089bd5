#include "core/model/value_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "core/base/bytes.h"
#include "core/base/overloaded.h"

namespace mbconform {
namespace {

// Between the device's order and the plain one, in either direction.
std::vector<std::uint16_t> reordered(std::vector<std::uint16_t> registers, ValueFormat format) {
  if (format.order == WordOrder::kLowFirst && format.type != ValueType::kText)
    std::reverse(registers.begin(), registers.end());
  for (std::uint16_t& word : registers) word = format.swaps_bytes ? std::rotl(word, 8) : word;
  return registers;
}

std::string text_held_by(std::span<const std::uint16_t> registers) {
  std::string text;
  for (const std::uint16_t word : registers) {
    text += static_cast<char>(high_byte(word));
    text += static_cast<char>(low_byte(word));
  }
  if (!text.starts_with('\0')) text.resize(std::min(text.find('\0'), text.size()));
  return text.erase(text.find_last_not_of(std::string_view{" \0", 2}) + 1);
}

std::optional<std::uint64_t> bits_of_number(const Value& value, ValueType type) {
  if (is_floating(type)) {
    const double real = as_real(value);
    if (type == ValueType::kF64)
      return std::isnan(real) ? std::nullopt : std::optional{std::bit_cast<std::uint64_t>(real)};
    if (std::isnan(real) || std::abs(real) > std::numeric_limits<float>::max()) return std::nullopt;
    return std::bit_cast<std::uint32_t>(static_cast<float>(real));
  }
  const std::uint64_t most = ~std::uint64_t{0} >> (64 - 16 * registers_in(type));
  if (const auto* whole = std::get_if<std::uint64_t>(&value))
    return *whole <= most ? std::optional{*whole} : std::nullopt;
  const auto* whole = std::get_if<std::int64_t>(&value);
  if (whole == nullptr) return std::nullopt;
  const auto bits = static_cast<std::uint64_t>(*whole);
  return (*whole < 0 ? ~bits <= most / 2 : bits <= most) ? std::optional{bits & most} : std::nullopt;
}

}  // namespace

Value decode_value(std::span<const std::uint16_t> registers, ValueFormat format) {
  using enum ValueType;
  const std::vector<std::uint16_t> words = reordered({registers.begin(), registers.end()}, format);
  std::uint64_t bits = 0;
  for (const std::uint16_t word : words) bits = bits << 16U | word;
  switch (format.type) {
    case kText:
      return text_held_by(words);
    case kI16:
      return std::int64_t{static_cast<std::int16_t>(bits)};
    case kI32:
      return std::int64_t{static_cast<std::int32_t>(bits)};
    case kI64:
      return static_cast<std::int64_t>(bits);
    case kF32:
      return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    case kF64:
      return std::bit_cast<double>(bits);
    default:
      return bits;
  }
}

std::optional<std::vector<std::uint16_t>> encode_value(const Value& value, ValueFormat format, std::size_t count) {
  std::vector<std::uint16_t> words(count);
  if (format.type == ValueType::kText) {
    const auto* text = std::get_if<std::string>(&value);
    if (text == nullptr || text->size() > 2 * count) return std::nullopt;
    ByteString bytes{text->begin(), text->end()};
    bytes.resize(2 * count);
    for (std::size_t index = 0; index < count; ++index) words[index] = word_at(bytes, index);
  } else {
    const std::optional<std::uint64_t> bits = bits_of_number(value, format.type);
    if (!bits || count != registers_in(format.type)) return std::nullopt;
    for (std::size_t index = 0; index < count; ++index)
      words[index] = static_cast<std::uint16_t>(*bits >> (16 * (count - 1 - index)));
  }
  return reordered(std::move(words), format);
}

double as_real(const Value& value) {
  return std::visit(Overloaded{[](const std::string&) { return std::numeric_limits<double>::quiet_NaN(); },
                               [](auto number) { return static_cast<double>(number); }},
                    value);
}

std::string describe(const Value& value) {
  return std::visit(Overloaded{[](const std::string& text) { return '"' + text + '"'; },
                               [](auto number) { return fmt::format("{}", number); }},
                    value);
}

}  // namespace mbconform
