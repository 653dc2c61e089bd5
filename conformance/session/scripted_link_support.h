#pragma once

#include <deque>

#include "conformance/session/transport.h"
#include "core/test_support.h"

namespace mbconform {

// For tests: a line on a virtual clock, on which each frame gets the next reply of a script.
class ScriptedLink final : public Link {
 public:
  struct Reply {
    std::string_view bytes;  // In hex. Empty for silence.
    Duration delay = 10ms;
  };

  [[nodiscard]] Instant now() const override { return now_; }
  [[nodiscard]] std::optional<Crash> crash() const override { return ending; }

  Instant send(Bytes bytes, LineError /*error*/) override {
    sent.push_back(to_hex(bytes));
    sent_at.push_back(now_);
    if (script.empty()) return now_;
    if (!script.front().bytes.empty()) due_.emplace(now_ + script.front().delay, hex(script.front().bytes));
    script.pop_front();
    return now_;
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    const bool has_bytes = !due_.empty() && due_.begin()->first <= deadline;
    now_ = std::max(now_, has_bytes ? due_.begin()->first : deadline);
    if (!has_bytes) return std::nullopt;
    into.append(due_.extract(due_.begin()).mapped());
    return Arrival{now_, now_};
  }

  bool reconnect() override { return ++reconnections <= most_reconnections; }
  bool power_cycle() override { return ++power_cycles > 0; }

  std::deque<Reply> script;
  std::vector<std::string> sent;
  std::vector<Instant> sent_at;
  std::optional<Crash> ending;
  int reconnections = 0;
  int most_reconnections = 1;
  int power_cycles = 0;

 private:
  Instant now_;
  std::multimap<Instant, ByteString> due_;
};

// A transport to unit 1 on a scripted link, with no session above it. Its probe reads holding register 0.
struct TransportRig {
  explicit TransportRig(Profile profile, Level allowed = Level::kRead, Mode mode = Mode::kRtu)
      : model{.profile = std::move(profile), .probe = Pdu{hex("03 0000 0001")}},
        options{.line = {.mode = mode}, .interrupt = &interrupt},
        guard{model.profile, ledger, {allowed, mode}} {}

  ScriptedLink link;
  DeviceModel model;
  std::atomic<bool> interrupt = false;
  TransportOptions options;
  CurrentPhase phase;
  Notes notes;
  BackgroundLog background;
  Ledger ledger;
  Guard guard;
  Timing timing{model.profile.line, {}, phase, notes};
  std::vector<std::string> crashes;
  Transport transport{link,  options,    model,
                      guard, timing,     phase,
                      notes, background, [this](const Crash& crash, Bytes) { crashes.push_back(crash.how); }};
};

inline constexpr std::string_view kProbeFrame = "01 03 00 00 00 01 84 0A";
inline constexpr std::string_view kProbeReply = "01 03 02 00 07 F9 86";
inline constexpr std::string_view kWriteFrame = "01 06 00 0A 00 07 E8 0A";

}  // namespace mbconform
