#pragma once

#include "conformance/engines/protocol.h"
#include "conformance/link/descriptor.h"

namespace mbconform {

// The helper program that emulates a chip.
class EngineProcess {
 public:
  // Throws an InputError that says what to install, if the helper is not there.
  EngineProcess(const EngineSetup& setup, Bytes flash);
  EngineProcess(const EngineProcess&) = delete;
  EngineProcess& operator=(const EngineProcess&) = delete;
  ~EngineProcess();

  // Throws a LinkError if the helper fails, since that is no fault of the firmware's.
  EngineReport carry_out(const EngineOrder& order, std::vector<ChipEvent>& events);
  // The chip goes back to where it was at the last kKeepState.
  void restore_state();

 private:
  void start();
  void end();
  [[noreturn]] void fail(std::string_view how) const;

  std::string program_;
  pid_t child_ = 0;
  Descriptor socket_;
};

}  // namespace mbconform
