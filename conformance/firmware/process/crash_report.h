#pragma once

#include "conformance/firmware/process/crash_note.h"
#include "conformance/firmware/process/source_lines.h"
#include "conformance/link/link.h"

namespace mbconform {

// How the process of a firmware has ended.
struct Death {
  int wait_status = 0;
  CrashNote note{};

  [[nodiscard]] bool has_status(int status) const;
  // It did not come back to mbconform, and never would have.
  [[nodiscard]] bool is_stuck() const { return has_status(kEndlessLoopStatus) || has_status(kBlockedStatus); }
};

// Says what went wrong, and where in the firmware's own source.
class CrashReporter {
 public:
  explicit CrashReporter(std::string firmware_file) : source_{std::move(firmware_file)} {}

  Crash describe(const Death& death);
  // As in ", in f at a.c:3", or nothing.
  std::string where(const CrashNote& note);

 private:
  using Frames = std::vector<SourceLine>;
  const Frames& first_sighting_of_loop(const Frames& frames);

  SourceLines source_;
  std::vector<Frames> loops_;
};

}  // namespace mbconform
