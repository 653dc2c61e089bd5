#pragma once

#include "conformance/firmware/firmware.h"
#include "fuzz/sequence/engine.h"

namespace mbconform {

// In a user's fuzzer the firmware is part of the program, beside libFuzzer and the sanitizers.

// Call this just before the firmware's constructors run.
void start_tracking_the_heap();

// Call this once they have, and before the firmware itself has run. If its memory cannot be told from the rest, it
// cannot be restored either.
Firmware linked_firmware(const mbc_program& program);

// What is allocated while this lives is ours, though the firmware is running.
class OwnAllocations {
 public:
  OwnAllocations();
  OwnAllocations(const OwnAllocations&) = delete;
  OwnAllocations& operator=(const OwnAllocations&) = delete;
  ~OwnAllocations();

 private:
  bool were_ours_;
};

}  // namespace mbconform
