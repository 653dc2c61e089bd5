#pragma once

#include "core/framing/frame.h"

namespace mbconform {

enum class Sender : std::uint8_t { kMaster, kSlave };

// Finds the RTU frames in bytes whose times are lost, such as a log of both directions of a line. A frame is where a
// function's layout announces a length and the CRC at that length is right. Nothing is copied.
class RtuSplitter {
 public:
  explicit RtuSplitter(Bytes stream) : rest_{stream} { expect(Sender::kMaster); }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  // The next frame, or else all the bytes before it, as Damaged. Not to be called at the end.
  FrameEvent next();
  // Of the last frame. One that could be either, as an echo can, is a reply if it follows a request like it.
  [[nodiscard]] Sender sender() const { return sender_; }

 private:
  FrameEvent search();
  Frame take(std::size_t length, Sender sender);
  void pass(std::size_t length, Sender sender);
  void expect(Sender sender);

  Bytes rest_;
  Sender sender_ = Sender::kMaster;
  // Of the next frame. They are worked out a frame ahead, so that this overlaps the caller's work.
  Sender likely_sender_ = Sender::kMaster;
  std::size_t likely_length_ = 0;
};

}  // namespace mbconform
