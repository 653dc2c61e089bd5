#include "core/framing/rtu_splitter.h"

namespace mbconform {

std::size_t RtuSplitter::announced_frame(Bytes bytes, Sender sender) {
  const std::size_t length = announced_length(bytes, sender);
  return begins_with_frame(bytes, length) ? length : 0;
}

// Sub-functions and vendors' functions announce nothing. Most of the former carry one word, so that goes first.
std::size_t RtuSplitter::unannounced_frame(Bytes bytes) {
  constexpr std::size_t kWithOneWord = 8;
  if (bytes.size() < kMinRtuFrame) return 0;
  const auto function = static_cast<Function>(bytes[1]);
  const Layout layout = facts_of(function).layout;
  if (!is_valid(function) || (layout != Layout::kSubFunction && layout != Layout::kOpaque)) return 0;
  if (layout == Layout::kSubFunction && begins_with_frame(bytes, kWithOneWord)) return kWithOneWord;
  for (std::size_t length = kMinRtuFrame; length <= std::min(bytes.size(), kMaxRtuFrame); ++length) {
    // Trying every length finds a good CRC in noise once in 256 times, but seldom one that hides no other frame.
    if (begins_with_frame(bytes, length)) return before_announced_frame(bytes, length) == length ? length : 0;
  }
  return 0;
}

// Where the next announced frame begins, after the first byte and before `limit`; otherwise `limit`.
std::size_t RtuSplitter::before_announced_frame(Bytes bytes, std::size_t limit) {
  for (std::size_t offset = 1; offset < limit; ++offset) {
    const Bytes rest = bytes.subspan(offset);
    if (announced_frame(rest, Sender::kMaster) != 0 || announced_frame(rest, Sender::kSlave) != 0) return offset;
  }
  return limit;
}

FrameEvent RtuSplitter::search() {
  const Sender unlikely_sender = likely_sender_ == Sender::kMaster ? Sender::kSlave : Sender::kMaster;
  if (const std::size_t length = announced_frame(rest_, unlikely_sender); length != 0)
    return take(length, unlikely_sender);
  if (const std::size_t length = unannounced_frame(rest_); length != 0) return take(length, likely_sender_);
  // What lies between two frames may still be one, whose length belies its fields.
  const Bytes between = rest_.first(before_announced_frame(rest_, rest_.size()));
  FrameEvent event = open_rtu_frame(between);
  if (auto* damaged = std::get_if<Damaged>(&event)) damaged->bytes = between;
  pass(between.size(), likely_sender_);
  return event;
}

}  // namespace mbconform
