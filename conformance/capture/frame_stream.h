#pragma once

#include "conformance/capture/capture_event.h"

namespace mbconform {

// Finds the frames in bytes that come in pieces, with no times.
class FrameStream {
 public:
  // Given the bytes, and the frame unless they are damage.
  using OnBytes = std::function<void(Bytes, const Frame*)>;

  FrameStream() = default;
  explicit FrameStream(Mode mode) : mode_{mode} {}

  // Keeps back what may be the start of a frame. `is_complete` says that nothing more belongs to these bytes.
  void feed(Bytes piece, bool is_complete, const OnBytes& on_bytes);
  [[nodiscard]] Mode mode() const { return mode_; }
  [[nodiscard]] bool is_empty() const { return pending_.empty(); }

 private:
  Mode mode_ = Mode::kRtu;
  ByteString pending_;
};

// Whether the PDU is as long as its function's layout says, as a request or as a reply.
bool has_announced_length(Bytes pdu);
// The PDU, if these bytes are just one sound RTU or TCP frame. Otherwise it is empty.
Bytes pdu_of_whole(Mode mode, Bytes wire);

// `base` with the bytes, as a frame or as damage.
CaptureEvent event_of(CaptureEvent base, Bytes wire, const Frame* frame);

}  // namespace mbconform
