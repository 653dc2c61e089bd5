#pragma once

#include <sys/types.h>

#include <string>

#include "conformance/link/descriptor.h"

namespace mbconform {

// A shell command in a process group of its own, which ends with this object, or with this program however that ends.
class RunningCommand {
 public:
  // Both of its outputs go to `output`. Throws a LinkError if it cannot be started.
  RunningCommand(const std::string& command, const Descriptor& output);
  RunningCommand(const RunningCommand&) = delete;
  RunningCommand& operator=(const RunningCommand&) = delete;
  ~RunningCommand();

  // Its wait status, once it has ended. One that leaves a process in the background has not.
  std::optional<int> status();

 private:
  pid_t shell_ = -1;
  pid_t guardian_ = -1;
  Descriptor lifeline_;  // When this closes, the guardian kills the group.
  std::optional<int> status_;
};

// "exited with status 3", or "crashed with SIGSEGV (Segmentation fault)".
Crash crash_of(int wait_status);

}  // namespace mbconform
