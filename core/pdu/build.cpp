#include "core/pdu/build.h"

namespace mbconform {

Pdu block_write_request(Function function, const WriteMultiple& write) {
  if (function == Function::kReadWrite) return encode(Request{function, ReadWrite{{write.extent.start, 1}, write}});
  return encode(Request{function, write});
}

Pdu write_request(Function function, Address start, std::span<const std::uint16_t> values) {
  switch (function) {
    case Function::kWriteCoil:
      return encode(Request{function, WriteSingle{start, values[0] != 0 ? kCoilOn : std::uint16_t{0}}});
    case Function::kWriteRegister:
      return encode(Request{function, WriteSingle{start, values[0]}});
    case Function::kMaskWrite:
      return encode(Request{function, MaskWrite{start, 0, values[0]}});
    default:
      const Pdu data = pack_items(facts_of(function).table.value_or(Table::kHolding), values);
      const Extent extent{start, static_cast<std::uint16_t>(values.size())};
      return block_write_request(function, {extent, static_cast<std::uint8_t>(data.size()), data});
  }
}

Pdu file_request(Function function, std::span<const FileGroup> groups) {
  Pdu data;
  for (const FileGroup& group : groups) append_file_group(data, group);
  return encode(Request{function, FileAccess{data}});
}

}  // namespace mbconform
