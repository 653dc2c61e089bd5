#include "core/pdu/request.h"

#include "core/base/overloaded.h"

namespace mbconform {
namespace {

Extent take_extent(Cursor& in) { return {Address{in.word()}, in.word()}; }

WriteMultiple take_write(Cursor& in) {
  const Extent extent = take_extent(in);
  const std::uint8_t byte_count = in.byte();
  return {extent, byte_count, in.take(byte_count)};
}

RequestBody take_request_body(Cursor& in, Layout layout) {
  switch (layout) {
    case Layout::kRead:
      return take_extent(in);
    case Layout::kWriteSingle:
      return WriteSingle{Address{in.word()}, in.word()};
    case Layout::kWriteMultiple:
      return take_write(in);
    case Layout::kSubFunction:
      return SubFunctionCall{in.word(), in.take_rest()};
    case Layout::kReadFile:
    case Layout::kWriteFile:
      return FileAccess{in.take(in.byte())};
    case Layout::kMaskWrite:
      return MaskWrite{Address{in.word()}, in.word(), in.word()};
    case Layout::kReadWrite:
      return ReadWrite{take_extent(in), take_write(in)};
    case Layout::kReadFifo:
      return ReadFifo{Address{in.word()}};
    case Layout::kIdentification:
      return ReadIdentification{in.byte(), in.byte(), in.byte()};
    case Layout::kOpaque:
      return Opaque{in.take_rest()};
    default:
      return Opaque{};
  }
}

void put_extent(Pdu& out, Extent extent) { out.word(extent.start.value).word(extent.quantity); }

void put_write(Pdu& out, const WriteMultiple& write) {
  put_extent(out, write.extent);
  out.byte(write.byte_count).append(write.data);
}

}  // namespace

Request parse_request(Bytes pdu, Layout layout) {
  Cursor in{pdu};
  Request request{static_cast<Function>(in.byte()), take_request_body(in, layout)};
  if (in.ran_short()) {
    request.fit = Fit::kShort;
  } else if (!in.at_end()) {
    request.fit = Fit::kLong;
  }
  return request;
}

Request parse_request(Bytes pdu) { return parse_request(pdu, facts_of(static_cast<Function>(pdu[0])).layout); }

Pdu encode(const Request& request) {
  Pdu out;
  out.byte(code_of(request.function));
  std::visit(Overloaded{
                 [&](const Opaque& body) { out.append(body.data); },
                 [&](const Extent& body) { put_extent(out, body); },
                 [&](const WriteSingle& body) { out.word(body.address.value).word(body.value); },
                 [&](const WriteMultiple& body) { put_write(out, body); },
                 [&](const SubFunctionCall& body) { out.word(body.code).append(body.data); },
                 [&](const FileAccess& body) { out.byte(body.groups.size()).append(body.groups); },
                 [&](const MaskWrite& body) { out.word(body.address.value).word(body.and_mask).word(body.or_mask); },
                 [&](const ReadWrite& body) {
                   put_extent(out, body.read);
                   put_write(out, body.write);
                 },
                 [&](const ReadFifo& body) { out.word(body.pointer.value); },
                 [&](const ReadIdentification& body) { out.byte(body.mei_type).byte(body.code).byte(body.object); },
             },
             request.body);
  return out;
}

std::optional<Extent> read_extent(const Request& request) {
  if (const auto* read = std::get_if<Extent>(&request.body)) return *read;
  if (const auto* both = std::get_if<ReadWrite>(&request.body)) return both->read;
  return std::nullopt;
}

std::optional<Extent> write_extent(const Request& request) {
  if (const auto* single = std::get_if<WriteSingle>(&request.body)) return Extent{single->address, 1};
  if (const auto* multiple = std::get_if<WriteMultiple>(&request.body)) return multiple->extent;
  if (const auto* masked = std::get_if<MaskWrite>(&request.body)) return Extent{masked->address, 1};
  if (const auto* both = std::get_if<ReadWrite>(&request.body)) return both->write.extent;
  return std::nullopt;
}

Pdu pack_items(Table table, std::span<const std::uint16_t> values) {
  Pdu data;
  for (std::size_t index = 0; index < values.size(); ++index) {
    holds_bits(table) ? data.bit(index, values[index] != 0) : data.word(values[index]);
  }
  return data;
}

FileGroup next_file_group(Cursor& groups, Function function) {
  FileGroup group{groups.byte(), groups.word(), groups.word(), groups.word(), {}};
  if (function == Function::kWriteFile) group.data = groups.take(std::size_t{2} * group.length);
  return group;
}

void append_file_group(Pdu& groups, const FileGroup& group) {
  groups.byte(group.reference_type).word(group.file).word(group.record).word(group.length).append(group.data);
}

}  // namespace mbconform
