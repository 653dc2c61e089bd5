#pragma once

#include <stdexcept>

#include "conformance/safety/guard.h"
#include "core/judge/finding.h"
#include "reports/record.h"

namespace mbconform {

// What it takes to blame the device for a finding.
enum class Attribution : std::uint8_t {
  kCounted,         // The check has counted for itself, and is not repeated.
  kDevice,          // A wrong reply with a good checksum.
  kDeviceOrLine,    // Silence or damage. It must repeat; if it does not, the line leaves the check open.
  kDeviceOrChance,  // A live value or a busy host explains it too. It must repeat; if it does not, the check passes.
  kLine,            // The bench explains it as well as the device does, however often it repeats.
};

// Something about the bytes sent that has a check of its own. If that check failed, it explains this trouble too.
enum class Circumstance : std::uint8_t { kNone, kBadChecksum, kCrcEndsInZero };

struct Violation {
  Finding finding;
  Attribution attribution = Attribution::kDevice;
  std::string occasion;  // Equal when the same thing happens again.
  std::optional<Function> function;
  std::vector<ExchangeRecord> exchanges;  // If empty, the session's latest.
  Circumstance circumstance = Circumstance::kNone;
  std::optional<MapSpan> subject;  // The addresses that it is about.
  Stray stray = Stray::kNowhereElse;
};

// These end a check early. The runner catches them all.

class CheckFailed : public std::exception {
 public:
  explicit CheckFailed(Violation cause) : violation{std::move(cause)} {}
  Violation violation;
};

// The message says what would let the check run.
class CheckSkipped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class CheckUndecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Interrupted : public std::exception {};

}  // namespace mbconform
