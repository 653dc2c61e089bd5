#pragma once

#include "conformance/link/link.h"
#include "conformance/safety/guard.h"
#include "conformance/session/find_reply.h"
#include "conformance/session/line_diagnosis.h"
#include "conformance/session/timing.h"
#include "conformance/session/transactions.h"
#include "conformance/verdict/stray_byte_tally.h"

namespace mbconform {

// For a trace. Either may be empty.
struct WireListener {
  std::function<void(const TxSegment&)> on_sent;
  std::function<void(Bytes)> on_unasked;  // Bytes that came when no reply was awaited.
};

// The only way to the link. It asks the guard, keeps the gaps between frames, and puts replies together from bytes.
class Wire {
 public:
  Wire(Link& link, Guard& guard, LineSettings line, const Timing& timing, const CurrentPhase& phase);

  struct Result {
    Reception reception;
    Instant sent_at;
    std::size_t segments_sent = 0;  // A reply cuts the sending short.
  };
  // Drops what has come since the last frame, and waits until the next may go. Returns whether anything had come
  // that is neither a late reply nor a repeated one.
  bool wait_for_quiet();
  // After that: sends the segments and waits up to `timeout` for a reply to begin. Throws CheckSkipped if the guard
  // refuses, and BusIsShared if someone else is sending.
  Result transact(std::span<const TxSegment> segments, Duration timeout);
  // Lets time pass. Returns whatever came meanwhile.
  Reception listen(Duration time);

  // Appends the next bytes, if any come by `deadline`, and makes nothing of them.
  std::optional<Arrival> receive_more(WireBytes& into, Instant deadline);
  void set_listener(WireListener listener) { listener_ = std::move(listener); }

  // `reception` came where silence was due. If the same bytes come again unasked, they are something else talking.
  void listen_for_chatter(Reception& reception);

  // From now on, removes the adapter's copy of each request from what is received.
  void expect_echo() { has_echo_ = true; }
  // In ASCII mode, requests end with this byte, and replies with the other one or with LF.
  void set_delimiter(std::uint8_t byte) { delimiter_ = byte; }
  void set_reply_delimiter(std::uint8_t byte) { reply_delimiter_ = byte; }
  // The device has been switched off and on.
  void reset();

  [[nodiscard]] std::uint8_t delimiter() const { return delimiter_; }
  // The device sends without end. Only a virtual line can tell, since nothing else is on it.
  [[nodiscard]] bool is_jammed() const { return is_jammed_; }
  // The least that the same exchanges could have taken: their bytes, and the gaps that end frames.
  [[nodiscard]] Duration least_time() const { return least_time_; }
  // Spent in listening, with nothing coming.
  [[nodiscard]] Duration waiting_time() const { return waiting_time_; }
  [[nodiscard]] const StrayByteTally& stray_bytes() const { return stray_bytes_; }

  Transactions::News take_news() { return transactions_.take_news(link_.now()); }

 private:
  void admit(std::span<const TxSegment> segments);
  Reception receive(Bytes sent, Instant sent_end, Duration timeout);
  // Returns whether the echo came whole and right.
  bool remove_echo(Bytes sent, Instant deadline, Reception& reception);
  [[nodiscard]] bool has_the_known_slip(const Reception& reception, Bytes sent) const;
  void count_time(Bytes sent, Instant sent_end, std::size_t received);
  void read_through_damage(Reception& reception);
  void diagnose_line(Bytes sent, Reception& reception) const;
  void note_closing(Instant sent_end, Reception& reception) const;
  [[nodiscard]] ReplyContext context_for(Bytes sent);

  Link& link_;
  Guard& guard_;
  const Timing& timing_;
  const CurrentPhase& phase_;
  Mode mode_;
  LineTiming line_timing_;
  Duration frame_gap_;  // What we leave between frames.
  Duration reply_gap_;  // How long an unfinished reply may pause.
  Instant quiet_until_;
  Instant ready_at_;  // When the device's pause after its last reply is over.
  bool has_echo_ = false;
  bool is_jammed_ = false;
  std::uint8_t delimiter_ = kLineFeed;
  std::uint8_t reply_delimiter_ = kLineFeed;
  Duration least_time_{};
  Duration waiting_time_{};
  std::string_view last_slip_;
  int slip_sightings_ = 0;
  StrayByteTally stray_bytes_;
  WireBytes last_sent_;
  ByteString chatter_;
  int times_listened_for_chatter_ = 0;
  RecentFunctions recent_functions_{};
  Transactions transactions_;
  WireListener listener_;
};

}  // namespace mbconform
