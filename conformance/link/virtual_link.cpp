#include "conformance/link/virtual_link.h"

namespace mbconform {

bool VirtualLink::poll_by(Instant limit) {
  if (!next_poll_ || *next_poll_ > limit) return false;
  now_ = std::max(now_, *next_poll_);
  next_poll_ = device_.poll(now_, *this);
  return true;
}

Instant VirtualLink::send(Bytes bytes, LineError error) {
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const Instant end = now_ + character_;
    while (poll_by(end - 1ns)) {
    }
    now_ = end;
    next_poll_ = device_.receive(bytes[index], index == bytes.size() / 2 ? error : LineError::kNone, now_, *this);
  }
  return now_;
}

std::optional<Arrival> VirtualLink::receive(WireBytes& into, Instant deadline) {
  while (poll_by(bursts_.empty() ? deadline : std::min(deadline, bursts_.front().time.start))) {
  }
  if (bursts_.empty() || bursts_.front().time.start > deadline) {
    now_ = std::max(now_, deadline);
    return std::nullopt;
  }
  const Arrival time = bursts_.front().time;
  into.append(bursts_.front().bytes);
  bursts_.pop_front();
  while (poll_by(time.end)) {
  }
  now_ = std::max(now_, time.end);
  return time;
}

void VirtualLink::transmit(Bytes bytes, Instant start) {
  if (!bursts_.empty()) start = std::max(start, bursts_.back().time.end);
  bursts_.push_back({copy_of(bytes), {start, start + character_ * std::ssize(bytes)}});
}

bool VirtualLink::power_cycle() {
  device_.power_up();
  bursts_.clear();
  next_poll_.reset();
  return true;
}

}  // namespace mbconform
