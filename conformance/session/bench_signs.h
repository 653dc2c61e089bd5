#pragma once

#include <string>

#include "core/framing/frame.h"

namespace mbconform {

// What bytes that are no reply of ours say about the bench. Each returns an explanation, or nothing.

// They hold a read request that we did not send, or a modem command.
std::string sign_of_another_master(Bytes bytes, Mode mode, Bytes sent);

// They would be a sound reply to `sent`, but for their first byte or two.
std::string sign_of_a_clipped_reply(Bytes bytes, Mode mode, Bytes sent);

}  // namespace mbconform
