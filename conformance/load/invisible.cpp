#include "conformance/load/invisible.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace mbconform {
namespace {

struct InvisibleKind {
  char32_t first;
  char32_t last;
  std::string_view name;
  bool is_a_blank = false;
};

constexpr auto kInvisibleKinds = std::to_array<InvisibleKind>({
    {0x00, 0x08, "a control character"},
    {0x09, 0x09, "a tab", true},
    {0x0B, 0x0C, "a control character", true},
    {0x0E, 0x1F, "a control character"},
    {0x7F, 0x9F, "a control character"},
    {0xA0, 0xA0, "a no-break space", true},
    {0xAD, 0xAD, "a soft hyphen"},
    {0x115F, 0x1160, "a Hangul filler", true},
    {0x180E, 0x180E, "a zero-width space"},
    {0x2000, 0x200A, "a typographic space", true},
    {0x200B, 0x200B, "a zero-width space"},
    {0x200C, 0x200D, "a zero-width joiner"},
    {0x200E, 0x200F, "a direction mark"},
    {0x2028, 0x2029, "a line separator", true},
    {0x202A, 0x202E, "a direction mark"},
    {0x202F, 0x202F, "a narrow no-break space", true},
    {0x205F, 0x205F, "a typographic space", true},
    {0x2060, 0x2064, "a word joiner"},
    {0x2066, 0x2069, "a direction mark"},
    {0x3000, 0x3000, "an ideographic space", true},
    {0x3164, 0x3164, "a Hangul filler", true},
    {0xFEFF, 0xFEFF, "a byte-order mark"},
});

// Of the character that begins the text, if it has up to three bytes.
std::string_view first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t size = lead < 0x80 ? 1 : (lead < 0xE0 ? 2 : 3);
  return lead >= 0xF0 || (lead & 0xC0U) == 0x80 || size > text.size() ? "" : text.substr(0, size);
}

char32_t code_point_of(std::string_view character) {
  char32_t code =
      static_cast<unsigned char>(character[0]) & (character.size() == 1 ? 0x7FU : 0x7FU >> character.size());
  for (const char next : character.substr(1)) code = code << 6U | (static_cast<unsigned char>(next) & 0x3FU);
  return code;
}

}  // namespace

std::string Invisible::description() const {
  return bytes == "\t" ? std::string{name}
                       : fmt::format("{} (U+{:04X})", name, static_cast<unsigned>(code_point_of(bytes)));
}

std::optional<Invisible> find_invisible(std::string_view text, std::size_t from) {
  for (std::size_t at = from; at < text.size(); ++at) {
    if (text[at] >= ' ' && text[at] <= '~') continue;
    const std::string_view character = first_character(text.substr(at));
    if (character.empty()) continue;
    const char32_t code = code_point_of(character);
    const auto* kind = std::find_if(kInvisibleKinds.begin(), kInvisibleKinds.end(),
                                    [&](const InvisibleKind& one) { return code >= one.first && code <= one.last; });
    if (kind != kInvisibleKinds.end()) return Invisible{at, character, kind->name, kind->is_a_blank};
  }
  return std::nullopt;
}

std::string without_invisibles(std::string_view text) {
  std::string visible;
  while (const auto found = find_invisible(text)) {
    (visible += text.substr(0, found->offset)) += found->is_a_blank ? " " : "";
    text.remove_prefix(found->offset + found->bytes.size());
  }
  return visible += text;
}

}  // namespace mbconform
