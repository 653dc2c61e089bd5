#pragma once

#include "conformance/verdict/stimulus.h"
#include "core/judge/finding.h"
#include "reports/record.h"

namespace mbconform {

// Who or what could have caused a finding. That settles what it takes to blame the device. The most certain is first.
enum class Attribution : std::uint8_t {
  kCounted,         // The device. The check has counted the errors itself, so it is not repeated.
  kDevice,          // Only the device: a wrong reply with a good checksum.
  kDeviceOrLine,    // Silence or damage. It must repeat; if it does not, the check is inconclusive.
  kDeviceOrChance,  // A live value or a busy host explains it too. It must repeat; if it does not, the check passes.
  kLine,            // The wiring explains it as well as the device does, however often it repeats.
};

// Where a function's writes have been seen to go, besides their target or in its place.
enum class Stray : std::uint8_t {
  kNowhereElse,
  kPerhapsToANeighbour,  // A neighbour was wrong afterwards, but another request may have been the cause.
  kToANeighbour,
  kNobodyKnowsWhere,
};

// A counter that shows a wrong count.
struct Miscount {
  Cell counter;
  std::optional<Traffic> traffic;  // What it miscounts, if that is known.
  bool is_too_high = true;
};

// Where in its code the firmware crashed or hung.
struct CrashSite {
  std::string place;  // Equal for crashes at one line. Empty if that is not known.
  std::string function;
};

// A finding, with what a verdict on it needs.
struct Violation {
  Finding finding;
  Attribution attribution = Attribution::kDevice;
  std::string occasion;  // Names the request or the step. It is equal when the same one goes wrong again.
  std::optional<Function> function;
  std::vector<ExchangeRecord> exchanges;  // If empty, the latest exchanges are the evidence.

  std::optional<MapSpan> subject;  // The addresses that it is about.
  Stray stray = Stray::kNowhereElse;
  std::optional<Miscount> miscount;
  CrashSite site;
  Pdu request;                    // That went wrong, if it was a plain one.
  std::string advice;             // The profile key or the option that would describe what was seen.
  std::string whereabouts;        // Of a device that it has lost, in words.
  std::string remark;             // Follows the message, and is no part of the symptom.
  Stimulus stimulus;              // What is taken to have caused it.
  std::size_t frame_number = 0;   // Of the last frame that had been sent, in the history.
  int revision = kFirstRevision;  // See CheckResult for these two.
  std::optional<std::vector<std::string>> needs_checks;
  bool lost_the_device = false;   // The device answered nothing afterwards.
  bool died_in_teardown = false;  // The same, though the check itself had met nothing.
  bool is_fallout = false;        // The stimulus had damaged the device, and a later request showed that.
  bool is_only_framing = false;   // The reply's PDU could be read, and is judged apart.
  bool was_overtaken = false;     // It is a silence, after which the device has answered the probe.
  bool reads_disagree =
      false;  // A read is at fault: it differs from another with no write between, or from a value that was set.
  bool reads_agree = false;        // It is a wrong value, which the plainest read of its address shows too.
  bool is_due_to_its_crc = false;  // Like requests, whose CRCs do not end in 00, are answered rightly.

  [[nodiscard]] FindingKind kind() const { return finding.kind(); }
  // Whether the device and the link are known to be as they were before it.
  [[nodiscard]] bool leaves_no_trace() const { return !lost_the_device && (is_only_framing || was_overtaken); }
  [[nodiscard]] bool is_crash() const { return kind() == FindingKind::kCrash || kind() == FindingKind::kHalt; }
};

}  // namespace mbconform
