#pragma once

#include <functional>
#include <map>

#include "conformance/link/simulated_line.h"

namespace mbconform {

// For tests: a simulated line that records what is sent, and can echo, batch and add bytes as a real one does.
class SimulatedPort final : public SimulatedLine {
 public:
  using SimulatedLine::SimulatedLine;

  Instant send(Bytes bytes, LineError error) override {
    sent.push_back(copy_of(bytes));
    if (on_send) on_send(sent.size());
    if (closing()) return now();
    if (echoes) {
      ByteString echo = sent.back();
      if (on_echo) on_echo(echo);
      due.emplace(now(), echo);
    }
    return SimulatedLine::send(bytes, error);
  }

  std::optional<Arrival> receive(WireBytes& into, Instant deadline) override {
    if (end_ && !closing()) deadline = std::min(deadline, end_->first);
    const Instant latest = std::max(deadline, now());
    const Instant next = due.empty() ? Instant::max() : due.begin()->first;
    WireBytes bytes;
    if (const auto arrival = next > now() ? SimulatedLine::receive(bytes, std::min(deadline, next)) : std::nullopt) {
      if (batch == 0s && batch_bytes == 0) {
        into.append(bytes);
        return arrival;
      }
      hold_back(bytes, *arrival);
    }
    if (due.empty() || due.begin()->first > latest) return std::nullopt;
    const auto item = due.extract(due.begin());
    if (item.key() > now()) SimulatedLine::receive(into, item.key());
    into.append(item.mapped());
    return Arrival{item.key(), item.key()};
  }

  [[nodiscard]] Duration resolution() const override { return batch; }
  [[nodiscard]] int largest_batch() const override { return batch_bytes; }
  [[nodiscard]] Medium medium() const override { return carried_by; }
  [[nodiscard]] std::optional<Closing> closing() const override {
    return end_ && now() >= end_->first ? std::optional{end_->second} : std::nullopt;
  }
  bool reconnect() override {
    if (on_reconnect && !on_reconnect()) return false;
    if (carried_by == Medium::kNetwork) due.clear();
    end_.reset();
    connected_at = now();
    return SimulatedLine::reconnect();
  }
  // As a server does. What is sent after that is lost, until the next connection.
  void end_connection(Instant at, Closing how) { end_ = {at, how}; }

  std::vector<ByteString> sent;
  std::function<void(std::size_t)> on_send;  // With how many have been sent.
  std::function<bool()> on_reconnect;
  Medium carried_by = Medium::kSerialPort;
  Instant connected_at;
  bool echoes = false;
  std::function<void(ByteString&)> on_echo;
  Duration batch{};                        // A USB adapter hands bytes over this often.
  int batch_bytes = 0;                     // Another kind hands them over when it has this many, or the reply ends.
  std::multimap<Instant, ByteString> due;  // Bytes that will arrive, besides the device's.

 private:
  void hold_back(Bytes bytes, Arrival time) {
    std::map<Instant, ByteString> batches;
    const std::ptrdiff_t count = std::ssize(bytes);
    for (std::ptrdiff_t index = 0; index < count; ++index) {
      const std::ptrdiff_t collected =
          batch_bytes == 0 ? index + 1 : std::min(count, (index / batch_bytes + 1) * batch_bytes);
      const Instant end = time.start + (time.end - time.start) * collected / count;
      const Instant handed_over = batch == 0s ? end : Instant{(end.time_since_epoch() / batch + 1) * batch};
      batches[handed_over].push_back(bytes[static_cast<std::size_t>(index)]);
    }
    due.insert(batches.begin(), batches.end());
  }

  std::optional<std::pair<Instant, Closing>> end_;
};

}  // namespace mbconform
