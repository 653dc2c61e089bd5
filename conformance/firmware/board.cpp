#include "conformance/firmware/board.h"

namespace mbconform {
namespace {

// In the order of mbc_host's numbers.
constexpr std::array kHostParities{Parity::kNone, Parity::kOdd, Parity::kEven};

Board& board_of(void* context) { return *static_cast<Board*>(context); }

}  // namespace

Board::Board(LineSettings line, Unit unit, Fiber* fiber)
    : host_{
          .abi_version = 1,
          .baud = line.baud,
          .unit = unit.value,
          .ascii = static_cast<std::uint8_t>(line.mode == Mode::kAscii),
          .context = this,
          .transmit = [](void* context, const std::uint8_t* bytes,
                         std::size_t count) { board_of(context).transmit({bytes, count}); },
          .parity = static_cast<std::uint8_t>(std::find(kHostParities.begin(), kHostParities.end(), line.parity) -
                                              kHostParities.begin()),
          .stop_bits = static_cast<std::uint8_t>(line.stop_bits),
          .now_us = [](void* context) { return board_of(context).look_at_the_clock(); },
          .sleep_us = [](void* context, std::uint64_t duration_us) { board_of(context).sleep(duration_us); },
          .read_byte = [](void* context, std::uint64_t timeout_us) { return board_of(context).read_byte(timeout_us); },
          .flush = [](void* context) { board_of(context).wait_until(board_of(context).sent_until_, false); },
          .use_line = [](void* context, std::uint32_t baud, std::uint8_t parity,
                         std::uint8_t stop_bits) { board_of(context).use_line(baud, parity, stop_bits); }},
      line_{line},
      character_{line.timing().character},
      fiber_{fiber},
      pace_{character_} {}

void Board::power_up() {
  pace_ = BusyWaitPace{character_};
  clock_ = last_byte_at_ = sent_until_ = Instant{};
  wakes_at_ = clock_;
  wakes_at_a_byte_ = receiver_is_on_ = is_heard_ = false;
  queued_ = taken_ = burst_count_ = 0;
  outgoing_.clear();
}

void Board::begin_turn(Instant now, Instant horizon) {
  clock_ = std::max(clock_, now);
  horizon_ = horizon;
}

void Board::end_turn(Transmitter& line) {
  std::size_t done = 0;
  for (const Burst burst : std::span{bursts_}.first(std::exchange(burst_count_, 0))) {
    line.transmit(outgoing_.view().subspan(done, burst.end - done), burst.start);
    done = burst.end;
  }
  outgoing_.clear();
}

void Board::queue(std::uint8_t byte, LineError error, Instant at) {
  last_byte_at_ = at;
  pace_.note_byte();
  if (!receiver_is_on_) return;
  if (queued_ - taken_ == incoming_.size()) {
    incoming_[(queued_ - 1) % incoming_.size()] |= static_cast<unsigned>(LineError::kOverrun) << 8U;
    return;
  }
  incoming_[queued_++ % incoming_.size()] = static_cast<std::uint16_t>(byte | static_cast<unsigned>(error) << 8U);
  if (wakes_at_a_byte_) wakes_at_ = std::min(wakes_at_.value_or(at), at);
}

void Board::note_byte_taken() {
  is_heard_ = true;
  last_byte_at_ = std::max(last_byte_at_, clock_);
}

void Board::transmit(Bytes bytes) {
  if (!is_heard_ || bytes.empty() || outgoing_.full()) return;
  use.has_transmitted = true;
  const bool follows_at_once = burst_count_ > 0 && (sent_until_ >= clock_ || burst_count_ == bursts_.size());
  const Instant start = std::max(clock_, sent_until_);
  if (!follows_at_once) bursts_[burst_count_++].start = start;
  bytes = bytes.first(std::min(bytes.size(), outgoing_.room()));
  bursts_[burst_count_ - 1].end = outgoing_.append(bytes).size();
  sent_until_ = start + character_ * std::ssize(bytes);
  last_byte_at_ = clock_;
  pace_.note_byte();
  // Once the master has these bytes, it may send again.
  horizon_ = std::min(horizon_, sent_until_);
  if (fiber_ != nullptr && outgoing_.full()) wait_until(sent_until_ + 1ns, false);
}

void Board::wait_until(std::optional<Instant> end, bool stops_at_a_byte) {
  // mbc_firmware_set is called from outside the main loop.
  if (fiber_ != nullptr && firmware_activity.call.load(std::memory_order_relaxed) != FirmwareCall::kSet) {
    firmware_activity.note_progress();
    wakes_at_a_byte_ = stops_at_a_byte;
    while (!end || *end > std::max(clock_, horizon_)) {
      wakes_at_ = end;
      fiber_->yield();
      if (stops_at_a_byte && taken_ != queued_) return;
    }
  }
  clock_ = std::max(clock_, end.value_or(clock_));
}

std::optional<Instant> Board::after(std::uint64_t duration_us) const {
  if (duration_us >= kNeverInMicroseconds - std::min(microseconds(), kNeverInMicroseconds)) return std::nullopt;
  return clock_ + std::chrono::microseconds{duration_us};
}

Duration Board::quiet_time() const {
  return clock_ - (clock_ >= sent_until_ ? std::max(last_byte_at_, sent_until_) : last_byte_at_);
}

std::uint64_t Board::look_at_the_clock() {
  wait_until(clock_ + pace_.look_at_the_clock(quiet_time(), horizon_ - clock_), false);
  return microseconds();
}

void Board::sleep(std::uint64_t duration_us) {
  if (duration_us > 0) pace_.note_sleep();
  wait_until(after(std::max<std::uint64_t>(duration_us, 1)), false);
}

int Board::read_byte(std::uint64_t timeout_us) {
  use.has_listened = receiver_is_on_ = true;
  if (taken_ == queued_ && timeout_us > 0) {
    pace_.note_sleep();
    wait_until(after(timeout_us), true);
  }
  if (taken_ == queued_) wait_until(clock_ + pace_.look_at_the_empty_receiver(quiet_time(), horizon_ - clock_), true);
  if (taken_ == queued_) return -1;
  note_byte_taken();
  return incoming_[taken_++ % incoming_.size()];
}

void Board::use_line(std::uint32_t baud, std::uint8_t parity, std::uint8_t stop_bits) {
  if (baud < 50 || baud > 4'000'000 || parity >= kHostParities.size() || stop_bits < 1 || stop_bits > 2) return;
  use.own_line = {baud, kHostParities[parity], stop_bits, line_.mode};
}

}  // namespace mbconform
