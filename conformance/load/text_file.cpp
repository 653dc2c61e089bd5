#include "conformance/load/text_file.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <set>
#include <tuple>

#include "conformance/load/input_error.h"
#include "conformance/load/legacy_encoding.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::string_view kReplacement = "\uFFFD";
constexpr std::size_t kPieceSize = 0x10000;

// Of YAML or TOML. An odd byte in a comment garbles nothing.
std::string without_comments(std::string_view bytes) {
  std::string rest;
  bool is_quoted = false;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    is_quoted = bytes[at] != '\n' && is_quoted != (bytes[at] == '"' || bytes[at] == '\'');
    const bool is_a_comment =
        bytes[at] == '#' && !is_quoted && (rest.empty() || rest.back() == ' ' || rest.back() == '\n');
    if (is_a_comment) at = std::min(bytes.find_first_of("\r\n", at), bytes.size());
    rest += is_a_comment ? '\n' : bytes[at];
  }
  return rest;
}

}  // namespace

std::size_t line_at(std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return 1 + static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n'));
}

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
    has_replaced_ = true;
    ++in;
    --left;
  }
  unfinished_.erase(0, static_cast<std::size_t>(in - unfinished_.data()));
  return text;
}

bool converts_whole(std::string_view bytes, const std::string& encoding) {
  try {
    Transcoder transcoder{encoding};
    for (std::size_t at = 0; at < bytes.size(); at += kPieceSize) transcoder.convert(bytes.substr(at, kPieceSize));
    return transcoder.is_faithful();
  } catch (const InputError&) {
    return false;
  }
}

DecodedText decode_text(std::string_view bytes, const std::string& encoding) {
  const Encoding unicode = unicode_encoding_of(bytes);
  bytes.remove_prefix(unicode.mark_size);
  DecodedText decoded{.encoding = encoding.empty() || unicode.mark_size > 0 ? unicode.name : encoding};
  if (encoding.empty() && unicode.name == "UTF-8" && unicode.mark_size == 0 && !converts_whole(bytes, "UTF-8")) {
    const EncodingGuess guess = guess_legacy_encoding(bytes);
    decoded = {.encoding = guess.name, .is_guessed = true, .is_doubtful = !guess.is_convincing};
  }
  Transcoder transcoder{decoded.encoding};
  std::string& text = decoded.text;
  text.reserve(bytes.size());
  for (std::size_t at = 0; at < bytes.size(); at += kPieceSize)
    text += transcoder.convert(bytes.substr(at, kPieceSize));
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r' || text[at + 1] != '\n') text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  // DOS ended its files with this.
  text.resize(kept > 0 && text[kept - 1] == '\x1A' ? kept - 1 : kept);
  if (!transcoder.is_faithful()) decoded.damaged_line = line_at(text, text.find(kReplacement));
  return decoded;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t most_mebibytes) {
  const std::string bytes = read_file(path, most_mebibytes);
  DecodedText decoded = decode_text(bytes);
  // ISO-2022 has only ASCII's bytes, and switches to other characters with this.
  if (const std::size_t at = decoded.text.find("\x1B$"); at != std::string::npos) {
    throw InputError{fmt::format("{}:{}: this line is ISO-2022, not UTF-8; save the file as UTF-8", path.string(),
                                 line_at(decoded.text, at))};
  }
  const bool is_suspect = decoded.is_guessed || decoded.damaged_line;
  if (!is_suspect) return std::move(decoded.text);
  if (unicode_encoding_of(bytes).name == "UTF-8" && converts_whole(without_comments(bytes), "UTF-8"))
    return decode_text(bytes, "UTF-8").text;
  if (decoded.is_guessed && (decoded.is_doubtful || decoded.damaged_line)) {
    throw InputError{
        fmt::format("{}:{}: this line is not UTF-8, and the file's encoding cannot be told for sure; save it as UTF-8",
                    path.string(), decode_text(bytes, "UTF-8").damaged_line.value_or(1))};
  }
  if (decoded.damaged_line) {
    throw InputError{fmt::format("{}:{}: the file is {}, but this line has bytes that are not; save it as UTF-8",
                                 path.string(), *decoded.damaged_line, decoded.encoding)};
  }
  // A command may read one file several times.
  static std::set<std::filesystem::path> announced;
  if (announced.insert(path).second) {
    fmt::print(stderr, "mbconform: {} is not UTF-8, and is read as {}; if its text looks wrong, save it as UTF-8\n",
               printable(path.string()), decoded.encoding);
  }
  return std::move(decoded.text);
}

}  // namespace mbconform
