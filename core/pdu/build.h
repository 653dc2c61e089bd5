#pragma once

#include "core/pdu/request.h"

namespace mbconform {

// Shorthands for requests. The forms that take an Extent can make illegal ones, on purpose.

inline Pdu bare_request(Function function) { return encode(Request{function, Opaque{}}); }
inline Pdu read_request(Table table, Extent extent) { return encode(Request{read_function(table), extent}); }
inline Pdu read_request(Table table, AddressRange range) { return read_request(table, Extent::of(range)); }
inline Pdu read_request(Cell cell) { return read_request(cell.table, AddressRange{cell.address}); }

inline Pdu sub_function_request(Function function, std::uint16_t code, std::uint16_t data) {
  return bare_request(function).word(code).word(data);
}

// A request of function 0Fh, 10h or 17h whose fields need not agree. Function 17h reads the first item back.
Pdu block_write_request(Function function, const WriteMultiple& write);

// Stores `values` from `start` on, with any function that writes a table. One that writes one item takes the first.
Pdu write_request(Function function, Address start, std::span<const std::uint16_t> values);
inline Pdu write_request(Function function, Address address, std::uint16_t value) {
  return write_request(function, address, std::span{&value, 1});
}

Pdu file_request(Function function, std::span<const FileGroup> groups);
inline Pdu file_request(Function function, const FileGroup& group) {
  return file_request(function, std::span{&group, 1});
}

}  // namespace mbconform
