#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/address.h"

namespace mbconform {

std::string_view trimmed(std::string_view text);

// Decimal, or hex after "0x", with an optional sign. Leading zeros do not make it octal.
std::optional<long> parse_integer(std::string_view text);

// "0-99, 256, 0x1000-0x10FF". An empty text, or "none", gives no ranges.
std::optional<std::vector<AddressRange>> parse_ranges(std::string_view text);
std::string ranges_text(const std::vector<AddressRange>& ranges);

}  // namespace mbconform
