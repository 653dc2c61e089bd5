#pragma once

#include "conformance/session/recovery.h"
#include "core/model/decision.h"
#include "reports/figures.h"

namespace mbconform {

struct Response {
  Answer answer = Answer::silence();
  Pdu pdu;
  Duration latency{};

  [[nodiscard]] bool is_served() const { return answer.is_served(); }
};

struct Master;

// Exchanges with the device, each of which the model judges. What comes of a wrong answer depends on the phase: in a
// check it throws CheckFailed, and elsewhere it goes into the background log.
class Session {
 public:
  explicit Session(Master& master) : master_{master} {}

  // Sends a request, whose answer must be allowed. After an allowed silence, the device must answer the probe.
  Response ask(Bytes request);
  // The same, with no probe.
  Response ask_once(Bytes request);
  // Whether the answer is allowed. Nothing is reported.
  bool would_pass(Bytes request) { return !exchange(request).violation; }

  // Sends odd or foreign bytes, which may end in `request` for this device. `policy` says whether that may be served.
  void expect(std::span<const TxSegment> segments, Bytes request, const Policy& policy, Attribution attribution);
  // Nothing may answer these bytes. It is for the caller to show that the device is alive.
  // `time` may cut the wait short, and `request` is the PDU that the bytes were made from, if any.
  void expect_silence(const TxSegment& segment, const Rule& rule, std::optional<Duration> time = {},
                      Bytes request = {});
  void broadcast(Bytes request, const Rule& rule);
  // The device must answer the probe; if it does not, `rule` is what it broke.
  void expect_alive(const Rule& rule);

  // These return the violation that would have failed the check, for a check that wants to look into it first.
  [[nodiscard]] std::optional<Violation> try_expect(std::span<const TxSegment> segments, Bytes request,
                                                    const Policy& policy, Attribution attribution);
  [[nodiscard]] std::optional<Violation> try_expect_silence(const TxSegment& segment, const Rule& rule,
                                                            std::optional<Duration> time = {}, Bytes request = {});

  // Fails the check. A warning or a superficial failure is only noted, and the check goes on.
  void raise(std::optional<Violation> violation);
  // Restarts the device, and fails the check if one is running.
  void report_crash(const Crash& crash, Bytes request);

  // What has been noted since begin_check(), each fault once.
  [[nodiscard]] const std::vector<Violation>& warnings() const { return warnings_; }
  [[nodiscard]] const std::vector<Violation>& superficial_failures() const { return superficial_failures_; }
  // Forgets those, and the evidence.
  void begin_check();
  void forget_warnings() { warnings_.clear(); }

  // `observer` sees each sound answer before it is judged, and may change the profile.
  void observe_answers(std::function<void(Bytes request, Answer answer)> observer) { observer_ = std::move(observer); }
  // Of the replies that were right.
  [[nodiscard]] const RunFigures& figures() const { return figures_; }

 private:
  struct Outcome {
    Response response;
    std::optional<Violation> violation;
  };
  // A write that may be sent twice, and the count of exchanges just after it.
  struct LastWrite {
    Pdu request;
    std::size_t exchange_count = 0;
  };

  Response ask_outside_a_check(Bytes request);
  Outcome exchange(Bytes request);
  Outcome assess(const Reception& reception, Bytes request, const Decision& decision);
  Outcome judge_sound(const Reception& reception, Bytes request, const Decision& decision);
  // Notes a violation that the check goes on past. Returns any other.
  std::optional<Violation> unless_noted(std::optional<Violation> violation);
  std::optional<Violation> try_expect_alive(const Rule& rule);
  void expect_alive_on_this_connection(const Rule& rule);

  Master& master_;
  std::function<void(Bytes, Answer)> observer_;
  std::vector<Violation> warnings_;
  std::vector<Violation> superficial_failures_;
  RunFigures figures_;
  std::optional<LastWrite> last_write_;
};

}  // namespace mbconform
