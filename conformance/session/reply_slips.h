#pragma once

#include <optional>
#include <string>

#include "core/framing/frame.h"

namespace mbconform {

// A well-known mistake in framing, which turns a right reply into a damaged one.
struct Slip {
  std::string_view name;
  std::string text;
  bool has_a_right_checksum = false;  // So noise cannot have made it.
  ByteString body;                    // The unit and the PDU, if the slip leaves no doubt about them.
};

// Those that others tell apart.
inline constexpr std::string_view kTooLongSlip = "too long";
inline constexpr std::string_view kNoHeaderSlip = "no header";

// The one that explains all of the damaged bytes `received`, as a reply to the frame `sent`, if one does.
std::optional<Slip> find_slip(Bytes received, Mode mode, Bytes sent);

}  // namespace mbconform
