// The replies of diagnostics, the event log, function 11h, files and queues.

#include <fmt/format.h>

#include "core/judge/inspector.h"

namespace mbconform {
namespace {

// "00, 80-BF".
std::string values_text(const std::bitset<256>& values) {
  std::string text;
  for (std::size_t value = 0; value < values.size(); ++value) {
    const bool follows = value > 0 && values[value - 1];
    if (!values[value] || (follows && value < 0xFF && values[value + 1])) continue;
    text += fmt::format("{}{:02X}", follows ? "-" : (text.empty() ? "" : ", "), value);
  }
  return text;
}

bool is_event(std::uint8_t event) {
  return (event & (kReceiveEvent | kSendEvent)) != 0 || event == kRestartEvent || event == kListenOnlyEvent;
}

// With the byte's index.
std::optional<std::pair<Severity, std::size_t>> worst_mismatch(const std::vector<ServerIdByte>& layout, Bytes data) {
  std::optional<std::pair<Severity, std::size_t>> worst;
  for (std::size_t index = 0; index < data.size(); ++index) {
    if (layout[index].allowed[data[index]]) continue;
    if (!layout[index].is_advice) return std::pair{Severity::kFail, index};
    worst = {Severity::kWarn, index};
  }
  return worst;
}

}  // namespace

Inspector::Result Inspector::inspect_call(const SubFunction& sub) {
  constexpr std::size_t kHeader = 3;
  Cursor data{request_pdu_.subspan(kHeader)};
  const bool gets_statistics = sub.action == Action::kStatistics && data.word() == kGetStatistics;
  if (sub.action != Action::kShow && !gets_statistics) return inspect_echo(request_pdu_.size());

  Pdu start{request_pdu_.first(gets_statistics ? kHeader + 2 : kHeader)};
  if (gets_statistics) start.word(kStatisticsBytes);
  const std::size_t length = start.size() + (gets_statistics ? kStatisticsBytes : 2);
  if (reply_pdu_.size() != length) {
    return malformed("length", fmt::format("the reply has {} bytes, not {}", reply_pdu_.size(), length));
  }
  if (!same_bytes(reply_pdu_.first(start.size()), start)) {
    return malformed("echo", "the fields before the reply's data are wrong");
  }
  for (const auto& [number, listed] : sub.words) {
    const int value = gets_statistics ? word_at(reply_pdu_.subspan(start.size()), number) : listed.front().low;
    if (std::any_of(listed.begin(), listed.end(), [&](ValueRange range) { return range.contains(value); })) continue;
    // A later model may have more kinds of node than the guide lists.
    return malformed("word",
                     fmt::format("word {} of the statistics is {}, which the manual does not list", number, value),
                     Severity::kWarn, {start.size() + 2 * number, start.size() + 2 * number + 2});
  }
  if (!sub.shows) return std::nullopt;
  return learn(*sub.shows, profile_.entry(*sub.shows), word_at(reply_pdu_.subspan(kHeader), 0));
}

Inspector::Result Inspector::inspect_status(EventCounter counter) const {
  if (counter.status == 0 || counter.status == 0xFFFF) return std::nullopt;
  return malformed("status", fmt::format("the status word is {:04X}, not 0000 or FFFF", counter.status));
}

Inspector::Result Inspector::inspect_log(const EventLog& log) const {
  if (log.events.size() > kMaxEvents) {
    return malformed("events", fmt::format("the log has {} events; the most is {}", log.events.size(), kMaxEvents));
  }
  if (auto finding = inspect_status(log.counter)) return finding;
  const auto odd = std::find_if_not(log.events.begin(), log.events.end(), is_event);
  if (odd == log.events.end()) return std::nullopt;
  // Both documents print 20 for entering listen-only mode, against their own layouts.
  return malformed("event", fmt::format("{:02X} is none of the four kinds of event", *odd),
                   *odd == kInListenOnlyBit ? Severity::kWarn : Severity::kFail);
}

// Of the layouts of that length, the one that suits the data best counts.
Inspector::Result Inspector::inspect_server_id(Bytes data) const {
  const auto& layouts = profile_.server_id.layouts;
  if (layouts.empty()) return std::nullopt;
  std::optional<std::pair<Severity, std::size_t>> mildest;
  const std::vector<ServerIdByte>* best = nullptr;
  for (const std::vector<ServerIdByte>& layout : layouts) {
    if (layout.size() != data.size()) continue;
    const auto mismatch = worst_mismatch(layout, data);
    if (!mismatch) return std::nullopt;
    if (mildest && mismatch->first >= mildest->first) continue;
    mildest = mismatch;
    best = &layout;
  }
  if (!mildest)
    return malformed("count", fmt::format("the byte count is {}, not {}", data.size(), layouts.front().size()));
  const auto [severity, index] = *mildest;
  return malformed("byte",
                   fmt::format("data byte {} is {:02X}; beside the others, it can be {}", index + 1, data[index],
                               values_text((*best)[index].allowed)),
                   severity, {2 + index, 3 + index});
}

Inspector::Result Inspector::inspect_file_records(Bytes data) const {
  Cursor answered{data};
  for (Cursor asked{std::get<FileAccess>(request_.body).groups}; !asked.at_end();) {
    const FileGroup group = next_file_group(asked, request_.function);
    const FileRecords records = next_file_records(answered);
    if (answered.ran_short() || records.reference_type != kFileReferenceType ||
        records.data.size() != std::size_t{2} * group.length) {
      return malformed("group", fmt::format("the group for file {} should have length {} and reference type 06",
                                            group.file, 1 + 2 * group.length));
    }
  }
  return answered.at_end() ? Result{} : malformed("group", "the reply has more groups than the request");
}

Inspector::Result Inspector::inspect_fifo(const FifoContents& fifo) {
  if (fifo.count > kMaxFifoLength || fifo.data.size() != std::size_t{2} * fifo.count) {
    return malformed("count", fmt::format("the queue count is {} with {} data bytes; it may be at most {}, with two "
                                          "bytes each",
                                          fifo.count, fifo.data.size(), kMaxFifoLength));
  }
  const auto range = AddressRange::make(std::get<ReadFifo>(request_.body).pointer, fifo.count + 1U);
  if (!profile_.fifo_is_in_holding || !range) return std::nullopt;
  return inspect_items(Table::kHolding, *range, reply_pdu_.subspan(3));
}

}  // namespace mbconform
