// Intel's Hexadecimal Object File Format Specification, revision A. Debian has no library for it.

#include <fmt/format.h>

#include <numeric>

#include "conformance/image/image_file.h"
#include "conformance/load/numbers.h"
#include "core/base/hex.h"

namespace mbconform {
namespace {

enum class HexRecord : std::uint8_t { kData, kEnd, kSegmentBase, kSegmentStart, kLinearBase, kLinearStart };

// Its length, address, type, data and checksum.
ByteString checked_record(std::string_view text, std::size_t line) {
  const auto refuse = [&](std::string_view why) { throw InputError{fmt::format("line {} is damaged: {}", line, why)}; };
  const bool is_hex = text.starts_with(':') &&
                      std::all_of(text.begin() + 1, text.end(), [](char c) { return hex_value(c).has_value(); });
  ByteString record = is_hex ? from_hex(text.substr(1)).value_or(ByteString{}) : ByteString{};
  if (record.size() < 5) refuse("it is not a record of Intel HEX");
  if (record.size() != record[0] + 5U) refuse("it is not as long as its first byte says");
  if (std::accumulate(record.begin(), record.end(), 0U) % 256 != 0) refuse("its checksum is wrong");
  const auto type = static_cast<HexRecord>(record[3]);
  if (type > HexRecord::kLinearStart) refuse("its type is unknown");
  if ((type == HexRecord::kSegmentBase || type == HexRecord::kLinearBase) && record[0] != 2)
    refuse("its address is not two bytes");
  return record;
}

}  // namespace

ImageContents read_intel_hex(std::string_view text) {
  ImageContents image;
  std::uint32_t base = 0;
  for (std::size_t line = 1; !text.empty(); ++line) {
    const std::string_view own = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(own.size() + 1, text.size()));
    if (trimmed(own).empty()) continue;
    const ByteString record = checked_record(trimmed(own), line);
    const Bytes data = Bytes{record}.subspan(4, record[0]);
    const auto type = static_cast<HexRecord>(record[3]);
    if (type == HexRecord::kEnd) {
      if (trimmed(text).starts_with(':'))
        throw InputError{fmt::format("more records follow the end record in line {}", line)};
      return image;
    }
    if (type == HexRecord::kSegmentBase || type == HexRecord::kLinearBase)
      base = std::uint32_t{word_at(data, 0)} << (type == HexRecord::kLinearBase ? 16U : 4U);
    if (type != HexRecord::kData || data.empty()) continue;
    const std::uint32_t address = base + word_at(Bytes{record}.subspan(1), 0);
    if (image.segments.empty() || image.segments.back().address + image.segments.back().bytes.size() != address)
      image.segments.push_back({address});
    image.segments.back().bytes.insert(image.segments.back().bytes.end(), data.begin(), data.end());
  }
  throw InputError{"it is cut short: it has no end record"};
}

}  // namespace mbconform
