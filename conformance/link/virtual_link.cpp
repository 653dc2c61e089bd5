#include "conformance/link/virtual_link.h"

namespace mbconform {
namespace {

constexpr std::size_t kLongestBacklog = 4096;

}  // namespace

void VirtualLink::poll_until(Instant limit, bool stops_at_a_reply) {
  while (next_poll_ && *next_poll_ <= limit) {
    const Instant horizon = stops_at_a_reply && has_burst() ? std::min(limit, bursts_[next_burst_].time.start) : limit;
    if (horizon < *next_poll_) return;
    now_ = std::max(now_, *next_poll_);
    plan_poll(device_.poll_ahead(uptime(), Instant{std::max(horizon, now_) - powered_at_}, *this));
  }
}

void VirtualLink::plan_poll(std::optional<Instant> uptime) {
  next_poll_ = uptime ? std::optional{*uptime + powered_at_.time_since_epoch()} : std::nullopt;
}

bool VirtualLink::send_at_once(Bytes rest) {
  const Duration time = character_ * std::ssize(rest);
  const std::optional<Instant> due = device_.receive_rest(rest, character_, uptime() + time);
  if (!due) return false;
  now_ += time;
  plan_poll(due);
  return true;
}

Instant VirtualLink::send(Bytes bytes, LineError error) {
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const Instant end = now_ + character_;
    if (next_poll_ && *next_poll_ < end) poll_until(end - 1ns, false);
    now_ = end;
    plan_poll(device_.receive(bytes[index], index == bytes.size() / 2 ? error : LineError::kNone, uptime(), *this));
    if (index == 0 && error == LineError::kNone && send_at_once(bytes.subspan(1))) break;
  }
  return now_;
}

std::optional<Arrival> VirtualLink::receive(WireBytes& into, Instant deadline) {
  poll_until(deadline, true);
  if (!has_burst() || bursts_[next_burst_].time.start > deadline) {
    now_ = std::max(now_, deadline);
    return std::nullopt;
  }
  // Firmware that paces its own bytes leaves short gaps between them, which mean nothing.
  const Duration slack = std::max<Duration>(2us, character_ / 8);
  Arrival time = bursts_[next_burst_].time;
  do {
    const Burst burst = bursts_[next_burst_++];
    into.append(Bytes{backlog_}.subspan(burst.offset, burst.count));
    time.end = burst.time.end;
    if (!has_burst()) drop_backlog();
    poll_until(time.end + slack, false);
  } while (has_burst() && bursts_[next_burst_].time.start <= time.end + slack && !into.full());
  now_ = std::max(now_, time.end);
  return time;
}

Instant VirtualLink::quiet_until() const {
  return std::min(next_poll_.value_or(Instant::max()), has_burst() ? bursts_[next_burst_].time.start : Instant::max());
}

void VirtualLink::transmit(Bytes bytes, Instant start) {
  if (backlog_.size() > kLongestBacklog) return;
  start = std::max(start + powered_at_.time_since_epoch(), busy_until_);
  busy_until_ = start + character_ * std::ssize(bytes);
  bursts_.push_back({backlog_.size(), bytes.size(), {start, busy_until_}});
  backlog_.insert(backlog_.end(), bytes.begin(), bytes.end());
}

void VirtualLink::drop_backlog() {
  backlog_.clear();
  bursts_.clear();
  next_burst_ = 0;
}

void VirtualLink::age_device(Duration time) {
  powered_at_ -= time;
  if (next_poll_) *next_poll_ -= time;
}

std::vector<int> VirtualLink::set_values(Cell first, std::span<const std::uint16_t> values) {
  std::vector<int> codes;
  codes.reserve(values.size());
  for (const std::uint16_t value : values) {
    codes.push_back(device_.set_value(first, value));
    ++first.address.value;
  }
  return codes;
}

bool VirtualLink::change_line(LineSettings line) {
  if (!device_.set_line(line)) return false;
  character_ = line.timing().character;
  return power_cycle();
}

bool VirtualLink::power_cycle() {
  if (now_ > kLatestPowerUp) now_ = Instant{};
  powered_at_ = busy_until_ = now_;
  drop_backlog();
  // It may have started a timer.
  next_poll_ = now_;
  device_.power_up();
  return true;
}

}  // namespace mbconform
