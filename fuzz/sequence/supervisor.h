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

  // The child tells which input it is playing.
  void note_input(Bytes input) {
    shared_->input.clear();
    shared_->input.append(input);
    shared_->is_playing = true;
  }
  void note_done() { shared_->is_playing = false; }

 private:
  struct Shared {
    ByteBuffer<2200> input;  // The longest sequence fits.
    bool is_playing = false;
  };
  Shared* shared_;
};

}  // namespace mbconform
