#pragma once

#include "conformance/link/link.h"
#include "conformance/session/timing.h"
#include "conformance/verdict/reception.h"
#include "conformance/verdict/violation.h"
#include "core/pdu/request.h"

namespace mbconform {

// Findings about how a reply came, which the judge does not see: it is given only a PDU.

// If the reply is damaged, or is from another unit than `unit`. With `hides_data`, the message does not say what the
// damage is, since that could show a secret.
std::optional<Finding> frame_finding(const Reception& reception, const Request& request, Unit unit, Mode mode,
                                     bool hides_data);
// Only the second of those, for any reply whose unit can be read.
std::optional<Finding> unit_finding(const Reception& reception, const Request& request, Unit unit);
// The bytes to which a frame's finding points.
FrameSpan wrong_part_of_frame(const Reception& reception, Mode mode);

// Modbus TCP.
Finding repeated_reply_finding(std::uint16_t transaction);
Finding hung_connection_finding();

Finding late_finding(const Request& request, Duration latency, Timing::Limit limit, const LineSpec& line);

// `request` is the last one sent, or empty.
Violation crash_violation(const Crash& crash, const Profile& profile, Bytes request, bool has_sent_anything);

}  // namespace mbconform
