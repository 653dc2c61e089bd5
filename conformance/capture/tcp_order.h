#pragma once

#include <deque>
#include <map>

#include "conformance/capture/datagram.h"

namespace mbconform {

// Puts TCP segments into the order in which they were sent. It drops what is sent again, and marks what follows a gap.
class TcpOrder {
 public:
  using OnSegment = std::function<void(const Datagram&, const CaptureEvent&)>;

  explicit TcpOrder(OnSegment on_segment) : on_segment_{std::move(on_segment)} {}

  void add(const Datagram& segment, const CaptureEvent& base);
  void finish();

 private:
  struct Direction {
    std::optional<std::uint32_t> next;
    std::optional<std::uint32_t> awaited;                            // By the other side, as its acknowledgements show.
    std::optional<std::pair<std::uint32_t, std::uint32_t>> opening;  // The SYN's number and interface.
    // Of the last segment.
    std::uint32_t last = 0;
    std::size_t last_size = 0;
    std::uint16_t last_crc = 0;
  };
  struct Flow {
    std::array<Direction, 2> directions;
    // Both directions wait behind a hole, so that no reply overtakes its request.
    std::deque<KeptDatagram> held;

    Direction& of(const Datagram& segment) { return directions[segment.to < segment.from ? 1 : 0]; }
    Direction& against(const Datagram& segment) { return directions[segment.to < segment.from ? 0 : 1]; }
    bool is_early(const Datagram& segment);
  };

  void open(Flow& flow, const Datagram& segment, const CaptureEvent& base);
  void release(Flow& flow, std::size_t most_held);
  void pass_on(Flow& flow, Datagram segment, const CaptureEvent& base);

  OnSegment on_segment_;
  std::map<SocketPair, Flow> flows_;
  std::size_t held_bytes_ = 0;
};

}  // namespace mbconform
