#pragma once

#include <map>

#include "conformance/capture/capture_event.h"
#include "conformance/load/settings.h"
#include "core/judge/finding.h"
#include "core/model/decision.h"
#include "reports/figures.h"

namespace mbconform {

struct CaptureOptions {
  Profile profile;
  Settings settings;
  std::optional<Unit> unit;  // The one that the profile is about, if not all. The others are held to the standard.
  bool is_strict = false;
};

// A frame, kept after its event has passed.
struct SeenFrame {
  SeenFrame() = default;
  explicit SeenFrame(const CaptureEvent& event)
      : wire{event.wire},
        mode{event.mode},
        unit{event.frame.unit},
        pdu{event.frame.pdu},
        place{event.place},
        time{event.time} {}

  WireBytes wire;  // Empty for no frame at all.
  Mode mode = Mode::kRtu;
  Unit unit;
  Pdu pdu;
  CapturePlace place;
  std::optional<Duration> time;
};

struct DeviceId {
  std::string server;
  std::uint8_t unit = 0;
  friend auto operator<=>(const DeviceId&, const DeviceId&) = default;
};

// Judges the exchanges that have been paired, and keeps one result for each kind of fault of each device.
class CaptureResults {
 public:
  explicit CaptureResults(const CaptureOptions& options);

  // By the request and the reply alone: a capture does not show all that happens to a device.
  [[nodiscard]] std::optional<Finding> finding_for(Unit unit, Bytes request, Bytes reply);
  void add_good(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply,
                std::optional<Duration> latency);
  void add_fault(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply, const Finding& finding,
                 std::uint64_t times = 1);
  // Notes a request that no master should send.
  void look_at_request(const DeviceId& device, const SeenFrame& request, bool is_on_a_bus);
  // Something may have happened unseen.
  void forget_values() { ++epoch_; }

  [[nodiscard]] bool holds_a_secret(const SeenFrame& request) const;
  void fill(RunRecord& run) const;

 private:
  struct Key {
    DeviceId device;
    std::string topic;  // The name of the function, or "master".
    Symptom symptom;
    bool is_the_masters = false;
    // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler writes that comparison.
    friend auto operator<=>(const Key&, const Key&) = default;
  };
  struct Case {
    CheckResult result;
    CapturePlace first;
    std::uint64_t times = 0;
  };
  struct Memory {
    DeviceState belief;
    std::uint64_t epoch = 0;
  };

  [[nodiscard]] std::span<const Profile> profiles_for(Unit unit) const;
  void judge_by_history(const DeviceId& device, const SeenFrame& request, const SeenFrame& reply);
  void open_case(Key key, const SeenFrame& request, const SeenFrame& reply, const Finding& finding,
                 std::uint64_t times);
  [[nodiscard]] ExchangeRecord record_of(const SeenFrame& request, const SeenFrame& reply,
                                         const Finding& finding) const;
  [[nodiscard]] std::string name_for(const DeviceId& device) const;

  const CaptureOptions& options_;
  std::vector<Profile> readings_;  // One for each address base that the device may have.
  std::vector<Profile> standard_;
  bool has_state_ = false;
  const DeviceState nothing_known_;
  DeviceState scratch_;
  std::map<DeviceId, Memory> memories_;
  std::uint64_t epoch_ = 0;
  std::map<DeviceId, std::map<Function, std::uint64_t>> good_;
  std::map<Key, Case> cases_;
  RunFigures figures_;
};

}  // namespace mbconform
