#pragma once

#include <functional>

#include "core/base/bytes.h"

namespace mbconform {

// Firmware that crashes takes its fuzzer with it. So the fuzzer runs in a child, and its parent, in which the firmware
// has never run, is left to explain the input that it died of.
class Supervisor {
 public:
  Supervisor();

  // Returns only in a child. Whenever one dies of an input, `explain` gets that, and says whether to start another.
  // Otherwise this process ends as the child did.
  void start_fuzzer(const std::function<bool(Bytes)>& explain);

  // The child tells which input it is playing. An empty one needs no explaining.
  void note_input(Bytes input) { current_->clear(), current_->append(input); }
  void note_done() { current_->clear(); }

 private:
  using Input = ByteBuffer<2200>;
  Input* current_;  // In memory that both share.
};

}  // namespace mbconform
