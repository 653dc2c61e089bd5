#include "conformance/engines/board/counter.h"

#include <limits>

namespace mbconform {
namespace {

constexpr std::uint64_t kNoMatch = std::numeric_limits<std::uint64_t>::max();
constexpr Picos kFarAhead = 24h;

}  // namespace

Counter::Counter(Board& board, std::uint32_t largest, bool matches_on_leaving)
    : top{largest},
      board_{board},
      largest_{largest},
      matches_on_leaving_{matches_on_leaving},
      alarm_{board.timeline.add_alarm([this] {
        is_polled = false;
        catch_up();
        on_event();
      })} {}

std::uint64_t Counter::ticks_to_turn() const {
  if (shape == Shape::kUpAndDown)
    return std::max<std::uint64_t>(is_falling ? count : (count > top ? largest_ : top) - count, 1);
  return std::uint64_t{shape == Shape::kDown ? count : (count > top ? largest_ : top) - count} + 1;
}

std::uint64_t Counter::ticks_to_match(std::uint32_t value) const {
  if (counts_down() ? value > count : value < count) return kNoMatch;
  const std::uint64_t ticks =
      std::uint64_t{counts_down() ? count - value : value - count} + (matches_on_leaving_ ? 1 : 0);
  return ticks == 0 ? kNoMatch : ticks;
}

void Counter::turn() {
  if (shape == Shape::kUpAndDown) is_falling = !is_falling;
  count = counts_down() ? top : 0;
  on_turn();
  // The turn may have loaded a new top.
  if (shape == Shape::kDown) count = top;
  for (std::size_t channel = 0; channel < compares.size() && !matches_on_leaving_; ++channel) {
    if (compares[channel] == count) on_match(channel);
  }
}

void Counter::catch_up() {
  // After so many, every flag is set, and further whole periods change nothing.
  constexpr int kTurnsToSettle = 600;
  for (int turns = 1; tick_ > 0s && board_.now() - counted_until_ >= tick_; ++turns) {
    const std::uint64_t to_turn = ticks_to_turn();
    const std::uint64_t ticks = std::min(static_cast<std::uint64_t>((board_.now() - counted_until_) / tick_), to_turn);
    for (std::size_t channel = 0; channel < compares.size(); ++channel) {
      if (compares[channel] && *compares[channel] <= std::max(top, count) &&
          ticks_to_match(*compares[channel]) <= ticks)
        on_match(channel);
    }
    counted_until_ += tick_ * static_cast<std::int64_t>(ticks);
    if (ticks < to_turn) {
      count = static_cast<std::uint32_t>(counts_down() ? count - ticks : count + ticks);
      return;
    }
    turn();
    if (turns < kTurnsToSettle || tick_ == 0s) continue;
    const Picos two_legs = 2 * tick_ * static_cast<std::int64_t>(ticks_to_turn());
    counted_until_ += (board_.now() - counted_until_) / two_legs * two_legs;
  }
}

void Counter::plan(unsigned watched) {
  if (tick_ == 0s) return alarm_.set(kNever);
  std::uint64_t ticks = watched != 0 ? ticks_to_turn() : kNoMatch;
  for (std::size_t channel = 0; channel < compares.size(); ++channel) {
    if (compares[channel] && (watched >> channel & 2U) != 0)
      ticks = std::min(ticks, ticks_to_match(*compares[channel]));
  }
  if (count_seen_until_ > board_.now()) ticks = 1;
  const auto most = static_cast<std::uint64_t>(kFarAhead / tick_);
  alarm_.set(ticks == kNoMatch ? kNever : counted_until_ + tick_ * static_cast<std::int64_t>(std::min(ticks, most)));
}

void Counter::set_tick(Picos tick, Picos elapsed) {
  if (tick == tick_) return;
  // Inside catch_up(), the present is where it has counted to.
  if (tick_ == 0s || board_.now() - counted_until_ < tick_) counted_until_ = board_.now() - elapsed;
  tick_ = tick;
}

void Counter::note_count_read() {
  // No loop could be found idle in less time than this.
  constexpr Picos kShortestUsefulTick = 20us;
  if (tick_ >= kShortestUsefulTick) count_seen_until_ = counted_until_ + tick_;
  if (tick_ > 0s && tick_ < kShortestUsefulTick) board_.idle.disturb();
}

}  // namespace mbconform
