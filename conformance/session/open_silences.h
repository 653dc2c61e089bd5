#pragma once

#include <deque>

#include "conformance/link/link.h"
#include "core/model/rule.h"

namespace mbconform {

// Silences that the run has not waited out before it went on. It keeps listening for each until its time is over. If a
// reply does come, the checks from that one on are run again, and nothing of that kind is cut short any more.
class OpenSilences {
 public:
  enum class Kind : std::uint8_t {
    kOvertaken,  // A reply was due. The device has answered a later request on the same line or connection.
    kSetAside,   // The frame has been left on a connection of its own.
  };

  // `most_aside` is how many connections may be left open, besides the one in use.
  OpenSilences(Link& link, std::size_t most_aside) : link_{link}, most_aside_{most_aside} {}

  // Silences from now on are those of the check with this index.
  void begin_check(std::size_t index) { check_ = index; }
  void set_serves_several_connections(bool serves) { serves_several_ = truth_of(serves); }

  [[nodiscard]] bool may_open(Kind kind) const {
    return !is_refuted_[static_cast<std::size_t>(kind)] && (kind == Kind::kOvertaken || serves_several_ == Truth::kYes);
  }
  // On the connection in use.
  void open(Kind kind, Instant until) { silences_.push_back({kind, until, check_, link_.connections()}); }
  [[nodiscard]] bool is_open_on_this_connection() const { return end_on(link_.connections()) > link_.now(); }
  // Takes back the last one, which is to be waited out in full after all.
  void withdraw_last();
  // Something has come on the connection in use, which may be a late reply.
  void note_late_reply() { refute(link_.connections()); }

  // Before the connection in use is given up. Returns whether it has been left open, and another one made.
  bool set_connection_aside();
  // Looks at those whose time is over; or with `waits`, at all of them. Returns the first check that is to be run
  // again, if one is.
  std::optional<std::size_t> settle(bool waits);

  [[nodiscard]] Duration waiting_time() const { return waiting_time_; }

 private:
  struct Silence {
    Kind kind;
    Instant until;
    std::size_t check;
    std::size_t connection;
  };

  [[nodiscard]] std::optional<Instant> end_on(std::size_t connection) const;
  void listen_on(std::size_t connection);
  void refute(std::size_t connection);

  Link& link_;
  std::size_t most_aside_;
  std::size_t check_ = 0;
  Duration waiting_time_{};
  Truth serves_several_ = Truth::kMaybe;
  std::deque<Silence> silences_;
  std::deque<std::size_t> aside_;
  std::array<bool, 2> is_refuted_{};
  std::optional<std::size_t> first_wrong_check_;
};

}  // namespace mbconform
