#include "conformance/load/legacy_encoding.h"

#include <uchardet/uchardet.h>

#include <algorithm>
#include <array>
#include <vector>

#include "conformance/load/text_file.h"

namespace mbconform {
namespace {

using Words = std::vector<std::string_view>;

constexpr std::string_view kWestern = "WINDOWS-1252";
constexpr std::size_t kMostSampledWords = 20'000;
// With fewer, the detector takes one script for another.
constexpr std::size_t kFewestTellingBytes = 16;

bool is_high(char byte) { return (byte & 0x80) != 0; }
bool is_ascii_letter(char byte) { return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z'); }

// The rest is the same in every code page, and would only distract the detector.
Words words_beyond_ascii(std::string_view bytes) {
  Words words;
  while (!bytes.empty() && words.size() < kMostSampledWords) {
    const std::string_view word = bytes.substr(0, bytes.find_first_of(" \t\r\n,;\"'"));
    if (std::any_of(word.begin(), word.end(), is_high)) words.push_back(word);
    bytes.remove_prefix(std::min(word.size() + 1, bytes.size()));
  }
  return words;
}

// Whether Windows-1252 makes it a word of a language with these letters, among the signs of technical text.
bool is_western_word(std::string_view word, std::string_view letters) {
  constexpr std::string_view kSigns = "\x80\x85\x89\x92\x96\x97\xA0\xAD\xB0\xB1\xB4\xB5\xB7\xD7\xF7";
  constexpr std::string_view kSignsAtAnEdge =
      "\x84\x91\x93\x94\x99\xA1\xA3\xA7\xA9\xAA\xAB\xAE\xB2\xBA\xBB\xBC\xBD\xBE\xBF\xD8";
  const auto is_a_letter = [&](std::size_t at) {
    // In this code page, a capital is 0x20 below its small letter.
    return at < word.size() && (is_ascii_letter(word[at]) || letters.find(word[at]) != std::string_view::npos ||
                                (static_cast<unsigned char>(word[at]) >= 0xC0 &&
                                 letters.find(static_cast<char>(word[at] | 0x20)) != std::string_view::npos));
  };
  const auto high = static_cast<std::size_t>(std::count_if(word.begin(), word.end(), is_high));
  if (high > 1 && 3 * high > 2 * word.size()) return false;
  for (std::size_t at = 0; at < word.size(); ++at) {
    const bool is_inside = at > 0 && is_a_letter(at - 1) && is_a_letter(at + 1);
    // The cube of "m³" is a letter in Polish.
    const bool is_a_cube = word[at] == '\xB3' && at > 0 && (word[at - 1] == 'm' || word[at - 1] == 't');
    if (is_high(word[at]) && !is_a_letter(at) && !is_a_cube && kSigns.find(word[at]) == std::string_view::npos &&
        (is_inside || kSignsAtAnEdge.find(word[at]) == std::string_view::npos))
      return false;
  }
  return true;
}

bool is_western(const Words& words) {
  constexpr auto kAlphabets = std::to_array<std::string_view>({
      "\xE4\xF6\xFC\xDF\xE9",                                  // German
      "\xE0\xE2\xE7\xE8\xE9\xEA\xEB\xEE\xEF\xF4\xF6\xF9\xFB",  // French and Dutch
      "\xE1\xE9\xED\xF1\xF3\xFA\xFC",                          // Spanish
      "\xE0\xE1\xE2\xE3\xE7\xE9\xEA\xED\xF3\xF4\xF5\xFA",      // Portuguese
      "\xE0\xE8\xE9\xEC\xF2\xF9",                              // Italian
      "\xE4\xE5\xE6\xE9\xF6\xF8",                              // The Nordic languages
  });
  return std::any_of(kAlphabets.begin(), kAlphabets.end(), [&](std::string_view letters) {
    return std::all_of(words.begin(), words.end(),
                       [&](std::string_view word) { return is_western_word(word, letters); });
  });
}

std::string detected_in(std::string_view sample) {
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector{uchardet_new(), uchardet_delete};
  uchardet_handle_data(detector.get(), sample.data(), sample.size());
  uchardet_data_end(detector.get());
  const std::string name = uchardet_get_charset(detector.get());
  // iconv's Shift JIS has a yen sign for the backslash, and lacks what Windows added.
  return name == "SHIFT_JIS" ? "CP932" : name;
}

}  // namespace

EncodingGuess guess_legacy_encoding(std::string_view bytes) {
  const Words words = words_beyond_ascii(bytes);
  if (is_western(words)) return {std::string{kWestern}, true};
  std::string sample;
  for (const std::string_view word : words) (sample += word) += ' ';
  const auto high = static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), is_high));
  const bool is_another_script =
      2 * high > static_cast<std::size_t>(std::count_if(sample.begin(), sample.end(), is_ascii_letter));
  const std::string guess = detected_in(is_another_script ? sample : bytes.substr(0, 1U << 20U));
  const bool is_latin = guess.starts_with("ISO-8859-1") || guess == kWestern || guess.empty() || guess == "UTF-8";
  const bool is_central_european = guess == "WINDOWS-1250" || guess == "ISO-8859-2";
  if (!is_latin && (is_another_script || (is_central_european && high > 50)) && converts_whole(bytes, guess))
    return {guess, high >= kFewestTellingBytes};
  return {is_another_script && converts_whole(bytes, "GB18030") ? "GB18030" : std::string{kWestern}};
}

}  // namespace mbconform
