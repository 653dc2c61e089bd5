#pragma once

#include <map>

#include "core/slave/serial_slave.h"

namespace mbconform {

// Faults that no profile can describe, by name. Each is a small misstep on top of the healthy slave.
using Behaviours = std::map<std::string, TurnHandler>;

Behaviours data_behaviours();
Behaviours service_behaviours();
Behaviours line_behaviours();

// Takes over the sound requests for this unit that have one of the functions (any, if there are none).
using RequestHandler = std::function<void(Turn&, const Request&, Bytes pdu)>;
TurnHandler on_request(std::vector<Function> functions, RequestHandler handler);

// Lets the slave answer such requests, and then tampers if the reply is a normal one.
TurnHandler after_serving(std::vector<Function> functions, RequestHandler tamper);

// A slave with all of these faults. Where one would do what a healthy slave does, the next takes the turn.
TurnHandler combined(std::vector<TurnHandler> handlers);
// Has the slave serve another PDU than the one that came.
void serve_instead(Turn& turn, Bytes pdu);

}  // namespace mbconform
