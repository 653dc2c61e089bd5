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

// What went wrong, and where in the firmware's own source.
Crash crash_of(const Death& death, SourceLines& source);

}  // namespace mbconform
