#pragma once

#include <atomic>

#include "conformance/session/evidence.h"
#include "conformance/session/late_replies.h"
#include "conformance/session/stops.h"
#include "core/model/decision.h"
#include "reports/figures.h"

namespace mbconform {

struct SessionOptions {
  LineSettings line;
  Unit unit{1};
  Level allowed = Level::kRead;     // Level::kNever for a disposable target.
  std::optional<Duration> timeout;  // The user's.
  const std::atomic<bool>* interrupt = nullptr;
  std::vector<Assignment> credentials;  // Values that the user gave, such as passwords.
  std::optional<Duration> pause;
  std::optional<Duration> settle_time;
  bool is_thorough = false;
  std::function<void(const ExchangeRecord&)> on_exchange;
};

struct Response {
  Answer answer = Answer::silence();
  Pdu pdu;
  Duration latency{};

  [[nodiscard]] bool is_served() const { return answer.is_served(); }
};

// A conversation with one device, in which the model judges every reply.
class Session {
 public:
  Session(Profile profile, Link& link, const SessionOptions& options);

  // Sends a request to the device. Throws CheckFailed unless the answer is allowed. After an allowed silence the
  // device must answer the probe.
  Response ask(Bytes request);
  // The same, with no probe.
  Response ask_once(Bytes request);
  // As ask(), but trouble is retried and then set aside: for surveying and restoring, which must go on.
  Response try_ask(Bytes request);
  // Whether the answer is allowed. Nothing is reported.
  bool would_pass(Bytes request) { return !exchange(request).violation; }
  // Sends a request without judging the answer or learning from it.
  Reception peek(Unit to, Bytes request, bool reply_is_due, std::optional<Duration> timeout = {});

  // Sends odd or foreign bytes, which may end in `request` for this device. `policy` says whether that may be served.
  void expect(std::span<const TxSegment> segments, Bytes request, const Policy& policy, Attribution attribution);
  // Nothing may answer these bytes, however long we wait. It is for the caller to show that the device is alive.
  // `time` may cut the wait short, and `request` is the PDU that the bytes were made from, if any.
  void expect_silence(const TxSegment& segment, const Rule& rule, std::optional<Duration> time = {},
                      Bytes request = {});
  // Any answer will do, or none.
  Reception send_unjudged(const TxSegment& segment);
  void broadcast(Bytes request, const Rule& rule);
  // The device must answer the probe; if it does not, `rule` is what it broke.
  void expect_alive(const Rule& rule);
  // Probes until something answers, as after a restart or a failure. Returns whether anything did.
  bool await_device(Duration timeout);
  // The same after a fault. It also tries to complete a frame that a device which counts bytes may be waiting for.
  bool find_device_again();
  void wait(Duration time);

  [[nodiscard]] TxSegment piece(Unit to, Bytes request, std::string meaning = {}) const;
  // The probe, padded to make an RTU frame of `length` bytes.
  [[nodiscard]] Pdu padded_probe(std::size_t length) const { return Pdu{probe}.fill(length - 3 - probe.size(), 0x55); }
  [[nodiscard]] bool allows(Unit to, Bytes request) const;
  // Throws CheckSkipped unless the level is allowed.
  void require(Hazard hazard) const;
  // Throws CheckSkipped over Modbus TCP, which has no checksum, no broadcast and no bus to share.
  void require_serial_line() const;
  // A write took this long to show in a read, which is no fault.
  void allow_for_settling(Duration time);
  // Fails the check. For a warning or a superficial failure, it notes it and goes on.
  void raise(std::optional<Violation> violation);
  // Forgets the values that a fault may have disturbed.
  void forget_values();
  // The device has been switched off and on, and is as it was when the run began.
  void start_afresh();
  // As much of that as is not about values.
  void forget_the_line();
  // Switches a disposable device off and on, if the link can, and waits for it.
  bool power_cycle();

