#pragma once

#include <sys/types.h>

#include "conformance/firmware/process/children.h"
#include "conformance/link/descriptor.h"

namespace mbconform {

struct FirmwareSource {
  std::string file;                // A shared library; or this program, if the firmware is linked in.
  std::optional<Firmware> linked;  // It must never have run in this process.
};

// The tester's end of the children in which firmware runs.
class FirmwareProcess {
 public:
  // Throws an InputError if the firmware's sanitizer cannot be found.
  explicit FirmwareProcess(FirmwareSource source);
  FirmwareProcess(const FirmwareProcess&) = delete;
  FirmwareProcess& operator=(const FirmwareProcess&) = delete;
  ~FirmwareProcess() { end_launcher(); }

  // Replaces the worker. Returns nothing if the new one dies. Throws an InputError if the firmware cannot be loaded.
  std::optional<Greeting> begin(Life life);
  // Returns its report, which is empty for an order that has none; or nothing if the firmware has died.
  std::optional<Report> carry_out(const Order& order);
  // The latest.
  [[nodiscard]] const Death& death() const { return death_; }
  // What kSayWhereItIsStuck has last shown.
  [[nodiscard]] const CrashNote& sighting() const { return sighting_.note; }

 private:
  void start_launcher();
  [[noreturn]] void become_launcher(int socket) const;
  // Returns its wait status.
  int end_launcher();
  std::optional<Report> await_report();
  void note_blocking();
  void limit_waits(Duration time) const;

  FirmwareSource source_;
  std::string sanitizer_runtime_;
  pid_t launcher_ = 0;
  Descriptor socket_;
  std::uint32_t life_ = 0;
  bool has_blocked_ = false;
  Greeting greeting_;
  Death death_;
  Death sighting_;
};

}  // namespace mbconform
