#pragma once

#include <atomic>
#include <functional>

#include "conformance/firmware/entry_points.h"

namespace mbconform {

// Where a firmware's own code lies in this process.
struct CodeRange {
  std::uintptr_t first = 0;
  std::uintptr_t end = 0;
  std::uintptr_t bias = 0;  // What loading has added to the addresses in its file.
};

// Firmware that is in this process, and has not run yet.
struct Firmware {
  EntryPoints entry_points;
  CodeRange code;
  // Makes its memory what it is now. Empty if only a new process can do that.
  std::function<void()> restore_memory;
};

// kStart stands for mbc_firmware_reset, and for mbc_firmware_main until it first waits.
enum class FirmwareCall : std::uint8_t { kNone, kStart, kReceive, kPoll, kFrame, kMain, kSet };

// What the firmware in this process is doing. It is global, since signal handlers and allocation hooks ask.
struct FirmwareActivity {
  std::atomic<FirmwareCall> call = FirmwareCall::kNone;
  // Set whenever it returns or lets time pass, so that a watchdog can tell slow work from an endless loop.
  std::atomic<bool> has_progressed = false;

  void note_progress() { has_progressed.store(true, std::memory_order_relaxed); }
};
inline FirmwareActivity firmware_activity;

// The firmware runs for as long as this lives.
class FirmwareCallScope {
 public:
  explicit FirmwareCallScope(FirmwareCall call) { firmware_activity.call.store(call, std::memory_order_relaxed); }
  FirmwareCallScope(const FirmwareCallScope&) = delete;
  FirmwareCallScope& operator=(const FirmwareCallScope&) = delete;
  ~FirmwareCallScope() {
    firmware_activity.call.store(FirmwareCall::kNone, std::memory_order_relaxed);
    firmware_activity.note_progress();
  }
};

// With this, a process ends whose firmware has returned from mbc_firmware_main.
inline constexpr int kMainReturnedStatus = 115;

}  // namespace mbconform