  [[nodiscard]] bool may_hear_late_replies() const { return late_replies_.may_come(now()); }
  [[nodiscard]] Instant now() const { return link.now(); }
  [[nodiscard]] Duration timeout() const { return timeout_; }
  // How long to listen for a reply that is due: somewhat beyond the timeout, to tell late from never.
  [[nodiscard]] Duration extended_timeout() const;
  // Long enough for any reply like those so far: for a silence that something else waits out in full.
  [[nodiscard]] Duration short_silence() const;
  // Whether everything is tried, and not a sample that fits the line's time.
  [[nodiscard]] bool is_thorough() const {
    return options_.is_thorough || (guard.is_disposable() && link.has_virtual_time());
  }
  [[nodiscard]] Duration settle_time() const { return settle_time_; }
  [[nodiscard]] Unit unit() const { return unit_; }
  [[nodiscard]] const std::vector<Assignment>& credentials() const { return options_.credentials; }
  void follow_to(Unit unit);
  // The device is slower than the user thought, which is no fault of its own.
  void allow_for(Duration latency);

  Profile profile;  // It gains what the survey and the checks find out.
  Link& link;
  const LineSettings line;
  DeviceState belief;
  Ledger ledger;
  Guard guard;
  Wire wire;
  Evidence evidence;
  Pdu probe;  // A read that the device is known to answer.

  // For a last try: a reply is waited for far longer, and the device is left alone for a while after each write.
  bool is_gentle = false;

  // Sees each sound answer before it is judged, and may change the profile.
  std::function<void(Bytes request, Answer answer)> on_answer;
  // For each table, in place of the usual. With it, many more starts are tried.
  std::optional<Duration> survey_time;
  std::string last_write;
  std::string bench_sign;  // What the bench did to a reply outside any check.
  bool is_in_a_check = false;
  bool is_winding_up = false;       // Putting things back: ask() then acts as try_ask(), and cannot be interrupted.
  std::vector<Violation> warnings;  // Of the check that is running.
  // The failures that the running check has gone on past, since they leave the device's state known.
  std::vector<Violation> superficial;
  bool goes_on_if_superficial = true;
  std::vector<Violation> set_aside;  // What came up outside any check.
  std::vector<Violation> crashes;    // Those outside any check.
  std::vector<std::string> notes;
  std::size_t exchange_count = 0;
  std::size_t recovered_count = 0;  // Requests outside checks that failed, and worked when repeated.
  RunFigures figures;

 private:
  struct Outcome {
    Response response;
    std::optional<Violation> violation;
  };

  Wire::Result transact(std::span<const TxSegment> segments, Bytes request, AnswerSet expected, Duration timeout);
  void pace(Bytes request);
  Attribution doubt_about(const Reception& reception, Attribution otherwise);
  // Repeats a write and probes at once. If that is lost too, later writes are followed by a pause.
  bool is_deaf_after(Bytes write);
  // Restarts firmware that has crashed, and fails the check.
  void notice_crash(Bytes request);
  Outcome exchange(Bytes request);
  Outcome assess(const Reception& reception, Bytes request, const Decision& decision);
  Outcome judge_sound(const Reception& reception, Bytes request, const Decision& decision);
  [[nodiscard]] std::optional<Violation> frame_trouble(const Reception& reception, Bytes request) const;
  std::optional<Violation> lateness(const Reception& reception, Bytes request);
  // How long silence is waited out: the timeout, or more if the device has been slower than that.
  [[nodiscard]] Duration silence_time() const;

  SessionOptions options_;
  Unit unit_;
  Duration timeout_;
  Duration slowest_of_all_{};
  Duration settle_time_;
  std::optional<Instant> written_at_;
  Duration pause_after_writes_{};
  Pdu repeatable_write_;  // The last request, if it was a write that may be sent twice.
  mutable std::uint16_t transaction_ = 0;
  bool timeout_is_a_limit_;
  bool has_written_a_time_ = false;
  LateReplies late_replies_{profile};
};

}  // namespace mbconform
