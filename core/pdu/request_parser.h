#pragma once

#include "core/pdu/request.h"

// What parse_request() shares with parse_reply(), since some replies repeat their request.
namespace mbconform {

inline Extent take_extent(Cursor& in) { return {Address{in.word()}, in.word()}; }

inline WriteMultiple take_write(Cursor& in) {
  const Extent extent = take_extent(in);
  const std::uint8_t byte_count = in.byte();
  return {extent, byte_count, in.take(byte_count)};
}

inline RequestBody take_request_body(Cursor& in, Layout layout) {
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
    case Layout::kExceptionStatus:
    case Layout::kEventCounter:
    case Layout::kEventLog:
    case Layout::kReportId:
      break;
  }
  return Opaque{};
}

inline Fit fit_of(const Cursor& in) {
  if (in.ran_short()) return Fit::kShort;
  return in.at_end() ? Fit::kExact : Fit::kLong;
}

}  // namespace mbconform
