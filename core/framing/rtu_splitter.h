#pragma once

#include "core/framing/checksum.h"
#include "core/framing/frame.h"
#include "core/pdu/lengths.h"

namespace mbconform {

enum class Sender : std::uint8_t { kMaster, kSlave };

// Finds the RTU frames in bytes whose times are lost, such as a log of both directions of a line. A frame is where a
// function's layout announces a length and the CRC at that length is right. Nothing is copied.
class RtuSplitter {
 public:
  explicit RtuSplitter(Bytes stream) : rest_{stream} { expect(Sender::kMaster); }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  // The next frame, or else all the bytes before it, as Damaged. Only a frame that announces its length ends damage.
  // Not to be called at the end.
  [[gnu::always_inline]] FrameEvent next() {
    if (begins_with_frame(rest_, likely_length_)) [[likely]]
      return take(likely_length_, likely_sender_);
    return search();
  }
  // Of the last frame. One that could be either, as an echo can, is a reply if it follows a request like it.
  [[nodiscard]] Sender sender() const { return sender_; }

 private:
  static constexpr std::size_t kUnitAndCrc = 3;

  // 0 if it announces none.
  static std::size_t announced_length(Bytes bytes, Sender sender) {
    if (bytes.size() < kMinRtuFrame) return 0;
    const Bytes pdu = bytes.subspan(1);
    const auto length = sender == Sender::kMaster ? announced_request_length(pdu) : announced_reply_length(pdu);
    return length ? *length + kUnitAndCrc : 0;
  }
  // A CRC that takes in the frame's own comes to zero.
  static bool begins_with_frame(Bytes bytes, std::size_t length) {
    return length >= kMinRtuFrame && length <= std::min(bytes.size(), kMaxRtuFrame) && crc16(bytes.first(length)) == 0;
  }
  static bool may_answer(Bytes reply, Bytes request) {
    return reply.size() >= 2 && request.size() >= 2 && Unit{request[0]} != kBroadcast && reply[0] == request[0] &&
           is_same_function(reply[1], request[1]);
  }

  [[gnu::flatten, gnu::always_inline]] Frame take(std::size_t length, Sender sender) {
    const Frame frame{Unit{rest_[0]}, rest_.subspan(1, length - kUnitAndCrc)};
    pass(length, sender);
    return frame;
  }
  void pass(std::size_t length, Sender sender) {
    const Bytes passed = rest_.first(length);
    rest_ = rest_.subspan(length);
    sender_ = sender;
    prefetch();
    expect(sender == Sender::kMaster && may_answer(rest_, passed) ? Sender::kSlave : Sender::kMaster);
  }
  // Where a frame begins depends on the one before, so a cache miss would hold up everything.
  [[gnu::always_inline]] void prefetch() const {
    constexpr std::size_t kDistance = 1024;
    constexpr std::size_t kCacheLine = 64;
    if (rest_.size() < kDistance + kMaxRtuFrame) return;
#pragma GCC unroll 4
    for (std::size_t at = kDistance; at < kDistance + kMaxRtuFrame; at += kCacheLine) __builtin_prefetch(&rest_[at]);
  }
  void expect(Sender sender) {
    likely_sender_ = sender;
    likely_length_ = announced_length(rest_, sender);
  }

  // rtu_splitter.cpp: when the likely frame is not there. The first two give a sound frame's length, or 0.
  static std::size_t announced_frame(Bytes bytes, Sender sender);
  static std::size_t unannounced_frame(Bytes bytes);
  static std::size_t before_announced_frame(Bytes bytes, std::size_t limit);
  FrameEvent search();

  Bytes rest_;
  Sender sender_ = Sender::kMaster;
  // Of the next frame. They are worked out a frame ahead, so that this overlaps the caller's work.
  Sender likely_sender_ = Sender::kMaster;
  std::size_t likely_length_ = 0;
};

}  // namespace mbconform
