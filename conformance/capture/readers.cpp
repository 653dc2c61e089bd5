// Telling the kinds of capture apart, and raw dumps.

#include "conformance/capture/readers.h"

#include <cstring>
#include <system_error>
#include <utility>

#include "conformance/capture/frame_stream.h"
#include "conformance/load/input_error.h"
#include "conformance/load/text_file.h"

namespace mbconform {
namespace {

constexpr std::size_t kBlockSize = std::size_t{1} << 18U;

// A file whose first block has been looked at. It may be a pipe.
struct Source {
  std::FILE* file;
  std::string ahead;

  std::string next_block() {
    if (!ahead.empty()) return std::exchange(ahead, {});
    std::string block(kBlockSize, '\0');
    block.resize(std::fread(block.data(), 1, block.size(), file));
    if (std::ferror(file) != 0) throw InputError{std::generic_category().message(errno)};
    return block;
  }

  std::FILE* as_file() {
    const auto read = [](void* cookie, char* into, std::size_t room) {
      Source& source = *static_cast<Source*>(cookie);
      const std::size_t count =
          source.ahead.empty() ? std::fread(into, 1, room, source.file) : source.ahead.copy(into, room);
      source.ahead.erase(0, count);
      return static_cast<ssize_t>(count);
    };
    std::FILE* again = fopencookie(this, "r", {.read = read});
    if (again == nullptr) throw std::bad_alloc{};
    return again;
  }
};

bool is_packet_file(std::string_view start) {
  constexpr std::array kMarks{"\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\x4D\x3C\xB2\xA1", "\xA1\xB2\x3C\x4D",
                              "\x0A\x0D\x0D\x0A"};
  return std::any_of(kMarks.begin(), kMarks.end(), [&](const char* mark) { return start.starts_with(mark); }) &&
         (start[0] != '\n' || start.substr(0, 8).find('\0') != std::string_view::npos);
}

// Every Modbus function of note is a control character.
bool is_text(std::string_view start) {
  const auto is_control = [](char c) {
    return static_cast<unsigned char>(c) < ' ' && std::strchr("\t\n\r\f\x1A\x1B", c == 0 ? 1 : c) == nullptr;
  };
  return 100 * static_cast<std::size_t>(std::count_if(start.begin(), start.end(), is_control)) <= start.size();
}

void read_dump(Source& source, const OnCaptureEvent& on_event) {
  FrameStream stream;
  std::uint64_t offset = 0;
  Expectation expectation;
  for (bool is_last = false; !is_last;) {
    const std::string block = source.next_block();
    is_last = block.empty();
    stream.feed(
        {reinterpret_cast<const std::uint8_t*>(block.data()), block.size()}, is_last,
        [&](Bytes wire, const Frame* frame) {
          on_event(event_of({.place = {"byte", offset}}, wire, frame));
          offset += wire.size();
          if (frame != nullptr) expectation.follow(*frame);
        },
        expectation);
  }
}

}  // namespace

std::vector<std::string> read_capture(std::FILE* file, const OnCaptureEvent& on_event) {
  Source source{file};
  source.ahead = source.next_block();
  if (is_packet_file(source.ahead)) {
    const auto read = source.ahead[0] == '\n' ? read_pcapng : read_pcap;
    return read_packets([&](const OnPacket& on_packet) { return read(source.as_file(), on_packet); }, on_event);
  }
  if (source.ahead.starts_with("\x1F\x8B\x08") || source.ahead.starts_with("PK\3\4"))
    throw InputError{"it is compressed; unpack it first"};
  const Encoding encoding = unicode_encoding_of(source.ahead);
  // Binary traffic can pass for UTF-16, and its text then shows that it is not.
  const bool is_wide = encoding.name != "UTF-8" &&
                       (encoding.mark_size > 0 || is_text(Transcoder{encoding.name}.convert(source.ahead))) &&
                       crc16({reinterpret_cast<const std::uint8_t*>(source.ahead.data()),
                              std::min<std::size_t>(source.ahead.size(), 8)}) != 0;
  if (!is_wide && !is_text(source.ahead)) {
    read_dump(source, on_event);
    return {"read as a raw dump of RTU bytes"};
  }
  // Other encodings all have ASCII's digits, and nothing else matters.
  Transcoder transcoder{encoding.name};
  source.ahead.erase(0, encoding.mark_size);
  read_log(
      [&]() -> std::optional<std::string> {
        std::string block = source.next_block();
        if (block.empty()) return std::nullopt;
        return is_wide ? transcoder.convert(block) : std::move(block);
      },
      on_event);
  return {"read as a text log"};
}

}  // namespace mbconform
