#include "reports/figures.h"

#include <fmt/format.h>

#include <cmath>

#include "core/base/hex.h"
#include "core/pdu/describe.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

constexpr double kBucketRatio = 1.02;

std::string object_text(int id, const std::string& value) {
  constexpr std::array kNamed{"vendor", "product code", "revision", "vendor URL", "product", "model", "application"};
  return fmt::format("{} {}", kNamed[static_cast<std::size_t>(id)], value);
}

}  // namespace

void LatencyHistogram::add(Duration latency) {
  const double microseconds = std::max(1000 * to_milliseconds(latency), 1.0);
  ++counts_[std::min(static_cast<std::size_t>(std::ceil(std::log(microseconds) / std::log(kBucketRatio))),
                     counts_.size() - 1)];
  ++total_;
  quickest_ = std::min(quickest_, latency);
  slowest_ = std::max(slowest_, latency);
}

Duration LatencyHistogram::percentile(double share) const {
  if (share == 0) return std::min(quickest_, slowest_);
  std::uint64_t seen = 0;
  std::size_t bucket = 0;
  while (bucket + 1 < counts_.size() &&
         static_cast<double>(seen += counts_[bucket]) < share * static_cast<double>(total_))
    ++bucket;
  return std::min(slowest_, std::chrono::round<Duration>(std::pow(kBucketRatio, bucket) * 1.0us));
}

CoverageMap::CoverageMap(std::span<const MapSpan> spans) {
  for (const MapSpan& span : spans) add(span);
}

void CoverageMap::add(const MapSpan& span) {
  std::vector<std::uint8_t>& table = tables_[index_of(span.table)];
  table.resize(kAddressSpace);
  const auto mark = static_cast<std::uint8_t>(static_cast<int>(span.coverage) + 1);
  std::span<std::uint8_t> cells = std::span{table}.subspan(span.range.first().value, span.range.count());
  // gcc vectorises a loop at -O2 only if it knows its length.
  for (constexpr std::size_t kBlock = 16; cells.size() >= kBlock; cells = cells.subspan(kBlock)) {
    for (std::uint8_t& cell : cells.first<kBlock>()) cell = std::max(cell, mark);
  }
  for (std::uint8_t& cell : cells) cell = std::max(cell, mark);
}

std::vector<MapSpan> CoverageMap::spans() const {
  std::vector<MapSpan> spans;
  for (const Table table : kWireTables) {
    const std::vector<std::uint8_t>& cells = tables_[index_of(table)];
    const auto address_of = [&](auto place) { return Address{static_cast<std::uint16_t>(place - cells.begin())}; };
    for (auto first = cells.begin(); first != cells.end();) {
      const auto end = std::find_if(first, cells.end(), [&](std::uint8_t cell) { return cell != *first; });
      if (*first != 0)
        spans.push_back({table, {address_of(first), address_of(end - 1)}, static_cast<Coverage>(*first - 1)});
      first = end;
    }
  }
  return spans;
}

void RunFigures::add(const Request& request, Bytes reply, std::optional<Duration> latency) {
  constexpr int kLastNamedObject = 6;
  if (latency) latencies_[request.function].add(*latency);
  if (!Answer::of(reply).is_served()) return;
  if (const auto table = facts_of(request.function).table) {
    if (const auto range = read_extent(request).value_or(Extent{}).range())
      coverage_.add({*table, *range, Coverage::kRead});
    if (const auto range = write_extent(request).value_or(Extent{}).range())
      coverage_.add({*table, *range, Coverage::kWritten});
  } else if (request.function == Function::kReportId && reply.size() > 2) {
    server_id_ = copy_of(reply.subspan(2));
  } else if (const Reply parsed = parse_reply(reply); const auto* body = std::get_if<Identification>(&parsed.body)) {
    for (Cursor objects{body->objects}; !objects.at_end();) {
      const IdObject object = next_id_object(objects);
      if (object.id <= kLastNamedObject && !object.value.empty())
        id_objects_.try_emplace(object.id, object.value.begin(), object.value.end());
    }
  }
}

void RunFigures::fill(RunRecord& run, const Profile& profile) const {
  CoverageMap map = coverage_;
  for (const Table table : kWireTables) {
    for (const AddressRange range :
         profile.may_support(read_function(table)) ? profile.present_runs(table) : std::vector<AddressRange>{})
      map.add({table, range, Coverage::kUntested});
  }
  run.map = map.spans();
  for (const auto& [function, histogram] : latencies_) {
    if (profile.spec(function).supported == Truth::kNo) continue;
    ResponseTimes& row = run.response_times.emplace_back(ResponseTimes{
        fmt::format("{} {}", code_text(code_of(function)), profile.spec(function).name), histogram.count()});
    std::transform(ResponseTimes::kShares.begin(), ResponseTimes::kShares.end(), row.latencies.begin(),
                   [&histogram](double share) { return histogram.percentile(share); });
  }
  for (const auto& [id, value] : id_objects_) run.identity.push_back(object_text(id, value));
  if (!server_id_.empty()) run.identity.push_back("server ID " + to_hex(server_id_));
}

std::optional<MapSpan> failed_span(const Request& request, std::optional<Cell> cell) {
  if (cell && cell->table != Table::kVariables)
    return MapSpan{cell->table, AddressRange{cell->address}, Coverage::kFailed};
  const auto table = facts_of(request.function).table;
  const auto extent = write_extent(request) ? write_extent(request) : read_extent(request);
  // A quantity that is wrong in itself says nothing of the addresses.
  if (!table || !extent || request.fit != Fit::kExact || extent->quantity > facts_of(request.function).max_quantity)
    return std::nullopt;
  const auto range = extent->range();
  return range ? std::optional{MapSpan{*table, *range, Coverage::kFailed}} : std::nullopt;
}

}  // namespace mbconform
