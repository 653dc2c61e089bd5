#pragma once

#include <string>

#include "core/base/bytes.h"

namespace mbconform {

// What only an emulated chip shows, and what does not stop it.
enum class ChipRule : std::uint8_t {
  kUartSpeed,
  kUartFormat,
  kDriverIsRaisedFirst,
  kDriverIsHeld,
  kDriverIsReleased,
  kDriverRestsWithoutAReply,
  kNoOverrun,
};
inline constexpr std::size_t kChipRuleCount = 7;

struct ChipFault {
  std::string message;
  ByteString request;  // The exchange that showed it, if one did.
  ByteString reply;
};

}  // namespace mbconform
