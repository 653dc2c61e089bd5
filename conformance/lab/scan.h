#pragma once

#include <atomic>
#include <functional>

#include "conformance/link/link.h"
#include "conformance/run/reference.h"

namespace mbconform {

struct ScanOptions {
  LineChoices line;  // What the user knows.
  std::optional<Unit> unit;
  bool has_line_settings = true;  // A pseudo-terminal has no parity, and its speed hardly matters.
  Duration timeout = 100ms;
  bool finds_all = false;  // After the first device, it tries the other units with the same settings.
  AvoidedRanges avoided;
  std::function<void(const TracedFrame&)> on_frame;
  std::function<void(LineSettings)> configure;  // It may throw a LinkError for settings that the port lacks.
  // Called before each try, with how many are done and how many there are. It may throw Interrupted.
  std::function<void(LineSettings, Unit, std::size_t, std::size_t)> on_progress;
};

struct ScanResult {
  LineSettings line;
  Unit unit;
  std::string identity;               // As the device gave it.
  std::vector<std::string> profiles;  // The built-in ones whose identity it has.
};

struct ScanOutcome {
  std::vector<ScanResult> devices;  // By unit.
  bool answers_every_unit = false;  // A Modbus TCP server that ignores the unit. It is listed once.
  bool was_interrupted = false;
};

// Tries the likeliest settings and units first, with reads only. Throws a LinkError if the bus is in use.
ScanOutcome scan(Link& link, const ScanOptions& options);

}  // namespace mbconform
