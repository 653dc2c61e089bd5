#pragma once

#include "conformance/capture/capture_event.h"

namespace mbconform {

// What is known of the next frame. An RTU frame with 00 after it still has a good CRC, so a short reply with such a
// stray byte is also a request, and only this tells which it is.
struct Expectation {
  std::optional<Sender> sender;
  ByteBuffer<6> last_read;  // The unit and the PDU of a read that has had no reply.

  void follow(const Frame& frame);
  // Of the frame that these bytes begin with, without padding. Their first `size` have a good CRC.
  [[nodiscard]] std::size_t true_size(Bytes bytes, std::size_t size) const;
};

// Finds the frames in bytes that come in pieces, with no times.
class FrameStream {
 public:
  // Given the bytes, and the frame unless they are damage.
  using OnBytes = std::function<void(Bytes, const Frame*)>;

  FrameStream() = default;
  explicit FrameStream(Mode mode) : mode_{mode} {}

  // Keeps back what may be the start of a frame. `is_complete` says that nothing more belongs to these bytes.
  void feed(Bytes piece, bool is_complete, const OnBytes& on_bytes, const Expectation& expectation = {});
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
// Of the frame that the bytes begin with, if its length is the one that it announces.
std::optional<Pdu> opening_pdu(Mode mode, Bytes bytes);
// The one in which these bytes have the most frames, if they have any.
std::optional<Mode> mode_of(Bytes bytes);
// As sender_by_shape(), but a read of a quantity that no master may ask for could be a damaged reply.
std::optional<Sender> sure_sender(Bytes pdu);

CaptureEvent gap_at(CaptureEvent base);
// `base` with the bytes, as a frame or as damage.
CaptureEvent event_of(CaptureEvent base, Bytes wire, const Frame* frame);

}  // namespace mbconform
