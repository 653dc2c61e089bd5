#pragma once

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

// Something about the bytes sent that has a check of its own. If that check failed, it explains this violation too.
enum class Circumstance : std::uint8_t { kNone, kBadChecksum, kCrcEndsInZero };

// Where a function's writes have been seen to go, besides their target or in its place.
enum class Stray : std::uint8_t {
  kNowhereElse,
  kPerhapsToANeighbour,  // A neighbour was wrong afterwards, but another request may have been the cause.
  kToANeighbour,
  kNobodyKnowsWhere,
};

// A finding, with what a verdict on it needs.
struct Violation {
  Finding finding;
  Attribution attribution = Attribution::kDevice;
  std::string occasion;  // Names the request or the step. It is equal when the same one goes wrong again.
  std::optional<Function> function;
  std::vector<ExchangeRecord> exchanges;  // If empty, the latest exchanges are the evidence.
  Circumstance circumstance = Circumstance::kNone;
  std::optional<MapSpan> subject;  // The addresses that it is about.
  Stray stray = Stray::kNowhereElse;
  Pdu request;                   // That went wrong, if it was a plain one.
  std::string advice;            // The profile key or the option that would describe what was seen.
  bool lost_the_device = false;  // The device answered nothing afterwards.

  [[nodiscard]] FindingKind kind() const { return finding.kind(); }
  [[nodiscard]] bool is_crash() const { return kind() == FindingKind::kCrash || kind() == FindingKind::kHalt; }
};

}  // namespace mbconform
