#pragma once

#include "conformance/checks/tools/requests.h"
#include "core/pdu/reply.h"

namespace mbconform {

// The device's event log, newest first, without the unused bits of receive events. Empty if it has no log.
inline ByteString read_events(CheckContext& context) {
  constexpr std::uint8_t kUnusedReceiveBits = 0x0D;
  if (!has_function(context, Function::kEventLog)) return {};
  const Response response = context.session.ask(bare_request(Function::kEventLog));
  if (!response.is_served()) return {};
  ByteString events = copy_of(std::get<EventLog>(parse_reply(response.pdu).body).events);
  for (std::uint8_t& event : events) {
    if ((event & kReceiveEvent) != 0) event &= static_cast<std::uint8_t>(~kUnusedReceiveBits);
  }
  return events;
}

inline bool has_event(const ByteString& events, std::uint8_t event) {
  return std::find(events.begin(), events.end(), event) != events.end();
}

}  // namespace mbconform
