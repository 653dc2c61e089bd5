#pragma once

#include <map>

#include "core/judge/finding.h"
#include "core/model/profile.h"
#include "core/pdu/request.h"
#include "reports/record.h"

namespace mbconform {

// What is gathered exchange by exchange for a record, in constant memory.

// Latencies to within 2%.
class LatencyHistogram {
 public:
  void add(Duration latency);
  [[nodiscard]] std::uint64_t count() const { return total_; }
  [[nodiscard]] Duration percentile(double share) const;

 private:
  std::array<std::uint64_t, 1100> counts_{};
  std::uint64_t total_ = 0;
  Duration quickest_ = Duration::max();
  Duration slowest_{};
};

// The most that has happened to each address.
class CoverageMap {
 public:
  explicit CoverageMap(std::span<const MapSpan> spans = {});
  void add(const MapSpan& span);
  [[nodiscard]] std::vector<MapSpan> spans() const;

 private:
  // Each is its Coverage plus one, or 0 for an address that is not known to exist. Empty until the table is used.
  std::array<std::vector<std::uint8_t>, kTableCount> tables_;
};

class RunFigures {
 public:
  // For a reply that was right.
  void add(const Request& request, Bytes reply, std::optional<Duration> latency);
  void add_failure(const MapSpan& span) { coverage_.add(span); }
  // Sets the record's map, response times and identity.
  void fill(RunRecord& run, const Profile& profile) const;

  [[nodiscard]] const std::map<Function, LatencyHistogram>& latencies() const { return latencies_; }
  [[nodiscard]] const std::map<int, std::string>& id_objects() const { return id_objects_; }
  [[nodiscard]] const ByteString& server_id() const { return server_id_; }

 private:
  CoverageMap coverage_;
  std::map<Function, LatencyHistogram> latencies_;
  std::map<int, std::string> id_objects_;
  ByteString server_id_;
};

constexpr FrameSpan in_its_frame(PduSpan span, std::size_t pdu_size = kMaxPdu) {
  return {1 + span.first, 1 + std::min(span.end, pdu_size)};
}

// The addresses that a request is about; just `cell`, if that is known to be the one at fault.
std::optional<MapSpan> failed_span(const Request& request, std::optional<Cell> cell);

}  // namespace mbconform
