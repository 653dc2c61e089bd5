#include "core/pdu/request.h"

#include "core/base/overloaded.h"
#include "core/pdu/request_parser.h"

namespace mbconform {
namespace {

void put_extent(Pdu& out, Extent extent) { out.word(extent.start.value).word(extent.quantity); }

void put_write(Pdu& out, const WriteMultiple& write) {
  put_extent(out, write.extent);
  out.byte(write.byte_count).append(write.data);
}

}  // namespace

// Flattened, the cursor stays in registers.
[[gnu::flatten]] Request parse_request(Bytes pdu, Layout layout) {
  Cursor in{pdu};
  return {static_cast<Function>(in.byte()), take_request_body(in, layout), fit_of(in)};
}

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

FileGroup next_file_group(Cursor& groups, Function function) {
  FileGroup group{groups.byte(), groups.word(), groups.word(), groups.word(), {}};
  if (function == Function::kWriteFile) group.data = groups.take(std::size_t{2} * group.length);
  return group;
}

void append_file_group(Pdu& groups, const FileGroup& group) {
  groups.byte(group.reference_type).word(group.file).word(group.record).word(group.length).append(group.data);
}

}  // namespace mbconform
