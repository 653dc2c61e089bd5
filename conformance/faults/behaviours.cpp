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

TurnHandler combined(std::vector<TurnHandler> handlers) {
  std::erase_if(handlers, [](const TurnHandler& handler) { return !handler; });
  if (handlers.size() < 2) return handlers.empty() ? TurnHandler{} : handlers.front();
  const TurnHandler outer = handlers.front();
  handlers.erase(handlers.begin());
  return [outer, inner = combined(std::move(handlers)), memos = std::array<std::int64_t, 2>{}](Turn& turn) mutable {
    // A power-up clears the turn's memo, and so these too.
    if (std::exchange(turn.memo, 1) == 0) memos = {};
    const auto take_turn = [](const TurnHandler& handler, Turn& from, std::int64_t& memo, const TurnHandler* next) {
      Turn own{from.slave, from.event, from.mode, from.now, memo};
      own.transaction = from.transaction;
      own.next = next;
      handler(own);
      std::tie(from.reply_unit, from.reply, from.wire, from.delay, from.pause, from.transaction) =
          std::tie(own.reply_unit, own.reply, own.wire, own.delay, own.pause, own.transaction);
    };
    const TurnHandler hand_over = [&](Turn& from) { take_turn(inner, from, memos[1], turn.next); };
    take_turn(outer, turn, memos[0], &hand_over);
  };
}

void serve_instead(Turn& turn, Bytes pdu) {
  turn.reply_unit = turn.slave.unit();
  turn.reply = turn.slave.serve({turn.reply_unit, pdu}, turn.now);
}

}  // namespace mbconform
