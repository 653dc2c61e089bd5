#include <fmt/format.h>

#include <map>

#include "core/base/hex.h"
#include "core/framing/mbap.h"
#include "core/pdu/function.h"
#include "reports/html/parts.h"
#include "reports/text.h"

namespace mbconform {
namespace {

struct FieldSize {
  std::string_view name;
  std::size_t size;
};
using FieldSizes = std::vector<FieldSize>;

// What follows the function code, as far as it is fixed.
FieldSizes fixed_fields(std::uint8_t function, bool is_reply) {
  using enum Layout;
  const FieldSizes extent{{"start", 2}, {"quantity", 2}};
  const FieldSizes count{{"count", 1}};
  const FieldSizes single{{"address", 2}, {"value", 2}};
  const FieldSizes masks{{"address", 2}, {"AND", 2}, {"OR", 2}};
  const FieldSizes call{{"sub-function", 2}};
  const std::map<Layout, std::array<FieldSizes, 2>> layouts{
      {kRead, {extent, count}},
      {kWriteSingle, {single, single}},
      {kWriteMultiple, {FieldSizes{extent[0], extent[1], count[0]}, extent}},
      {kSubFunction, {call, call}},
      {kExceptionStatus, {FieldSizes{}, FieldSizes{{"status", 1}}}},
      {kEventCounter, {FieldSizes{}, FieldSizes{{"status", 2}, {"events", 2}}}},
      {kEventLog, {FieldSizes{}, FieldSizes{count[0], {"status", 2}, {"events", 2}, {"messages", 2}}}},
      {kReportId, {FieldSizes{}, count}},
      {kReadFile, {FieldSizes{count[0], {"type", 1}, {"file", 2}, {"record", 2}, {"length", 2}}, count}},
      {kWriteFile, {count, count}},
      {kMaskWrite, {masks, masks}},
      {kReadWrite, {FieldSizes{{"read start", 2}, extent[1], {"write start", 2}, extent[1], count[0]}, count}},
      {kReadFifo, {FieldSizes{single[0]}, FieldSizes{{"count", 2}, {"length", 2}}}},
      {kIdentification,
       {FieldSizes{{"MEI", 1}, {"code", 1}, {"object", 1}},
        FieldSizes{{"MEI", 1}, {"code", 1}, {"level", 1}, {"more", 1}, {"next", 1}, {"objects", 1}}}}};
  if (is_reply && (function & kExceptionBit) != 0) return {{"exception", 1}};
  const auto found = layouts.find(facts_of(Function{function}).layout);
  return found != layouts.end() ? found->second[is_reply ? 1 : 0] : FieldSizes{};
}

// Nothing if it is not a colon, pairs of digits and an ending.
std::optional<RecordedBytes> from_ascii(const RecordedBytes& text) {
  if (text.size() < 5 || text.size() % 2 == 0 || text[0] != kAsciiStart ||
      text[text.size() - 2].value_or(kCarriageReturn) != kCarriageReturn)
    return std::nullopt;
  RecordedBytes bytes;
  for (std::size_t at = 1; at + 2 < text.size(); at += 2) {
    const std::string digits{static_cast<char>(text[at].value_or('*')), static_cast<char>(text[at + 1].value_or('*'))};
    const ByteString byte = from_hex(digits).value_or(ByteString{});
    if (byte.empty() && digits != "**") return std::nullopt;
    bytes.push_back(byte.empty() ? std::nullopt : std::optional{byte[0]});
  }
  return bytes;
}

FieldSizes fields_in(const RecordedBytes& bytes, Mode mode, bool is_reply) {
  const std::size_t header = mode == Mode::kTcp ? kMbapBeforeUnit : 0;
  const FieldSize checksum =
      std::array<FieldSize, 3>{{{"CRC", 2}, {"LRC", 1}, {"", 0}}}[static_cast<std::size_t>(mode)];
  if (bytes.size() < header + 2 + checksum.size) return {{"bytes", bytes.size()}};
  FieldSizes fields = header > 0 ? FieldSizes{{"transaction", 2}, {"protocol", 2}, {"length", 2}} : FieldSizes{};
  fields.insert(fields.end(), {{"unit", 1}, {"function", 1}});
  std::size_t left = bytes.size() - header - 2 - checksum.size;
  for (const FieldSize& field : fixed_fields(bytes[header + 1].value_or(0), is_reply)) {
    fields.push_back({field.name, std::min(field.size, left)});
    left -= fields.back().size;
  }
  fields.insert(fields.end(), {{"data", left}, checksum});
  return fields;
}

std::string frame_html(const RecordedBytes& wire, Mode mode, bool is_reply, FrameSpan wrong) {
  const std::optional<RecordedBytes> bytes = mode == Mode::kAscii ? from_ascii(wire) : wire;
  if (wire.empty()) return "";
  std::string html = mode == Mode::kAscii ? fmt::format("<code>{}</code>", escaped(wire_text(wire, mode))) : "";
  if (!bytes) return html;
  const std::size_t unit_at = mode == Mode::kTcp ? kMbapBeforeUnit : 0;
  const auto is_wrong = [&](std::size_t at) {
    return at >= unit_at ? at - unit_at >= wrong.first && at - unit_at < wrong.end
                         : wrong.first == 0 && wrong.end >= bytes->size();
  };
  html += R"(<div class="frame">)";
  std::size_t at = 0;
  for (const FieldSize& field : fields_in(*bytes, mode, is_reply)) {
    if (field.size == 0) continue;
    html += "<span><code>";
    for (const std::size_t end = at + field.size; at < end; ++at) {
      const std::string digits = hex_text({(*bytes)[at]});
      html += (is_wrong(at) ? "<mark>" + digits + "</mark>" : digits) + (at + 1 < end ? " " : "");
    }
    html += fmt::format("</code><small>{}</small></span> ", field.name);
  }
  return html + "</div>";
}

}  // namespace

std::string exchange_html(const ExchangeRecord& exchange, Mode mode) {
  return fmt::format(
      R"(<dl class="exchange"><dt>Sent</dt><dd>{}{}</dd><dt>Expected</dt><dd>{}</dd><dt>Received</dt><dd>{}{}{}</dd></dl>)",
      frame_html(exchange.sent, mode, false, {}), escaped(exchange.sent_meaning), escaped(exchange.expected),
      frame_html(exchange.received, mode, true, exchange.wrong), escaped(exchange.received_meaning),
      exchange.latency ? ", after " + duration_text(*exchange.latency) : "");
}

}  // namespace mbconform
