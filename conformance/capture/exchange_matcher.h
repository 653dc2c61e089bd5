#pragma once

#include <unordered_map>

#include "conformance/capture/capture_results.h"

namespace mbconform {

// Pairs requests with replies, and tells a slave's fault from a gap in the capture. docs/captures.md has the rules.
class ExchangeMatcher {
 public:
  // Given the first right exchange of each different request that holds no secret.
  using OnExample = std::function<void(const DeviceId&, const SeenFrame& request, const SeenFrame& reply)>;

  explicit ExchangeMatcher(const CaptureOptions& options, OnExample on_example = {})
      : results_{options}, on_example_{std::move(on_example)} {}

  void see(const CaptureEvent& event);
  void finish(RunRecord& run);

 private:
  using RequestKey = std::uint64_t;
  using LineKey = std::pair<std::uint32_t, std::uint16_t>;  // The connection and the transaction.

  // What became of one request to one device, over the whole capture.
  struct History {
    Unit unit;
    ByteString pdu;
    std::uint64_t answered = 0;
    std::uint64_t ignored = 0;    // Each time after the device had answered something else.
    std::uint64_t corrupted = 0;  // Its reply was whole, but for the checksum.
    std::uint64_t device_replies_then = 0;
    std::array<RequestKey, 4> successors{};
  };
  struct Waiting {
    DeviceId device;
    SeenFrame request;
    RequestKey key = 0;
    bool is_on_a_bus = true;
    bool is_numbered = false;  // Its transaction id tells it from the request before.
    bool has_true_time = false;
    bool is_doubtful = false;       // Damage or a gap came after it.
    std::optional<SeenFrame> echo;  // Which is its reply, unless the master only said it again.
  };
  // It is the slave's fault unless the rest of the capture explains it.
  struct Suspicion {
    Waiting waiting;
    SeenFrame reply;
    Finding finding;
    std::uint64_t times = 0;
  };

  // exchange_matcher.cpp
  void see_frame(const CaptureEvent& event);
  void see_request(const CaptureEvent& event);
  void see_orphan(const CaptureEvent& event);
  void give_up_on(Waiting& waiting);
  // Returns whether it was this request's reply.
  bool see_reply(const Waiting& waiting, const SeenFrame& reply);
  History* history_of(RequestKey key);

  // exchange_matcher_damage.cpp
  void see_damage(const CaptureEvent& event);
  void see_corrupted_reply(const Waiting& waiting, const CaptureEvent& event);
  // Returns whether the reply is to a request that had a bad checksum.
  bool see_reply_to_damage(const CaptureEvent& event);

  // exchange_matcher_doubts.cpp
  bool see_mismatch(const Waiting& waiting, const SeenFrame& reply, const Finding& finding);
  void suspect(const Waiting& waiting, const SeenFrame& reply, const Finding& finding);
  [[nodiscard]] bool answers(Unit unit, Bytes request, const SeenFrame& reply);
  [[nodiscard]] bool is_confirmed(const Suspicion& suspicion);

  CaptureResults results_;
  OnExample on_example_;
  std::map<LineKey, Waiting> waiting_;
  std::unordered_map<RequestKey, History> histories_;
  std::map<std::tuple<RequestKey, Symptom, std::size_t>, Suspicion> suspicions_;
  std::map<DeviceId, std::uint64_t> replies_of_;
  std::bitset<256> asked_units_;
  RequestKey last_request_ = 0;
  std::optional<SeenFrame> last_unanswered_;
  WireBytes last_good_reply_;
  std::optional<Waiting> corrupted_request_;  // Whole but for its checksum, and the last thing seen.
  std::optional<std::uint16_t> last_transaction_;
  Mode mode_ = Mode::kRtu;
  FrameCounts frames_;
  std::uint64_t exchanges_ = 0;
  std::uint64_t unanswered_ = 0;
  std::uint64_t orphans_ = 0;
  std::uint64_t gaps_ = 0;
  std::optional<std::pair<Duration, Duration>> times_;
};

inline bool has_its_function(const SeenFrame& request, Unit unit, Bytes pdu) {
  return unit == request.unit && is_same_function(pdu[0], request.pdu[0]);
}

}  // namespace mbconform
