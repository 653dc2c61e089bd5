#include "conformance/session/transport.h"

namespace mbconform {

// How the transport asks the probe after a silence, to learn what that silence means without waiting it out.

bool Transport::connection_still_answers() {
  if (model_.probe.empty() || phase_.is(Phase::kSurvey)) return false;
  const Evidence evidence = evidence_;
  connection_.keep();
  const bool answers = is_the_probes_reply(ask_probe(timing_.short_silence()));
  connection_.renew();
  forget_probe();
  evidence_.restore(evidence);
  return answers;
}

std::optional<Reception> Transport::transact_briefly(const TxSegment& segment, Bytes request, AnswerSet expected,
                                                     bool is_a_fault) {
  const Duration timeout = is_a_fault ? timing_.longest_timeout() : timing_.extended_timeout();
  prepare({&segment, 1});
  Reception reception = transact_once({&segment, 1}, request, expected, timing_.short_silence()).reception;
  const bool is_odd = is_malformed(profile_, request);
  connection_.note(reception, is_odd, false);
  if (reception.was_closed) return std::nullopt;
  if (!reception.is_silence() || reception.is_gateway_silence) return reception;

  Evidence evidence = evidence_;
  const std::size_t connection = link_.connections();
  const std::size_t late_replies = late_reply_count_;
  const bool is_tainted = connection_.keep();
  // Where silence is allowed, the check must go on to see whether the connection still works.
  const bool may_leave_it = is_a_fault && open_silences_.may_open(OpenSilences::Kind::kSetAside);
  const Reception overtaker = ask_probe(may_leave_it ? timing_.short_silence() : timing_.extended_timeout());
  const bool is_overtaken =
      is_the_probes_reply(overtaker) && link_.connections() == connection && late_reply_count_ == late_replies;
  connection_.note(overtaker, is_tainted || !is_overtaken, true);
  if (is_overtaken) {
    open_silences_.open(OpenSilences::Kind::kOvertaken, link_.now() + timeout);
    evidence.explain_silence("no reply, though the next request got one");
  } else if (may_leave_it && overtaker.is_silence() && !overtaker.was_closed && !overtaker.is_gateway_silence &&
             link_.connections() == connection && is_overtaken_on_a_new_connection(timeout)) {
    evidence.explain_silence("no reply, though a request on another connection got one");
  } else {
    return std::nullopt;
  }
  evidence_.restore(evidence);
  reception.was_overtaken = true;
  return reception;
}

// Some servers answer nothing more on a connection once they have dropped a request.
bool Transport::is_overtaken_on_a_new_connection(Duration timeout) {
  open_silences_.open(OpenSilences::Kind::kSetAside, link_.now() + timeout);
  forget_probe();
  const Reception reception = ask_probe(timing_.short_silence());
  connection_.note(reception, false, true);
  if (!is_the_probes_reply(reception)) open_silences_.withdraw_last();
  return is_the_probes_reply(reception);
}

Reception Transport::ask_probe(Duration timeout) {
  const TxSegment probe = frame(model_.probe);
  return transact_once({&probe, 1}, model_.probe, {Answer::served()}, timeout).reception;
}

bool Transport::is_the_probes_reply(const Reception& reception) const {
  return reception.answers(model_.probe) && reception.pdu.size() == probe_reply_size_;
}

// The history holds what checks have sent, and its last frame is taken for the cause of what follows.
void Transport::forget_probe() {
  if (guard_.keeps_ledger()) history_.drop_last();
}

}  // namespace mbconform
