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

// Throws CheckSkipped unless the frame may be sent.
void require_given_frame(CheckContext& context, const GivenFrame& frame);

// Saves all that the frame could change, and gives its function its trial. Throws CheckSkipped if it cannot.
void prepare_given_frame(CheckContext& context, const GivenFrame& frame);

// Logs in, or does what else the profile says that the request's addresses need. Returns why it cannot.
Obstacle try_open_gates_for(CheckContext& context, Bytes request);

// What the request lacked, if the answer may be a denial of access. A password that is not known may or may not be set.
Obstacle lack_of_access(const CheckContext& context, Bytes request, Answer answer);

// Calls `send`, which must send the request and return the answer. If the request changes the way in which the device
// is reached, this follows it there, and arranges the way back.
void send_given_request(CheckContext& context, Bytes request, const std::function<Answer()>& send);

}  // namespace mbconform
