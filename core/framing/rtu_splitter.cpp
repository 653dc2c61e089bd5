#include "core/framing/rtu_splitter.h"

#include "core/framing/checksum.h"
#include "core/pdu/lengths.h"

namespace mbconform {
namespace {

constexpr std::size_t kUnitAndCrc = 3;
constexpr std::size_t kPrefetchDistance = 1024;

constexpr Sender other_than(Sender sender) { return sender == Sender::kMaster ? Sender::kSlave : Sender::kMaster; }

bool may_answer(Bytes reply, Bytes request) {
  return reply.size() >= 2 && request.size() >= 2 && Unit{request[0]} != kBroadcast && reply[0] == request[0] &&
         (reply[1] | kExceptionBit) == (request[1] | kExceptionBit);
}

// A CRC that takes in the frame's own comes to zero.
bool begins_with_frame(Bytes bytes, std::size_t length) {
  return length >= kMinRtuFrame && length <= std::min(bytes.size(), kMaxRtuFrame) && crc16(bytes.first(length)) == 0;
}

// 0 if it announces none.
std::size_t announced_length(Bytes bytes, Sender sender) {
  if (bytes.size() < kMinRtuFrame) return 0;
  const Bytes pdu = bytes.subspan(1);
  const auto length = sender == Sender::kMaster ? announced_request_length(pdu) : announced_reply_length(pdu);
  return length ? *length + kUnitAndCrc : 0;
}

// These two give the length of the sound frame that `bytes` begin with, or 0.

std::size_t announced_frame(Bytes bytes, Sender sender) {
  const std::size_t length = announced_length(bytes, sender);
  return begins_with_frame(bytes, length) ? length : 0;
}

// Sub-functions and vendors' functions announce nothing. Most of the former carry one word, so that goes first.
std::size_t unannounced_frame(Bytes bytes) {
  constexpr std::size_t kWithOneWord = 8;
  if (bytes.size() < kMinRtuFrame) return 0;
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
  if (begins_with_frame(rest_, likely_length_)) return take(likely_length_, likely_sender_);
  return search();
}

[[gnu::noinline]] FrameEvent RtuSplitter::search() {
  const Sender likely = likely_sender_;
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
  const Bytes passed = rest_.first(length);
  rest_ = rest_.subspan(length);
  sender_ = sender;
  // Where a frame begins depends on the one before, so a cache miss would hold up everything.
  if (rest_.size() > kPrefetchDistance + kMaxRtuFrame) {
#pragma GCC unroll 4
    for (std::size_t line = 0; line < kMaxRtuFrame; line += 64) __builtin_prefetch(&rest_[kPrefetchDistance + line]);
  }
  expect(sender == Sender::kMaster && may_answer(rest_, passed) ? Sender::kSlave : Sender::kMaster);
}

void RtuSplitter::expect(Sender sender) {
  likely_sender_ = sender;
  likely_length_ = announced_length(rest_, sender);
}

}  // namespace mbconform
