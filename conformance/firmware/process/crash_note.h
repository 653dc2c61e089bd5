#pragma once

#include <array>
#include <csignal>

#include "conformance/firmware/firmware.h"
#include "core/base/time.h"

namespace mbconform {

// What a process writes down as its firmware dies. It lies in memory that another process shares.
struct CrashNote {
  // What its signal says of the cause.
  enum class Mishap : std::uint8_t { kUnknown, kNullPointer, kStackOverflow, kDivisionByZero };
  // The firmware's own frames, the innermost first, by their addresses in its file.
  struct Stack {
    std::array<std::uint32_t, 24> addresses;
    std::size_t depth;
  };

  int signal;  // That it died of, even if a sanitizer then ended the process.
  Mishap mishap;
  std::array<char, 200> sanitizers_words;
  FirmwareCall call;
  // An endless loop is looked at several times, to tell the loop from what it calls.
  std::array<Stack, 24> stacks;
  std::size_t stack_count;
};

// With these, a process ends whose firmware is in an endless loop, or was asked with kWhereSignal.
inline constexpr int kEndlessLoopStatus = 113;
inline constexpr int kBlockedStatus = 114;
inline constexpr int kWhereSignal = SIGUSR2;

// Both are processor time, so a busy machine cannot set the watchdog off. Firmware that has hung once gets the second
// for any call but its start, so that a run which meets the fault often still ends soon.
inline constexpr Duration kLongestCall = 500ms;
inline constexpr Duration kLongestLaterCall = 30ms;

// From now on, the death of the firmware in this process is noted, and an endless loop ends it.
// If it `is_muted`, the process ends before a sanitizer makes its report, which takes up to a second.
void watch_firmware(CrashNote& note, CodeRange code, Duration longest_call, bool is_muted);

// Writes down where the firmware is, though it lives on.
void note_present_stack();

// For the hooks that the sanitizers call before a report.
void on_asan_error();
void on_ubsan_report(bool is_fatal);

}  // namespace mbconform
