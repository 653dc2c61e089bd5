#pragma once

#include <atomic>

#include "conformance/session/connection.h"
#include "conformance/session/device_model.h"
#include "conformance/session/history.h"
#include "conformance/session/known_inputs.h"
#include "conformance/session/late_replies.h"
#include "conformance/session/wire.h"
#include "conformance/verdict/background_log.h"
#include "conformance/verdict/evidence.h"
#include "reports/trace.h"

namespace mbconform {

enum class Expecting : std::uint8_t { kReply, kSilence };

struct TransportOptions {
  LineSettings line;
  Unit unit{1};
  const std::atomic<bool>* interrupt = nullptr;
  std::function<void(const ExchangeRecord&)> on_exchange;
  std::function<void(const TracedFrame&)> on_frame;  // As each is sent or received.
};

// Frames requests, sends them, and brings back what came, without judging it. It keeps the evidence.
//
// Whatever sends may throw: CheckSkipped if the guard refuses, Interrupted after Ctrl-C, a LinkError if the link is
// lost or shared, and whatever `on_crash` throws.
class Transport {
 public:
  // Called with the last request, if there was one, when the link finds that the device's program has ended.
  using OnCrash = std::function<void(const Crash&, Bytes request)>;

  Transport(Link& link, const TransportOptions& options, const DeviceModel& model, Guard& guard, Timing& timing,
            const CurrentPhase& phase, Notes& notes, BackgroundLog& background, OnCrash on_crash);

  // On a real device, `prepare` is called for each write in a frame that the guard allows, before the frame goes.
  void before_each_write(std::function<void(const PlannedWrite&)> prepare) { prepare_write_ = std::move(prepare); }

  // Each frame over Modbus TCP gets a new transaction id.
  [[nodiscard]] TxSegment frame(Unit to, Bytes request, std::string meaning = {}) const;
  [[nodiscard]] TxSegment frame(Bytes request, std::string meaning = {}) const {
    return frame(unit_, request, std::move(meaning));
  }
  // Whether the guard would let the request go.
  [[nodiscard]] bool allows(Unit to, Bytes request) const { return guard_.allows(frame(to, request).bytes); }
  [[nodiscard]] bool allows(Bytes request) const { return allows(unit_, request); }

  // Sends the segments. `request` is the PDU that the last one holds, if any; `expected` is for the evidence.
  Wire::Result transact(std::span<const TxSegment> segments, Bytes request, AnswerSet expected, Duration timeout);
  // Sends one request. What it expects decides how long it listens, unless `timeout` does.
  Reception send(Unit to, Bytes request, Expecting expecting, std::optional<Duration> timeout = {});
  Reception send(Bytes request, Expecting expecting, std::optional<Duration> timeout = {}) {
    return send(unit_, request, expecting, timeout);
  }
  // For a request that is expected to get no reply, though one is due. It waits only briefly, and then sends the probe.
  // If that is answered first, the request has been dropped, unless a reply still comes in time. That time is longer if
  // the silence `is_a_fault`. Returns nothing if the request is to be sent again, and waited for in full.
  std::optional<Reception> transact_briefly(const TxSegment& segment, Bytes request, AnswerSet expected,
                                            bool is_a_fault);
  // Sends bytes to which any answer will do, or none.
  Reception send_bytes(const TxSegment& segment);
  // Lets time pass, and drops whatever comes.
  void wait(Duration time);
  // The same for a long time. Ctrl-C ends it.
  void idle(Duration time);
  // Returns the first thing that comes within `time`.
  Reception listen(Duration time) { return wire_.listen(time); }

  // The device has moved to this unit.
  void follow_to(Unit unit);
  // Returns to the configured unit and delimiter, as after a power cycle.
  void reset();

  [[nodiscard]] Unit unit() const { return unit_; }
  [[nodiscard]] Wire& wire() { return wire_; }
  [[nodiscard]] const Wire& wire() const { return wire_; }
  [[nodiscard]] Connection& connection() { return connection_; }
  [[nodiscard]] Evidence& evidence() { return evidence_; }
  [[nodiscard]] History& history() { return history_; }
  [[nodiscard]] KnownInputs& known_inputs() { return known_inputs_; }
  [[nodiscard]] OpenSilences& open_silences() { return open_silences_; }
  [[nodiscard]] std::size_t exchange_count() const { return exchange_count_; }
  [[nodiscard]] std::size_t late_reply_count() const { return late_reply_count_; }
  // In words. Empty if nothing has been written.
  [[nodiscard]] const std::string& last_write() const { return last_write_; }
  // On a serial line, where a reply does not say which request it is for.
  [[nodiscard]] bool may_get_late_replies() const { return late_replies_.may_come(link_.now()); }

 private:
  Wire::Result transact_on_a_connection(std::span<const TxSegment> segments, Bytes request, AnswerSet expected,
                                        Duration timeout);
  Wire::Result transact_once(std::span<const TxSegment> segments, Bytes request, AnswerSet expected, Duration timeout);
  // Asks the probe on the same connection, and leaves no trace of that.
  bool connection_still_answers();
  bool is_overtaken_on_a_new_connection(Duration timeout);
  Reception ask_probe(Duration timeout);
  void forget_probe();
  [[nodiscard]] bool is_the_probes_reply(const Reception& reception) const;
  void trace_the_wire();
  void trace(TracedFrame::Direction direction, RecordedBytes bytes, std::string meaning) const;
  void throw_if_interrupted() const;
  void prepare(std::span<const TxSegment> segments);
  void wait_until_ready(Bytes request);
  void note_earlier_replies();
  void note_late_reply();
  void record(std::span<const TxSegment> segments, Bytes request, AnswerSet expected, Duration timeout,
              const Wire::Result& result);
  void notice_crash(Bytes request);

  Link& link_;
  TransportOptions options_;
  const DeviceModel& model_;
  const Profile& profile_;
  Guard& guard_;
  Timing& timing_;
  const CurrentPhase& phase_;
  BackgroundLog& background_;
  OnCrash on_crash_;
  std::function<void(const PlannedWrite&)> prepare_write_;
  OpenSilences open_silences_;
  Connection connection_;
  Wire wire_;
  Evidence evidence_;
  History history_;
  LateReplies late_replies_;
  KnownInputs known_inputs_;
  // While the wire sends them: the last segment, and the request that it holds.
  std::pair<const TxSegment*, Bytes> sending_;
  Unit unit_;
  mutable std::uint16_t transaction_ = 0;
  std::size_t exchange_count_ = 0;
  std::size_t late_reply_count_ = 0;
  int vain_waits_for_a_gateway_ = 0;
  std::size_t probe_reply_size_ = 0;  // Of the PDU, when the probe was last asked for its own sake.
  std::optional<Instant> written_at_;
  std::string last_write_;
  bool has_had_a_reply_twice_ = false;
};

// Whether a server that frames requests by their function, and not by their length field, could lose its place.
bool is_malformed(const Profile& profile, Bytes request);
// Whether it is a write that does the same the second time: it presses no key, and does not move the device.
bool is_repeatable_write(const Profile& profile, const Request& request);

}  // namespace mbconform
