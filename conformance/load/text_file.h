#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace mbconform {

// Counted from 1.
std::size_t line_at(std::string_view text, std::size_t offset);

// Throws an InputError if it cannot be read, or is larger.
std::string read_file(const std::filesystem::path& path, std::size_t most_mebibytes);

struct Encoding {
  std::string name = "UTF-8";  // As iconv knows it.
  std::size_t mark_size = 0;   // Of its byte-order mark.
};
// UTF-16 or UTF-32 by its mark or its zeros; otherwise UTF-8, which may be wrong.
Encoding unicode_encoding_of(std::string_view start);

// Converts text to UTF-8 piece by piece. What cannot be converted becomes U+FFFD.
class Transcoder {
 public:
  // Throws an InputError if there is no such encoding.
  explicit Transcoder(const std::string& encoding);
  std::string convert(std::string_view piece);
  // Whether all the bytes so far made whole characters.
  [[nodiscard]] bool is_faithful() const { return !has_replaced_ && unfinished_.empty(); }

 private:
  std::unique_ptr<void, int (*)(void*)> converter_;
  std::string unfinished_;
  bool has_replaced_ = false;
};

bool converts_whole(std::string_view bytes, const std::string& encoding);

struct DecodedText {
  std::string text;
  std::string encoding;
  bool is_guessed = false;                  // It is not Unicode, and the user named no encoding.
  bool is_doubtful = false;                 // The text does not bear the guess out.
  std::optional<std::size_t> damaged_line;  // The first with bytes that are not of that encoding.
};
// As UTF-8 with LF line ends, from whichever encoding it is in, unless one is given.
DecodedText decode_text(std::string_view bytes, const std::string& encoding = "");

// One of our own files. Throws an InputError where its text could be garbled, and names a guessed encoding on stderr.
std::string read_text_file(const std::filesystem::path& path, std::size_t most_mebibytes);

}  // namespace mbconform
