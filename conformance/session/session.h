#pragma once

#include <set>
#include <variant>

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

// How far off a latency may be. A busy host is late in reading its clock.
Duration clock_error(const Link& link);

struct Master;

// Exchanges with the device, each of which the model judges. What comes of a wrong answer depends on the phase: in a
// check it throws CheckFailed, and elsewhere it goes into the background log.
class Session {
 public:
  explicit Session(Master& master) : master_{master} {}

  // Sees a response and what the model has against it, and may change or drop that, or add a violation of its own.
  using Review = std::function<void(const Response&, std::optional<Violation>&)>;

  // Sends a request, whose answer must be allowed. After an allowed silence, the device must answer the probe.
  Response ask(Bytes request, const Review& review = {});
  // The same, with no probe.
  Response ask_once(Bytes request, const Review& review = {});
  // Whether the answer is allowed. Nothing is reported.
  bool would_pass(Bytes request) {
    const std::optional<Violation> violation = try_ask(request);
    return !violation || violation->is_only_framing;
  }
  // What is wrong with the answer, if anything is. Nothing is reported.
  std::optional<Violation> try_ask(Bytes request) { return exchange(request).violation; }

  // Sends odd or foreign bytes, which may end in `request` for this device. `policy` says whether that may be served.
  void expect(std::span<const TxSegment> segments, Bytes request, const Policy& policy, Attribution attribution);
  // Nothing may answer these bytes. It is for the caller to show that the device is alive.
  // `time` may cut the wait short, and `request` is the PDU that the bytes were made from, if any.
  void expect_silence(const TxSegment& segment, const Rule& rule, std::optional<Duration> time = {},
                      Bytes request = {});
  void broadcast(Bytes request, const Rule& rule, std::optional<Duration> time = {});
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

  // What has been noted since begin_check(): each warning once, and a few sightings of each failure.
  struct Noted {
    std::vector<Violation> failures;
    std::vector<Violation> warnings;
  };
  [[nodiscard]] const Noted& noted() const { return noted_; }
  Noted exchange_noted(Noted other) { return std::exchange(noted_, std::move(other)); }
  // Notes a failure that has ended a step of the check. Unless it has evidence, it gets the last `exchanges` exchanges.
  void note(Violation violation, std::size_t exchanges);
  // What the frame with this number in the history was.
  [[nodiscard]] Stimulus stimulus_of(std::size_t frame_number) const;
  // If the device has ignored requests of this kind, sends this one, and returns whether it soon proves to be dropped
  // too.
  bool is_dropped_as_before(Bytes request);
  // The same for the last request that was no read; or for the last write to `cell`, if the history has one.
  [[nodiscard]] Stimulus last_write(std::optional<Cell> cell = std::nullopt) const;
  // Forgets those, and the evidence.
  void begin_check();
  void forget_warnings() { noted_.warnings.clear(); }
  // If the next request gets no reply, the last write is not sent again to see whether the device is deaf after writes.
  void forget_last_write() { last_write_.reset(); }

  // `observer` sees each sound answer before it is judged, and may change the profile.
  void observe_answers(std::function<void(Bytes request, Answer answer)> observer) { observer_ = std::move(observer); }
  // In a sequence, `passes_over` is asked about each failure that needs no recovery. If it says so, that is not raised.
  using PassesOver = std::function<bool(const Violation&)>;
  PassesOver exchange_passes_over(PassesOver passes_over) {
    return std::exchange(passes_over_, std::move(passes_over));
  }
  // Of the replies that were right.
  [[nodiscard]] const RunFigures& figures() const { return figures_; }
  [[nodiscard]] const RightAnswers& right_answers() const { return right_answers_; }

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
  Reception send(const TxSegment& sent, Bytes request, const Decision& decision);
  [[nodiscard]] bool may_hurry(Bytes request, const Decision& decision) const;
  std::optional<Reception> send_briefly(const TxSegment& sent, Bytes request, const Decision& decision);

  [[nodiscard]] bool may_go_past_a_flaw() const;
  Outcome assess(const Reception& reception, Bytes request, const Decision& decision, Bytes wire);
  void describe_occasion(Violation& violation, const Reception& reception, Bytes request,
                         const RequestTraits& traits) const;
  Outcome judge_sound(const Reception& reception, Bytes request, const Decision& decision);
  // Notes a violation that the check goes on past. Returns any other.
  std::optional<Violation> unless_noted(std::optional<Violation> violation);
  std::optional<Violation> try_expect_alive(const Rule& rule);
  void expect_alive_on_this_connection(const Rule& rule);

  Master& master_;
  std::function<void(Bytes, Answer)> observer_;
  PassesOver passes_over_;
  Noted noted_;
  // Requests of these kinds have got no reply. Each is a situation, or else a function whose valid requests got none.
  std::set<std::variant<Situation, Function>> known_silences_;
  RightAnswers right_answers_;
  RunFigures figures_;
  std::optional<LastWrite> last_write_;
};

}  // namespace mbconform
