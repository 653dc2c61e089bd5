#include "core/framing/ascii_framer.h"

#include <utility>

#include "core/framing/ascii_digits.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

Bytes before_first(std::uint8_t character, Bytes text) {
  const auto* found = static_cast<const std::uint8_t*>(std::memchr(text.data(), character, text.size()));
  return found != nullptr ? Bytes{text.data(), found} : text;
}

}  // namespace

std::optional<FrameEvent> AsciiFramer::on_byte(std::uint8_t byte, Instant at, LineError error) {
  std::optional<FrameEvent> event = on_idle(at);
  const bool ends = std::exchange(last_byte_, byte) == kCarriageReturn && byte == delimiter_ && !pending_.empty();
  last_byte_at_ = at;
  if (byte == kAsciiStart && !ends) {
    if (!pending_.empty()) {
      pending_.spoil(Damage::kUnterminated);
      event = finish(0);
    }
  } else if (pending_.empty()) {
    return event;
  }
  if (error != LineError::kNone) pending_.spoil(Damage::kLineError);
  pending_.add(byte);
  if (ends) return finish(2);
  return event;
}

std::optional<FrameEvent> AsciiFramer::on_bytes(Bytes& rest, Instant at) {
  while (!rest.empty()) {
    const std::uint8_t first = rest[0];
    rest = rest.subspan(1);
    if (auto event = on_byte(first, at)) return event;
    if (first == kCarriageReturn || rest.empty()) continue;
    // Up to a colon or a CR, nothing can begin or end. Looking no further than a frame keeps the work linear.
    const Bytes near = rest.first(std::min(rest.size(), kMaxAsciiFrame));
    const Bytes plain = before_first(kAsciiStart, before_first(kCarriageReturn, near));
    if (!pending_.empty()) pending_.add(plain);
    rest = rest.subspan(plain.size());
  }
  return std::nullopt;
}

std::optional<FrameEvent> AsciiFramer::on_idle(Instant now) {
  const auto due = deadline();
  if (!due || now < *due) return std::nullopt;
  if (!rules_.silence_ends_frame) pending_.spoil(Damage::kUnterminated);
  return finish(0);
}

std::optional<Instant> AsciiFramer::deadline() const {
  if (pending_.empty()) return std::nullopt;
  return last_byte_at_ + rules_.character_timeout + 1ns;  // A gap of exactly the timeout is legal.
}

FrameEvent AsciiFramer::finish(std::size_t ending) {
  const auto [text, damage] = pending_.finish();
  if (damage) return Damaged{.why = *damage, .bytes = text};
  return decode(text, text.subspan(1, text.size() - 1 - ending));
}

FrameEvent AsciiFramer::decode(Bytes text, Bytes digits) {
  constexpr std::size_t kUnitFunctionAndLrc = 3;
  decoded_.clear();
  if (digits.size() % 2 != 0 || !read_digits(digits, decoded_.extend(digits.size() / 2))) {
    return Damaged{.why = Damage::kBadCharacter, .bytes = text};
  }
  if (decoded_.size() < kUnitFunctionAndLrc) return Damaged{.why = Damage::kTooShort, .bytes = text};
  if (decoded_.full()) return Damaged{.why = Damage::kTooLong, .bytes = text};
  const Bytes body = decoded_.view().first(decoded_.size() - 1);
  const std::uint8_t received = decoded_[body.size()];
  if (lrc(body) != received) return Damaged{Damage::kBadChecksum, text, lrc(body), received};
  return Frame{Unit{body[0]}, body.subspan(1)};
}

}  // namespace mbconform
