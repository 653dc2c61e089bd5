#include "core/pdu/function.h"

namespace mbconform {

std::string_view exception_name(ExceptionCode code) {
  constexpr auto kByCode = std::to_array<std::string_view>(
      {"undefined", "illegal function", "illegal data address", "illegal data value", "device failure", "acknowledge",
       "busy", "negative acknowledge", "memory parity error", "undefined", "gateway path unavailable",
       "gateway target silent"});
  const auto index = static_cast<std::size_t>(code);
  return kByCode[index < kByCode.size() ? index : 0];
}

}  // namespace mbconform
