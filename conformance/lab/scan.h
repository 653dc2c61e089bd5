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

// Tries the likeliest settings and units first, with reads only, until a device answers. Throws a LinkError if the bus
// is in use.
std::optional<ScanResult> scan(Link& link, const ScanOptions& options);

}  // namespace mbconform
