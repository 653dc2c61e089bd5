#include "conformance/faults/behaviours.h"

namespace mbconform {

TurnHandler on_request(std::vector<Function> functions, RequestHandler handler) {
  return [functions = std::move(functions), handler = std::move(handler)](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr || frame->unit != turn.slave.unit()) return turn.serve();
    const Request request = parse_request(turn.slave.profile(), frame->pdu);
    if (!functions.empty() && std::find(functions.begin(), functions.end(), request.function) == functions.end())
      return turn.serve();
    handler(turn, request, frame->pdu);
  };
}

TurnHandler after_serving(std::vector<Function> functions, RequestHandler tamper) {
  return on_request(std::move(functions), [tamper = std::move(tamper)](Turn& turn, const Request& request, Bytes pdu) {
    turn.serve();
    if (Answer::of(turn.reply).is_served()) tamper(turn, request, pdu);
  });
}

void serve_instead(Turn& turn, Bytes pdu) {
  turn.reply_unit = turn.slave.unit();
  turn.reply = turn.slave.serve({turn.reply_unit, pdu}, turn.now);
}

}  // namespace mbconform
