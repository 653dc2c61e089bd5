#pragma once

#include <string>
#include <string_view>

namespace mbconform {

struct EncodingGuess {
  std::string name;  // As iconv knows it.
  bool is_convincing = false;
};

// The code page of text that is not Unicode.
EncodingGuess guess_legacy_encoding(std::string_view bytes);

}  // namespace mbconform
