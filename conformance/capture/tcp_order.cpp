#include "conformance/capture/tcp_order.h"

#include "conformance/capture/frame_stream.h"
#include "core/framing/mbap.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostFlows = 10'000;
constexpr std::size_t kMostHeldSegments = 64;
constexpr std::size_t kMostHeldBytes = std::size_t{4} << 20U;
constexpr Duration kLongestHold = 5s;  // Beyond a few retransmission timeouts, the recorder has lost the segment.
constexpr std::uint32_t kWindow = 0x10000;

// Sequence numbers wrap around.
bool is_ahead(std::uint32_t number, std::optional<std::uint32_t> of, std::uint32_t by_less_than) {
  return of && number != *of && number - *of < by_less_than;
}

std::size_t weight_of(const KeptDatagram& kept) { return sizeof kept + kept.bytes.size(); }

}  // namespace

bool TcpOrder::Flow::is_early(const Datagram& segment) {
  // Generated captures may have any acknowledgement numbers, so only a near one counts.
  constexpr std::uint32_t kNear = 2 * kMaxMbapFrame;
  const Direction& own = of(segment);
  return is_ahead(segment.sequence, own.next, kWindow) ||
         (!own.next && is_ahead(segment.sequence, own.awaited, kNear)) ||
         (segment.acknowledged && is_ahead(*segment.acknowledged, against(segment).next, kNear));
}

void TcpOrder::add(const Datagram& segment, const CaptureEvent& base) {
  if (segment.payload.empty() && !segment.opens) return;
  if (flows_.size() == kMostFlows) finish();
  Flow& flow = flows_[segment.ends()];
  if (segment.opens) return open(flow, segment, base);
  if (!flow.held.empty() && base.time > flow.held.front().base.time.value_or(0s) + kLongestHold) release(flow, 0);
  if (flow.held.empty() && !flow.is_early(segment)) return pass_on(flow, segment, base);
  held_bytes_ += weight_of(flow.held.emplace_back(segment, base));
  release(flow, held_bytes_ > kMostHeldBytes ? 0 : kMostHeldSegments);
}

void TcpOrder::finish() {
  for (auto& [ends, flow] : flows_) release(flow, 0);
  flows_.clear();
}

void TcpOrder::open(Flow& flow, const Datagram& segment, const CaptureEvent& base) {
  const auto earlier = flow.of(segment).opening;
  // A second interface has seen the same packet.
  if (earlier && earlier->first == segment.sequence && earlier->second != segment.interface) return;
  release(flow, 0);
  if (!segment.acknowledged) flow.against(segment) = {};
  flow.of(segment) = {.next = segment.sequence + 1, .opening = std::pair{segment.sequence, segment.interface}};
  on_segment_(segment, base);
}

void TcpOrder::release(Flow& flow, std::size_t most_held) {
  while (!flow.held.empty()) {
    const Datagram& first = flow.held.front().header;
    // The other direction's segments keep their place, unless the first one has acknowledged them.
    const auto is_due = [&](const KeptDatagram& kept) {
      const Datagram& segment = kept.header;
      return !flow.is_early(segment) &&
             (segment.from == first.from ||
              (first.acknowledged && is_ahead(*first.acknowledged, segment.sequence, kWindow)));
    };
    auto next = std::find_if(flow.held.begin(), flow.held.end(), is_due);
    if (next == flow.held.end() && flow.held.size() <= most_held) return;
    if (next == flow.held.end()) {
      // The hole stays, and what is nearest to it goes first.
      next = flow.held.begin();
      for (auto other = next; other != flow.held.end(); ++other) {
        if (other->header.from == first.from && is_ahead(next->header.sequence, other->header.sequence, kWindow))
          next = other;
      }
    }
    const KeptDatagram kept = std::move(*next);
    flow.held.erase(next);
    held_bytes_ -= weight_of(kept);
    pass_on(flow, kept.datagram(), kept.base);
  }
}

void TcpOrder::pass_on(Flow& flow, Datagram segment, const CaptureEvent& base) {
  Direction& direction = flow.of(segment);
  const Bytes whole = segment.payload;
  const std::uint32_t behind = direction.next.value_or(segment.sequence) - segment.sequence;
  // Generated captures may never advance the sequence number.
  const bool stands_still =
      behind > 0 && segment.sequence == direction.last &&
      (segment.sequence == 0 ||
       (whole.size() >= direction.last_size ? crc16(whole.first(direction.last_size)) != direction.last_crc
                                            : !pdu_of_whole(Mode::kTcp, whole).empty()));
  if (!stands_still && behind < kWindow) {
    if (behind >= whole.size()) return;
    segment.payload = whole.subspan(behind);
  }
  segment.follows_a_gap = !stands_still && behind >= kWindow;
  direction.next = segment.sequence + static_cast<std::uint32_t>(whole.size());
  direction.last = segment.sequence;
  direction.last_size = whole.size();
  direction.last_crc = crc16(whole);
  flow.against(segment).awaited = segment.acknowledged;
  on_segment_(segment, base);
}

}  // namespace mbconform
