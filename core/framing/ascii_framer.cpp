#include "core/framing/ascii_framer.h"

#include <utility>

#include "core/base/hex.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

std::optional<std::uint8_t> upper_case_digit(std::uint8_t character) {
  return character < 'a' ? hex_value(static_cast<char>(character)) : std::nullopt;
}

}  // namespace

std::optional<FrameEvent> AsciiFramer::on_byte(std::uint8_t byte, Instant at, LineError error) {
  std::optional<FrameEvent> event = on_idle(at);
  const bool ends = std::exchange(last_byte_, byte) == kCarriageReturn && byte == delimiter_ && !pending_.empty();
  last_byte_at_ = at;
  if (byte == kAsciiStart && !ends) {
    if (!pending_.empty()) {
      damage_ = Damage::kUnterminated;
      event = finish(0);
    }
  } else if (pending_.empty()) {
    return event;
  }
  if (error != LineError::kNone) damage_ = Damage::kLineError;
  if (pending_.full()) damage_ = Damage::kTooLong;
  pending_.byte(byte);
  if (ends) return finish(2);
  return event;
}

std::optional<FrameEvent> AsciiFramer::on_idle(Instant now) {
  const auto due = deadline();
  if (!due || now < *due) return std::nullopt;
  if (!rules_.silence_ends_frame) damage_ = Damage::kUnterminated;
  return finish(0);
}

std::optional<Instant> AsciiFramer::deadline() const {
  if (pending_.empty()) return std::nullopt;
  return last_byte_at_ + rules_.character_timeout + 1ns;  // A gap of exactly the timeout is legal.
}

FrameEvent AsciiFramer::finish(std::size_t ending) {
  finished_ = pending_;
  pending_.clear();
  if (const auto damage = std::exchange(damage_, std::nullopt)) return Damaged{.why = *damage, .bytes = finished_};
  return decode(finished_.view().subspan(1, finished_.size() - 1 - ending));
}

FrameEvent AsciiFramer::decode(Bytes digits) {
  constexpr std::size_t kUnitFunctionAndLrc = 3;
  if (digits.size() % 2 != 0) return Damaged{.why = Damage::kBadCharacter, .bytes = finished_};
  decoded_.clear();
  for (std::size_t index = 0; index < digits.size(); index += 2) {
    const auto high = upper_case_digit(digits[index]);
    const auto low = upper_case_digit(digits[index + 1]);
    if (!high || !low) return Damaged{.why = Damage::kBadCharacter, .bytes = finished_};
    decoded_.byte(std::size_t{*high} << 4U | *low);
  }
  if (decoded_.size() < kUnitFunctionAndLrc) return Damaged{.why = Damage::kTooShort, .bytes = finished_};
  if (decoded_.full()) return Damaged{.why = Damage::kTooLong, .bytes = finished_};
  const Bytes body = decoded_.view().first(decoded_.size() - 1);
  const std::uint8_t received = decoded_[body.size()];
  if (lrc(body) != received) return Damaged{Damage::kBadChecksum, finished_, lrc(body), received};
  return Frame{Unit{body[0]}, body.subspan(1)};
}

}  // namespace mbconform
