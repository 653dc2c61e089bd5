#pragma once

#include <string>

#include "conformance/link/link.h"
#include "core/framing/frame.h"
#include "core/pdu/function.h"

namespace mbconform {

// The function codes of the last few frames that we sent, the latest first.
using RecentFunctions = std::array<Function, 8>;

// What unexpected bytes say about the wiring and the bus. Each returns an explanation, or nothing.

// They hold a read or write request that we did not send, or a modem command.
std::string sign_of_another_master(Bytes bytes, Mode mode, Bytes sent, const RecentFunctions& recent);

// They are text, but for a sound reply that may be among it.
std::string sign_of_foreign_text(Bytes bytes, Mode mode, Bytes sent, Medium medium);
// `chatter` are bytes that have come when nothing had been sent.
std::string sign_of_chatter(Bytes bytes, Bytes chatter);

// What else than the device could lose or damage bytes on this link, in words.
std::string suspects_on(const Link& link, Mode mode);

// They would be a sound reply to `sent`, but for their first byte or two.
std::string sign_of_a_clipped_reply(Bytes bytes, Mode mode, Bytes sent);

}  // namespace mbconform
