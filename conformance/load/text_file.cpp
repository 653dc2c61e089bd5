#include "conformance/load/text_file.h"

#include <fmt/format.h>
#include <iconv.h>
#include <uchardet/uchardet.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <tuple>

#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

constexpr std::string_view kReplacement = "\uFFFD";

bool converts_whole(std::string_view bytes, const std::string& encoding) {
  try {
    const std::string text = Transcoder{encoding}.convert(std::string{bytes} + '\n');
    return text.find(kReplacement) == std::string::npos || text.size() == bytes.size() + 1;
  } catch (const InputError&) {
    return false;
  }
}

// A few accented letters say little, and most such files come from a western Windows.
std::string legacy_encoding_of(std::string_view bytes) {
  const std::unique_ptr<uchardet, decltype(&uchardet_delete)> detector{uchardet_new(), uchardet_delete};
  uchardet_handle_data(detector.get(), bytes.data(), std::min<std::size_t>(bytes.size(), 1U << 20U));
  uchardet_data_end(detector.get());
  std::string guess = uchardet_get_charset(detector.get());
  std::size_t high = 0;
  std::size_t in_pairs = 0;
  for (std::size_t at = 1; at < bytes.size(); ++at) {
    high += (bytes[at] & 0x80) != 0 ? 1U : 0U;
    in_pairs += (bytes[at] & bytes[at - 1] & 0x80) != 0 ? 1U : 0U;
  }
  const bool is_another_script = 3 * in_pairs > high;
  const bool is_central_european = high > 50 && (guess == "WINDOWS-1250" || guess == "ISO-8859-2");
  if ((is_another_script || is_central_european) && !guess.empty() && converts_whole(bytes, guess)) return guess;
  return is_another_script && converts_whole(bytes, "GB18030") ? "GB18030" : "WINDOWS-1252";
}

}  // namespace

std::string read_file(const std::filesystem::path& path, std::size_t most_mebibytes) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError{path.string() + " is a folder, not a file"};
  std::ifstream stream{path, std::ios::binary};
  if (!stream)
    throw InputError{fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno))};
  const auto refuse_above = [&](std::uintmax_t size) {
    if (size > most_mebibytes << 20U)
      throw InputError{fmt::format("{} is larger than {} MiB", path.string(), most_mebibytes)};
  };
  if (const std::uintmax_t size = std::filesystem::file_size(path, error); !error) refuse_above(size);
  std::string bytes;
  std::array<char, 0x10000> block{};
  while (stream.read(block.data(), block.size()) || stream.gcount() > 0) {
    refuse_above(bytes.append(block.data(), static_cast<std::size_t>(stream.gcount())).size());
  }
  return bytes;
}

Encoding unicode_encoding_of(std::string_view start) {
  using namespace std::string_view_literals;
  for (const auto& [mark, name] : {std::pair{"\xEF\xBB\xBF"sv, "UTF-8"},
                                   {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                   {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                   {"\xFF\xFE"sv, "UTF-16LE"},
                                   {"\xFE\xFF"sv, "UTF-16BE"}}) {
    if (start.starts_with(mark)) return {name, mark.size()};
  }
  // Most characters of any file that we read are ASCII.
  start = start.substr(0, 4096);
  std::array<std::size_t, 2> ascii{};
  for (std::size_t at = 0; at + 1 < start.size(); at += 2) {
    for (std::size_t low = 0; low < 2; ++low) {
      const char character = start[at + low];
      if (start[at + 1 - low] == 0 && (character == '\n' || (character >= ' ' && character <= '~'))) ++ascii[low];
    }
  }
  if (4 * std::max(ascii[0], ascii[1]) <= start.size()) return {};
  return {ascii[0] > ascii[1] ? "UTF-16LE" : "UTF-16BE"};
}

Transcoder::Transcoder(const std::string& encoding) : converter_{iconv_open("UTF-8", encoding.c_str()), iconv_close} {
  if (reinterpret_cast<std::intptr_t>(converter_.get()) != -1) return;
  std::ignore = converter_.release();
  throw InputError{fmt::format("there is no encoding '{}'; 'iconv --list' shows them", encoding)};
}

std::string Transcoder::convert(std::string_view piece) {
  unfinished_ += piece;
  std::string text;
  std::array<char, 0x10000> block;
  char* in = unfinished_.data();
  for (std::size_t left = unfinished_.size(); left > 0;) {
    char* out = block.data();
    std::size_t room = block.size();
    const int error = iconv(converter_.get(), &in, &left, &out, &room) == static_cast<std::size_t>(-1) ? errno : 0;
    text.append(block.data(), out);
    if (error == EINVAL) break;
    if (error != EILSEQ || left == 0) continue;
    text += kReplacement;
    ++in;
    --left;
  }
  unfinished_.erase(0, static_cast<std::size_t>(in - unfinished_.data()));
  return text;
}

DecodedText decode_text(std::string_view bytes, const std::string& encoding) {
  const Encoding unicode = unicode_encoding_of(bytes);
  bytes.remove_prefix(unicode.mark_size);
  std::string name = encoding.empty() || unicode.mark_size > 0 ? unicode.name : encoding;
  if (encoding.empty() && name == "UTF-8" && unicode.mark_size == 0 && !converts_whole(bytes, name))
    name = legacy_encoding_of(bytes);
  std::string text = Transcoder{name}.convert(bytes);
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r' || text[at + 1] != '\n') text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  // DOS ended its files with this.
  text.resize(kept > 0 && text[kept - 1] == '\x1A' ? kept - 1 : kept);
  return {std::move(text), name};
}

}  // namespace mbconform
