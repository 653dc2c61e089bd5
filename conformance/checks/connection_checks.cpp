#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/verdict/attribution.h"

namespace mbconform {

// Modbus TCP with two connections at once. A server may take only one.

namespace {

// Opens a second connection, and closes whichever is not in use at the end.
class TwoConnections {
 public:
  explicit TwoConnections(CheckContext& context)
      : context_{context}, other_{context.link.connections()}, has_two_{context.link.connect_again()} {
    context.transport.connection().keep();
  }
  TwoConnections(const TwoConnections&) = delete;
  TwoConnections& operator=(const TwoConnections&) = delete;
  ~TwoConnections() {
    if (has_two_) context_.link.disconnect(other_);
  }

  [[nodiscard]] bool has_two() const { return has_two_; }

  void use_the_other() {
    context_.link.switch_to(std::exchange(other_, context_.link.connections()));
    context_.transport.connection().keep();
  }

  // It is not sent again on a new connection.
  Reception probe(std::string meaning, Duration timeout) {
    const TxSegment segment = context_.transport.frame(context_.probe, std::move(meaning));
    if (context_.link.closing()) return {.was_closed = true};
    const std::size_t connection = context_.link.connections();
    const Reception reception = context_.transport.transact({&segment, 1}, {}, {Answer::served()}, timeout).reception;
    return context_.link.connections() == connection ? reception : Reception{.was_closed = true};
  }

  // A server that takes one connection gets round to the second when the first closes. It must not find that one gone.
  void close_the_other_and_listen() {
    context_.link.disconnect(other_);
    // What comes now says nothing of the server's speed, so the transport does not see it.
    WireBytes late;
    if (!context_.link.closing())
      context_.transport.wire().receive_more(late, context_.link.now() + context_.timing.short_silence());
    context_.transport.connection().renew();
  }

 private:
  CheckContext& context_;
  std::size_t other_;
  bool has_two_;
};

// Returns whether the server serves both.
bool try_two_connections(CheckContext& context) {
  context.session.expect_alive(context.rule);
  if (!context.transport.connection().will_be_kept()) return false;
  TwoConnections both{context};
  if (!both.has_two()) return false;
  if (both.probe("a request on a second connection", context.timing.silence()).is_silence()) {
    both.use_the_other();
    const Reception strayed = context.link.closing() ? Reception{} : context.transport.listen(0s);
    WireBytes late;
    both.use_the_other();
    if (!strayed.raw.empty() &&
        (context.link.closing() || !context.transport.wire().receive_more(late, context.link.now())))
      context.report("the reply to a request on the second connection came on the first", Attribution::kDevice);
    both.close_the_other_and_listen();
    return false;
  }
  both.use_the_other();
  // A server may make room for the second by closing the first.
  const Reception again =
      both.probe("a request on the first connection, while the second is open", context.timing.extended_timeout());
  if (again.was_closed) return false;
  if (again.is_silence()) {
    context.report("once a second connection is open, the first is neither answered nor closed",
                   Attribution::kDeviceOrChance, Severity::kWarn);
  }
  return !again.is_silence();
}

void two_connections(CheckContext& context) {
  context.facts.serves_two_connections = try_two_connections(context);
  if (context.facts.serves_two_connections == false) {
    context.note = "the server takes one connection at a time";
    context.transport.open_silences().set_serves_several_connections(false);
    context.transport.connection().renew();
  }
  context.session.expect_alive(context.rule);
}

void stalled_connection(CheckContext& context) {
  if (!context.facts.serves_two_connections) context.quietly([&] { two_connections(context); });
  if (context.facts.serves_two_connections != true) throw CheckSkipped{"the server takes one connection at a time"};
  context.note.clear();
  context.transport.open_silences().set_serves_several_connections(false);
  // Inside the header, and inside the PDU.
  for (const std::size_t tail : {context.probe.size() + 3, std::size_t{2}}) {
    context.transport.connection().renew();
    context.session.expect_alive(context.rule);
    TwoConnections both{context};
    if (!both.has_two() || !both.probe("a request on a second connection", context.timing.silence()).has_pdu())
      throw CheckSkipped{"the server takes one connection at a time"};
    std::vector<TxSegment> halves = split_probe(context, tail, 0s);
    halves.front().meaning = "the start of a request, on the second connection";
    context.transport.evidence().keep_last(0);
    context.transport.transact({&halves.front(), 1}, {}, {Answer::silence()}, 20ms);
    both.use_the_other();
    const Reception reception =
        both.probe("a whole request on the first connection", context.timing.extended_timeout());
    if (!reception.answers(context.probe)) {
      Violation violation = context.own_violation(
          fmt::format("while one connection holds part of a request, a whole request on another gets {}",
                      reception.is_silence() ? "no reply" : "a reply that is not its own"),
          attribution_of(reception));
      violation.exchanges = context.transport.evidence().records(2);
      both.close_the_other_and_listen();
      context.session.raise(std::move(violation));
    }
    // One that waits for the rest for a while is slow, and no more.
    if (reception.latency > context.timing.short_silence()) return;
  }
  context.transport.open_silences().set_serves_several_connections(true);
}

}  // namespace

void add_connection_checks(const Profile& /*profile*/, Checks& checks) {
  checks.insert(checks.end(), {{.id = "tcp.two-connections",
                                .rule = {"A reply returns on its request's connection. A server that takes no second "
                                         "connection goes on serving one.",
                                         "Messaging on TCP/IP V1.0b, 4.2.1.1 and 4.4.2.5"},
                                .body = two_connections},
                               {.id = "tcp.stalled-connection",
                                .rule = {"A server that takes several connections serves each, whatever the others do.",
                                         "Messaging on TCP/IP V1.0b, 4.2.1.1 and 4.4.2"},
                                .body = stalled_connection}});
}

}  // namespace mbconform
