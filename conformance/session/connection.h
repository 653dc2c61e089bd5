#pragma once

#include <utility>

#include "conformance/link/link.h"
#include "conformance/session/open_silences.h"
#include "conformance/session/timing.h"
#include "conformance/verdict/reception.h"

namespace mbconform {

// Decides when to take a new TCP connection, and learns the server's habits. On any other link it does nothing.
class Connection {
 public:
  Connection(Link& link, Mode mode, const Timing& timing, Notes& notes, OpenSilences& silences)
      : link_{link},
        silences_{silences},
        timing_{timing},
        notes_{notes},
        exists_{is_a_connection(link, mode)},
        is_modbus_tcp_{mode == Mode::kTcp} {}

  static bool is_a_connection(const Link& link, Mode mode) {
    return mode == Mode::kTcp || link.medium() == Medium::kNetwork;
  }

  // Before a frame: takes a new connection if one is due. Returns how long to wait before sending on it.
  // Throws a LinkError if the server takes none.
  Duration prepare();
  // The next frame goes out on a new connection.
  void renew() { is_renewal_due_ = exists_; }
  // The next frame goes out on this one, unless the server is known to serve no more on it. Returns whether a new one
  // was due.
  bool keep() { return std::exchange(is_renewal_due_, is_used_up()); }

  [[nodiscard]] bool will_be_kept() const { return !is_renewal_due_ && !link_.closing(); }
  // After a frame. Returns whether the request is worth sending again, since the connection may be what lost it.
  bool note(const Reception& reception, bool is_malformed, bool reply_is_due);
  // It was sent again, and a new connection has answered it. Returns true when that first shows that the server's
  // connections hang after an exception.
  bool note_cure(const Reception& first_try);

  // The last request got no answer at all, so a gateway may still be waiting for the device behind it.
  [[nodiscard]] bool gateway_may_be_busy() const { return is_modbus_tcp_ && silences_in_a_row_ == 1; }

 private:
  [[nodiscard]] bool has_served_just_one() const { return replies_ == 1 && !last_was_an_exception_; }
  void note_closing_after_one_reply();
  [[nodiscard]] bool is_used_up() const;

  Link& link_;
  OpenSilences& silences_;
  const Timing& timing_;
  Notes& notes_;
  bool exists_;
  bool is_modbus_tcp_;
  std::size_t number_ = 0;  // Of the connection that the next two are about.
  std::size_t replies_ = 0;
  bool last_was_an_exception_ = false;
  bool lost_a_second_request_ = false;
  bool is_renewal_due_ = false;
  int silences_in_a_row_ = 0;
  int closings_after_one_reply_ = 0;
  int hangs_after_an_exception_ = 0;
};

}  // namespace mbconform
