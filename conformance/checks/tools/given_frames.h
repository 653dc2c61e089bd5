#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Frames that a user has chosen, in a scenario or with `send`. They may do anything, so each is made safe first.

struct GivenFrame {
  WireBytes bytes;
  Pdu request;  // Empty if the bytes hold none.
};

// The table that the request writes to, if it does.
std::optional<Table> table_written_by(Bytes request);

// Runs the body of such a check. If that is skipped, it drops any warning from the preparation, which would make the
// check look as if it had run.
void run_given_check(CheckContext& context, const std::function<void()>& body);

// Throws CheckSkipped unless all of the frames may be sent. Then it saves all that they could change, and gives their
// functions their trials, so that neither has to come between them.
void prepare_given_frames(CheckContext& context, std::span<const GivenFrame> frames);

// Logs in, or does what else the profile says that the request's addresses need. Throws CheckSkipped if it cannot.
void open_gates_for(CheckContext& context, Bytes request);

// Calls `send`, which must send the request and return the answer. If the request changes the way in which the device
// is reached, this follows it there, and arranges the way back.
void send_given_request(CheckContext& context, Bytes request, const std::function<Answer()>& send);

}  // namespace mbconform
