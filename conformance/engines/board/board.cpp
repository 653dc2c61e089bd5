#include "conformance/engines/board/board.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostEvents = 20'000;
constexpr std::size_t kLongestBacklog = 4096;
// A register is waited on if it is read again and again, with little work in between, and never changes.
constexpr Picos kLongestTurnOfAPoll = 200us;
constexpr Picos kShortestWait = 900us;

}  // namespace

Board::Board(const EngineSetup& given)
    : setup{given},
      on_watchdog{[this] { stop(ChipStop::Kind::kWatchdogReset); }},
      pause_{timeline.add_alarm([this] { must_pause_ = true; })},
      reception_{timeline.add_alarm([this] { go_on_receiving(); })},
      watchdog_{timeline.add_alarm([this] { on_watchdog(); })} {}

void Board::ring_due_alarms() {
  timeline.ring_due_alarms();
  idle.disturb();
}

void Board::skip_idle_turns(Picos turn, Picos limit) {
  if (turn <= 0s) return;
  // A loop that feeds the watchdog goes on doing so.
  const bool feeds_it = fed_at_ >= now() - turn && has_a_watchdog();
  const Picos bite = watchdog_.due();
  if (feeds_it) watchdog_.set(kNever);
  const Picos time = std::max<Picos>(std::min(limit, timeline.next_due()) - now() - Picos{1}, 0s) / turn * turn;
  if (feeds_it) watchdog_.set(bite + time);
  if (feeds_it) fed_at_ += time;
  timeline.now += time;
  skipped_ += time;
  idle.note_skip(time);
}

void Board::stop(ChipStop::Kind kind, std::uint32_t pc, std::uint32_t address) {
  if (!stop_) stop_ = {kind, pc, address};
  must_pause_ = true;
}

void Board::note(ChipEvent::Kind kind, Picos end, std::uint32_t address) {
  if (events_.size() < kMostEvents)
    events_.push_back({kind, instant_of(now()), instant_of(end), machine_->pc(), address});
}

void Board::transmit(const Uart& uart, std::uint8_t byte, Picos end) {
  if (&uart != wired_) return;
  note(ChipEvent::Kind::kCharacter, end);
  if (outgoing_.size() < kLongestBacklog) outgoing_.push_back({byte, now(), end});
  if (pauses_at_a_character_) pause_.set(now());
}

void Board::note_overrun(const Uart& uart) {
  if (&uart == wired_) note(ChipEvent::Kind::kOverrun);
}

void Board::set_pins(std::size_t port, std::uint32_t driven_high) {
  if (!setup.driver_pin || setup.driver_pin->port != port) return;
  const bool is_high = (driven_high >> setup.driver_pin->bit & 1U) != 0;
  if (std::exchange(is_driver_high_, is_high) == is_high) return;
  note(is_high ? ChipEvent::Kind::kPinHigh : ChipEvent::Kind::kPinLow);
  idle.disturb();
}

void Board::feed_watchdog(Picos timeout) {
  fed_at_ = now();
  watchdog_.set(timeout == kNever ? kNever : now() + timeout);
}

void Board::note_unmodelled(std::uint32_t block, std::uint32_t address, std::optional<std::uint32_t> value) {
  if (touched_.insert(block).second) note(ChipEvent::Kind::kTouch, {}, address);
  // Firmware that writes to the peripheral between its reads is getting on with its work.
  if (!value) return static_cast<void>(polls_.erase(block));
  Poll& poll = polls_[block].try_emplace(address, Poll{*value, now(), now() - skipped_}).first->second;
  if (poll.value != *value || now() - skipped_ > poll.last_executed + kLongestTurnOfAPoll) poll = {*value, now()};
  poll.last_executed = now() - skipped_;
  if (now() - poll.first >= kShortestWait) note_missing_feature(address);
}

void Board::note_missing_feature(std::uint32_t address) {
  if (awaited_.insert(address).second) note(ChipEvent::Kind::kWait, {}, address);
}

void Board::run_until(Picos time) {
  if (stop_ || time <= now()) return;
  must_pause_ = false;
  pause_.set(time);
  machine_->run();
  pause_.set(kNever);
}

void Board::send(const EngineOrder& order) {
  Picos start = order.now.time_since_epoch();
  run_until(start);
  if (order.bytes.empty()) return;
  note(ChipEvent::Kind::kRequestBegins);
  for (std::size_t index = 0; index < order.bytes.size(); ++index, start += order.character) {
    incoming_.push_back({order.bytes[index], start, start + order.character,
                         index == order.bytes.size() / 2 ? order.error : LineError::kNone});
  }
  plan_reception();
  run_until(start);
}

void Board::plan_reception() {
  if (incoming_.empty() || wired_ == nullptr) return incoming_.clear();
  const Character& next = incoming_.front();
  const UartFormat format = wired_->format();
  const double until_its_stop_bit = format.bits() - format.stop_bits + 0.5;
  const Picos received = std::min(next.start + period_of(format.baud / until_its_stop_bit), next.end);
  reception_.set(has_begun_a_character_ ? received : next.start);
}

void Board::go_on_receiving() {
  has_begun_a_character_ = !has_begun_a_character_;
  if (wired_->is_listening())
    has_begun_a_character_ ? wired_->on_start_bit() : wired_->receive(incoming_.front().byte, incoming_.front().error);
  if (!has_begun_a_character_) incoming_.pop_front();
  plan_reception();
}

void Board::listen(Picos until, Picos slack, EngineReport& report) {
  pauses_at_a_character_ = true;
  if (outgoing_.empty()) run_until(until);
  pauses_at_a_character_ = false;
  if (outgoing_.empty() || outgoing_.front().start > until) return;
  report.first_start = instant_of(outgoing_.front().start);
  Picos end{};
  do {
    report.bytes.byte(outgoing_.front().byte);
    end = outgoing_.front().end;
    outgoing_.pop_front();
    if (outgoing_.empty()) run_until(end + slack);
  } while (!outgoing_.empty() && outgoing_.front().start <= end + slack && !report.bytes.full());
  report.last_end = instant_of(end);
}

void Board::describe_chip(EngineReport& report) const {
  report.now = instant_of(now());
  report.pc = machine_->pc();
  report.stop = stop_;
  report.core_hz = machine_->core_hz();
  report.runs_on_its_crystal = machine_->runs_on_its_crystal();
  for (const auto& [peripheral, uart] : uarts_) {
    if (uart->is_listening() && report.receiver_count < kMostUarts)
      report.receivers[report.receiver_count++] = {peripheral, uart->format()};
  }
  report.event_count = static_cast<std::uint32_t>(events_.size());
}

EngineReport Board::carry_out(const EngineOrder& order) {
  EngineReport report;
  if (order.uart && uarts_.contains(*order.uart)) wired_ = uarts_[*order.uart];
  send(order);
  // Firmware that paces its own bytes leaves short gaps between them, which mean nothing.
  if (order.kind == EngineOrder::Kind::kSendAndListen)
    listen(order.listen_until.time_since_epoch(), order.character / 4, report);
  describe_chip(report);
  return report;
}

}  // namespace mbconform
