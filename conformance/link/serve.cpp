#include "conformance/link/serve.h"

#include <thread>

namespace mbconform {
namespace {

class LinkTransmitter final : public Transmitter {
 public:
  explicit LinkTransmitter(Link& link) : link_{link} {}

  void transmit(Bytes bytes, Instant start) override {
    std::this_thread::sleep_for(start - link_.now());
    link_.send(bytes, LineError::kNone);
  }

 private:
  Link& link_;
};

}  // namespace

void serve(LineDevice& device, Link& link, const std::atomic<bool>& stop) {
  constexpr Duration kStopLatency = 100ms;
  LinkTransmitter transmitter{link};
  std::optional<Instant> next_poll;
  while (!stop) {
    WireBytes bytes;
    const Instant soon = link.now() + kStopLatency;
    if (const auto arrival = link.receive(bytes, std::min(next_poll.value_or(soon), soon))) {
      for (const std::uint8_t byte : bytes.view()) {
        next_poll = device.receive(byte, LineError::kNone, arrival->end, transmitter);
      }
    } else if (next_poll) {
      next_poll = device.poll(link.now(), transmitter);
    }
  }
}

}  // namespace mbconform
