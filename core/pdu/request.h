#pragma once

#include <variant>

#include "core/base/cursor.h"
#include "core/pdu/items.h"

namespace mbconform {

// Bodies hold their fields as the wire has them, legal or not: a tester must judge every one. Their Bytes point into
// the PDU that was parsed.

// A start and a quantity that may not make a range.
struct Extent {
  Address start;
  std::uint16_t quantity = 0;

  static constexpr Extent of(AddressRange range) { return {range.first(), static_cast<std::uint16_t>(range.count())}; }
  [[nodiscard]] constexpr std::optional<AddressRange> range() const { return AddressRange::make(start, quantity); }
};

struct Opaque {  // No data, or data whose layout is unknown.
  Bytes data;
};
struct WriteSingle {
  Address address;
  std::uint16_t value = 0;
};
struct WriteMultiple {
  Extent extent;
  std::uint8_t byte_count = 0;
  Bytes data;
};
struct SubFunctionCall {
  std::uint16_t code = 0;
  Bytes data;
};
struct FileAccess {
  Bytes groups;  // See next_file_group().
};
struct MaskWrite {
  Address address;
  std::uint16_t and_mask = 0;
  std::uint16_t or_mask = 0;
};
struct ReadWrite {
  Extent read;
  WriteMultiple write;
};
struct ReadFifo {
  Address pointer;
};
struct ReadIdentification {
  std::uint8_t mei_type = kIdentificationMei;
  std::uint8_t code = 1;
  std::uint8_t object = 0;
};

using RequestBody = std::variant<Opaque, Extent, WriteSingle, WriteMultiple, SubFunctionCall, FileAccess, MaskWrite,
                                 ReadWrite, ReadFifo, ReadIdentification>;

// How a PDU's length compares with what its own fields announce.
enum class Fit : std::uint8_t { kExact, kShort, kLong };

struct Request {
  Function function{};
  RequestBody body;
  Fit fit = Fit::kExact;  // When short, the missing fields are zero.
};

// `pdu` holds at least the function code.
Request parse_request(Bytes pdu, Layout layout);
inline Request parse_request(Bytes pdu) { return parse_request(pdu, facts_of(static_cast<Function>(pdu[0])).layout); }
Pdu encode(const Request& request);

// What a request reads from its function's table, and what it writes there.
constexpr std::optional<Extent> read_extent(const Request& request) {
  if (const auto* read = std::get_if<Extent>(&request.body)) return *read;
  if (const auto* both = std::get_if<ReadWrite>(&request.body)) return both->read;
  return std::nullopt;
}

constexpr std::optional<Extent> write_extent(const Request& request) {
  if (const auto* single = std::get_if<WriteSingle>(&request.body)) return Extent{single->address, 1};
  if (const auto* multiple = std::get_if<WriteMultiple>(&request.body)) return multiple->extent;
  if (const auto* masked = std::get_if<MaskWrite>(&request.body)) return Extent{masked->address, 1};
  if (const auto* both = std::get_if<ReadWrite>(&request.body)) return both->write.extent;
  return std::nullopt;
}

struct FileGroup {
  std::uint8_t reference_type = kFileReferenceType;
  std::uint16_t file = 0;
  std::uint16_t record = 0;
  std::uint16_t length = 0;
  Bytes data;  // Only in writes.
};
// Reads one group of a request for `function`; the cursor tells whether it was whole.
FileGroup next_file_group(Cursor& groups, Function function);
void append_file_group(Pdu& groups, const FileGroup& group);

}  // namespace mbconform
