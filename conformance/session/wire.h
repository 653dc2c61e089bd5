#pragma once

#include <map>

#include "conformance/link/link.h"
#include "conformance/safety/guard.h"
#include "conformance/session/find_reply.h"
#include "conformance/session/line_diagnosis.h"

namespace mbconform {

// Bytes to send without a break.
struct TxSegment {
  WireBytes bytes;
  std::string meaning;       // For the record, where the bytes are not a plain request.
  Duration silence_after{};  // Before the next segment.
  LineError error = LineError::kNone;
};

// The only way to the link: it asks the guard, keeps the gaps between frames, and assembles replies.
class Wire {
 public:
  Wire(Link& link, Guard& guard, LineSettings line);

  struct Result {
    Reception reception;
    Instant sent_at;
    std::size_t segments_sent = 0;  // A reply cuts the sending short.
  };
  // Sends the pieces and waits up to `patience` for a reply to begin. Throws CheckSkipped if the guard refuses, and
  // BusIsShared if someone else is sending.
  Result transact(std::span<const TxSegment> segments, Duration timeout);
  // Lets time pass. Returns whatever came meanwhile.
  Reception listen(Duration time);

  // From now on, removes the adapter's copy of each request from what is heard.
  void expect_echo() { has_echo_ = true; }
  // The device has been switched off and on.
  void start_afresh() {
    delimiter = kLineFeed;
    is_jammed = false;
    ready_at_ = quiet_until_ = link_.now() + frame_gap_;
  }

  bool is_jammed = false;  // On an exact link, where only the device can be sending.
  bool minds_other_masters = true;
  Duration pause{};                          // That the device needs after each of its replies.
  std::uint8_t delimiter = kLineFeed;        // What ends our ASCII requests.
  std::uint8_t reply_delimiter = kLineFeed;  // A reply may end with this as well as with LF.
  // The least that the same exchanges could have taken: their bytes, the gaps that end frames, and silences waited out.
  Duration least_time{};

  struct StrayByteCount {
    std::size_t reception = 0;
    std::size_t with_stray_byte = 0;
  };
  std::map<std::uint8_t, StrayByteCount> stray_bytes;  // By the reply's function byte; 0 for silences.

 private:
  void admit(std::span<const TxSegment> segments);
  Reception receive(Bytes sent, Instant sent_end, Duration timeout);
  // Returns whether it has been heard whole and right.
  bool hear_echo(Bytes sent, Instant deadline, Reception& reception);
  void look_at_the_bench(Bytes sent, Reception& reception) const;
  void wait_for_quiet();

  Link& link_;
  Guard& guard_;
  Mode mode_;
  LineTiming timing_;
  Duration frame_gap_;  // What we leave between frames.
  Duration reply_gap_;  // How long an unfinished reply may pause.
  Instant quiet_until_;
  Instant ready_at_;  // After the pause.
  bool has_echo_ = false;
  WireBytes last_sent_;
  RecentFunctions recent_functions_{};
  std::vector<std::uint16_t> unanswered_;  // The last few transactions, whose replies may yet come.
};

}  // namespace mbconform
