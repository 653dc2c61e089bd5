#include "conformance/session/connection.h"

#include <utility>

#include "core/model/answer.h"

namespace mbconform {
namespace {

constexpr int kSightingsOfAHabit = 2;

}  // namespace

Duration Connection::prepare() {
  if (!exists_) return 0s;
  if (link_.closing() && !is_renewal_due_ && has_served_just_one()) note_closing_after_one_reply();
  if ((std::exchange(is_renewal_due_, false) || link_.closing()) && !silences_.set_connection_aside() &&
      !link_.reconnect())
    throw LinkError{"the link was lost: the server takes no new connection"};
  if (std::exchange(number_, link_.connections()) == link_.connections()) return 0s;
  replies_ = 0;
  last_was_an_exception_ = false;
  return timing_.connect_delay();
}

void Connection::note_closing_after_one_reply() {
  if (++closings_after_one_reply_ == kSightingsOfAHabit) {
    notes_.replace(Notes::Topic::kClosing,
                   "the server closes the connection after each reply, so each request gets a new one");
  }
}

bool Connection::is_used_up() const {
  return closings_after_one_reply_ >= kSightingsOfAHabit ||
         (last_was_an_exception_ && hangs_after_an_exception_ >= kSightingsOfAHabit);
}

bool Connection::note(const Reception& reception, bool is_malformed, bool reply_is_due) {
  if (!exists_) return false;
  const bool is_unanswered = reception.is_silence() && !reception.is_gateway_silence;
  const bool may_hang = is_modbus_tcp_ && reply_is_due && last_was_an_exception_;
  const bool is_worth_resending = is_unanswered && replies_ > 0 && (reception.was_closed || may_hang);
  silences_in_a_row_ = is_unanswered && !reception.was_closed ? silences_in_a_row_ + 1 : 0;
  lost_a_second_request_ = reception.was_closed && has_served_just_one();
  if (!is_unanswered && ++replies_ > 1) closings_after_one_reply_ = 0;
  last_was_an_exception_ = reception.has_pdu() && Answer::of(reception.pdu).is_refusal();
  // What a server has made of a bad frame may last as long as the connection, and so may bytes that are out of step.
  const bool may_be_out_of_step =
      is_modbus_tcp_ &&
      (is_malformed || (reception.is_damaged() && !reception.is_legible) || (is_unanswered && reply_is_due));
  is_renewal_due_ = may_be_out_of_step || is_used_up();
  return is_worth_resending;
}

bool Connection::note_cure(const Reception& first_try) {
  if (!first_try.was_closed) return ++hangs_after_an_exception_ == kSightingsOfAHabit;
  if (lost_a_second_request_) note_closing_after_one_reply();
  if (closings_after_one_reply_ < kSightingsOfAHabit) {
    notes_.replace(Notes::Topic::kClosing,
                   "the server closed the connection instead of answering a request; the request was sent again on a "
                   "new connection");
  }
  return false;
}

}  // namespace mbconform
