#include "core/framing/rtu_splitter.h"

#include <utility>

#include "core/framing/checksum.h"
#include "core/pdu/lengths.h"

namespace mbconform {
namespace {

constexpr std::size_t kUnitAndCrc = 3;

constexpr Sender other_than(Sender sender) { return sender == Sender::kMaster ? Sender::kSlave : Sender::kMaster; }

// A CRC that takes in the frame's own comes to zero.
bool begins_with_frame(Bytes bytes, std::size_t length) {
  return length >= kMinRtuFrame && length <= std::min(bytes.size(), kMaxRtuFrame) && crc16(bytes.first(length)) == 0;
}

// These two give the length of the sound frame that `bytes` begin with, or 0. There are at least two bytes.

std::size_t announced_frame(Bytes bytes, Sender sender) {
  const Bytes pdu = bytes.subspan(1);
  const auto announced = sender == Sender::kMaster ? announced_request_length(pdu) : announced_reply_length(pdu);
  const std::size_t length = announced.value_or(0) + kUnitAndCrc;
  return begins_with_frame(bytes, length) ? length : 0;
}

// Sub-functions and vendors' functions announce nothing. Most of the former carry one word, so that goes first.
std::size_t unannounced_frame(Bytes bytes) {
  constexpr std::size_t kWithOneWord = 8;
  const auto function = static_cast<Function>(bytes[1]);
  const Layout layout = facts_of(function).layout;
  if (!is_valid(function) || (layout != Layout::kSubFunction && layout != Layout::kOpaque)) return 0;
  if (layout == Layout::kSubFunction && begins_with_frame(bytes, kWithOneWord)) return kWithOneWord;
  for (std::size_t length = kMinRtuFrame; length <= std::min(bytes.size(), kMaxRtuFrame); ++length) {
    if (begins_with_frame(bytes, length)) return length;
  }
  return 0;
}

// Where the next announced frame begins, after the first byte and before `limit`; otherwise `limit`.
std::size_t before_announced_frame(Bytes bytes, std::size_t limit) {
  for (std::size_t offset = 1; offset < limit && offset + kMinRtuFrame <= bytes.size(); ++offset) {
    const Bytes rest = bytes.subspan(offset);
    if (announced_frame(rest, Sender::kMaster) != 0 || announced_frame(rest, Sender::kSlave) != 0) return offset;
  }
  return limit;
}

}  // namespace

[[gnu::flatten]] FrameEvent RtuSplitter::next() {
  if (rest_.size() < kMinRtuFrame) return Damaged{.why = Damage::kTooShort, .bytes = std::exchange(rest_, {})};
  const bool may_answer = sender_ == Sender::kMaster && unit_ != kBroadcast.value && rest_[0] == unit_ &&
                          (rest_[1] | kExceptionBit) == (function_ | kExceptionBit);
  const Sender likely = may_answer ? Sender::kSlave : Sender::kMaster;
  if (const std::size_t length = announced_frame(rest_, likely)) return take(length, likely);
  return search(likely);
}

[[gnu::noinline]] FrameEvent RtuSplitter::search(Sender likely) {
  if (const std::size_t length = announced_frame(rest_, other_than(likely))) return take(length, other_than(likely));
  if (const std::size_t length = unannounced_frame(rest_)) {
    // Trying every length finds a good CRC in noise once in 256 times, but seldom one that hides no other frame.
    if (before_announced_frame(rest_, length) == length) return take(length, likely);
  }
  // What lies between two frames may still be one, whose length belies its fields.
  const Bytes between = rest_.first(before_announced_frame(rest_, rest_.size()));
  FrameEvent event = open_rtu_frame(between);
  if (auto* damaged = std::get_if<Damaged>(&event)) damaged->bytes = between;
  pass(between.size(), likely);
  return event;
}

Frame RtuSplitter::take(std::size_t length, Sender sender) {
  const Frame frame{Unit{rest_[0]}, rest_.subspan(1, length - kUnitAndCrc)};
  pass(length, sender);
  return frame;
}

void RtuSplitter::pass(std::size_t length, Sender sender) {
  sender_ = sender;
  unit_ = rest_[0];
  function_ = rest_[1];
  rest_ = rest_.subspan(length);
}

}  // namespace mbconform
