#pragma once

#include "conformance/session/notes.h"
#include "conformance/session/phase.h"
#include "core/model/profile.h"

namespace mbconform {

// What the user gave, in place of the profile's figures.
struct TimingOptions {
  std::optional<Duration> timeout;
  std::optional<Duration> pause;
  std::optional<Duration> settle_time;
  bool is_thorough = false;
  std::optional<Duration> connect_delay;
};

// How long the device is given for each thing. The times grow when the device shows that it needs more,
// up to a limit, so that no device can make a run endless.
class Timing {
 public:
  Timing(const LineSpec& line, const TimingOptions& options, const CurrentPhase& phase, Notes& notes);

  // Within this, a reply should begin.
  [[nodiscard]] Duration timeout() const { return timeout_; }
  // How long to listen for a reply that is due. It is beyond the timeout, to tell a late reply from none.
  [[nodiscard]] Duration extended_timeout() const;
  // The same on a last, slow try.
  [[nodiscard]] Duration longest_timeout() const;
  // How long to listen when no reply may come: the timeout, or more if the device has been slower than that.
  [[nodiscard]] Duration silence() const;
  // Long enough for any reply like those so far. Use it where a full silence is also waited out elsewhere.
  [[nodiscard]] Duration short_silence() const;
  // The silence that the device needs after each of its replies.
  [[nodiscard]] Duration pause() const { return pause_; }
  // How long a write may take to show in a read.
  [[nodiscard]] Duration settle_time() const { return settle_time_; }
  // How long a new TCP connection must be left alone.
  [[nodiscard]] Duration connect_delay() const { return connect_delay_; }
  // How long after a write the next request must wait.
  [[nodiscard]] Duration wait_after_write(bool next_only_reads) const;
  [[nodiscard]] bool pauses_after_writes() const { return pauses_after_writes_; }
  // How long the link may hold back the bytes of a long reply.
  [[nodiscard]] Duration batch_time() const { return batch_time_; }
  // Whether everything is tried, and not only a sample that fits the line's time.
  [[nodiscard]] bool is_thorough() const { return is_thorough_; }

  struct Limit {
    Duration time;
    bool is_stated;  // By the profile. Otherwise it is the user's --timeout.
  };
  // Takes note of a right reply's latency. Returns the limit that it broke, if any. `clock_error` is how far off the
  // link's times may be.
  std::optional<Limit> note_latency(Duration latency, Duration clock_error);

  // Each of these adapts the run to a need of the device that is no fault.
  void allow_for_latency(Duration latency);
  void allow_for_late_reply(Duration latency);
  void allow_for_gateway_timeout(Duration time);
  void allow_for_batches(Duration time) { batch_time_ = time; }
  void allow_for_connect_delay(Duration time);
  void allow_for_settling(Duration time);
  void pause_after_writes();
  void set_pause(Duration pause) { pause_ = pause; }

 private:
  const LineSpec& line_;
  const CurrentPhase& phase_;
  Notes& notes_;
  Duration timeout_;
  Duration pause_;
  Duration settle_time_;
  Duration connect_delay_;
  Duration batch_time_{};
  Duration gateway_timeout_{};
  Duration slowest_reply_{};
  Duration latest_reply_{};  // Of those that came after the run had stopped waiting.
  bool timeout_is_a_limit_;
  bool is_thorough_;
  bool pauses_after_writes_ = false;
};

}  // namespace mbconform
