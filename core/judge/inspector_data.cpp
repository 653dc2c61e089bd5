// The shape of every reply, and the data of reads and writes.

#include <fmt/format.h>

#include "core/base/overloaded.h"
#include "core/judge/inspector.h"
#include "core/model/secrets.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

std::pair<Severity, bool> gravity_of(const Finding& finding) { return {finding.severity, !finding.is_superficial}; }

// What a reading should have been, where the profile only advises it; nothing if it is as advised.
std::optional<std::string> advised_reading(const Entry& entry, std::uint16_t value) {
  if (entry.is_odd_time(value)) return "a low byte of 59 at most";
  if (!entry.should_read || entry.should_read->contains(entry.number(value))) return std::nullopt;
  return fmt::format("{} to {}", entry.should_read->low, entry.should_read->high);
}

// Does what Inspector::learn() would for each value, if it is plain that none can be wrong.
bool learn_at_once(DeviceState& belief, Cell first, const Entry& entry, std::span<const std::uint16_t> values) {
  if (entry.steadiness == Steadiness::kFixed || entry.reads || entry.masked_bits != 0) return false;
  if (entry.should_read || entry.is_time) return false;
  if (entry.steadiness == Steadiness::kStable && belief.contradicts(first, values)) return false;
  belief.set_run(first, values);
  return true;
}

}  // namespace

Finding Inspector::malformed(std::string_view part, std::string_view message, Severity severity, PduSpan wrong) const {
  const SubFunction* sub = called_sub_function(profile_, request_);
  const FunctionSpec& spec = profile_.spec(request_.function);
  return make_finding(Symptom{FindingKind::kMalformed, std::string{part}}.in(spec),
                      sub != nullptr ? sub->rule : spec.rule, fmt::format("{}: {}", describe(request_), message),
                      severity, wrong);
}

Finding Inspector::wrong_value(Cell cell, const Entry& entry, std::uint16_t raw, Rule rule,
                               std::string_view due) const {
  return make_finding({FindingKind::kWrongValue, fmt::format("{} {}", name_of(cell.table), entry.name)},
                      std::move(rule),
                      fmt::format("{}{} reads {}; expected {}", describe(cell),
                                  entry.name == name_of(cell.table) ? "" : ", " + entry.name + ",",
                                  value_text(profile_, belief_, entry, raw), due));
}

Inspector::Result Inspector::inspect_header() const {
  const auto finding = [&](FindingKind kind, std::string_view message, PduSpan wrong) {
    return make_finding({kind},
                        {"A reply repeats the request's function code; an exception adds 80h to it and carries "
                         "one code byte, nothing more.",
                         "Modbus Application Protocol V1.1b3, 4.1 and 7"},
                        fmt::format("{}: {}", describe(request_), message), Severity::kFail, wrong);
  };
  if (!is_same_function(reply_pdu_[0], request_pdu_[0])) {
    return finding(FindingKind::kWrongFunction, fmt::format("the reply has function code {}", code_text(reply_pdu_[0])),
                   {0, 1});
  }
  if ((reply_pdu_[0] & kExceptionBit) != 0 && reply_pdu_.size() != 2) {
    return finding(FindingKind::kMalformedException,
                   fmt::format("the exception has {} bytes after its function code", reply_pdu_.size() - 1),
                   {reply_pdu_.size() > 2 ? 2U : 0U});
  }
  return std::nullopt;
}

Inspector::Result Inspector::inspect_content() {
  if (const SubFunction* sub = called_sub_function(profile_, request_)) return inspect_call(*sub);
  const Layout layout = profile_.layout(request_.function);
  const Reply reply = parse_reply(reply_pdu_, layout);
  if (std::holds_alternative<Echo>(reply.body)) {
    constexpr std::size_t kUpToQuantity = 5;
    return inspect_echo(layout == Layout::kWriteMultiple ? kUpToQuantity : request_pdu_.size());
  }
  if (reply.fit != Fit::kExact) {
    return malformed("length", fmt::format("the reply's {} bytes are {} than its layout and byte count call for",
                                           reply_pdu_.size(), reply.fit == Fit::kShort ? "fewer" : "more"));
  }
  return std::visit(Overloaded{
                        [&](const CountedData& body) -> Result {
                          if (layout == Layout::kReportId) return inspect_server_id(body.data);
                          if (layout == Layout::kReadFile) return inspect_file_records(body.data);
                          const auto range = read_extent(request_).value_or(Extent{}).range();
                          const auto table = facts_of(request_.function).table;
                          return range && table ? inspect_items(*table, *range, body.data) : std::nullopt;
                        },
                        [&](const EventCounter& body) { return inspect_status(body); },
                        [&](const EventLog& body) { return inspect_log(body); },
                        [&](const FifoContents& body) { return inspect_fifo(body); },
                        [&](const Identification& body) { return inspect_identification(body); },
                        [](const auto&) -> Result { return std::nullopt; },
                    },
                    reply.body);
}

Inspector::Result Inspector::inspect_echo(std::size_t length) const {
  if (same_bytes(reply_pdu_, request_pdu_.first(length))) return std::nullopt;
  const Bytes due = request_pdu_.first(length);
  const auto same_before = static_cast<std::size_t>(
      std::mismatch(reply_pdu_.begin(), reply_pdu_.end(), due.begin(), due.end()).first - reply_pdu_.begin());
  const auto end =
      reply_pdu_.size() == length
          ? static_cast<std::size_t>(reply_pdu_.rend() -
                                     std::mismatch(reply_pdu_.rbegin(), reply_pdu_.rend(), due.rbegin()).first)
          : kMaxPdu;
  return malformed("echo",
                   length == request_pdu_.size() ? "the reply is not an exact copy of the request"
                                                 : "the reply is not the request's start and quantity",
                   Severity::kFail, {same_before, end});
}

Inspector::Result Inspector::inspect_items(Table table, AddressRange range, Bytes data) {
  const std::size_t due = bytes_for_items(table, range.count());
  if (data.size() != due) {
    return malformed("count", fmt::format("the reply has {} data bytes, not {}", data.size(), due), Severity::kFail,
                     {1, 2});
  }
  Result first_wrong;
  if (holds_bits(table) && range.count() % 8 != 0 && data.back() >> (range.count() % 8) != 0) {
    first_wrong =
        malformed("padding", fmt::format("the spare bits of the last byte, {:02X}, are not zero", data.back()),
                  Severity::kFail, span_of_item(table, range.count()));
    first_wrong->is_superficial = true;
  }
  std::array<std::uint16_t, items_in_bytes(Table::kCoils, 0xFF)> unpacked;  // All that a byte count can cover.
  unpack_items(table, data, std::span{unpacked}.first(range.count()));
  for (const Segment& segment : profile_.map(table).overlapping(range)) {
    const Entry& entry = profile_.entry(segment);
    const AddressRange part = segment.range.overlap(range).value_or(range);
    const auto values = std::span{unpacked}.subspan(range.offset_of(part.first()), part.count());
    if (learn_at_once(belief_, profile_.stored({table, part.first()}), entry, values)) continue;
    for (const Address address : part) {
      Result wrong = learn({table, address}, entry, values[part.offset_of(address)]);
      if (!wrong || (first_wrong && gravity_of(*wrong) <= gravity_of(*first_wrong))) continue;
      wrong->wrong = span_of_item(table, range.offset_of(address));
      wrong->cell = Cell{table, address};
      first_wrong = std::move(wrong);
    }
  }
  return first_wrong;
}

Inspector::Result Inspector::learn(Cell cell, const Entry& entry, std::uint16_t raw) {
  const std::uint16_t value = entry.significant(raw);
  const auto known = belief_.get(profile_.stored(cell));
  belief_.set(profile_.stored(cell), value);
  // Such a reading leaves no doubt about the device's state, so other requests can still be judged.
  const auto odd_reading = [&](std::string rule, std::string_view due) {
    Finding finding = wrong_value(cell, entry, raw, {std::move(rule), entry.source}, due);
    finding.is_superficial = true;
    return finding;
  };
  if (entry.steadiness == Steadiness::kFixed && entry.number(value) != entry.initial.value_or(0))
    return odd_reading("This address always reads the same, stated value.", std::to_string(entry.initial.value_or(0)));
  if (entry.reads && !entry.reads->contains(entry.number(value))) {
    return odd_reading("A reading lies within its stated range.",
                       fmt::format("{} to {}", entry.reads->low, entry.reads->high));
  }
  if (entry.steadiness != Steadiness::kStable || !known || known == value) {
    // This is only a warning: the factory or the front panel may set a value that a write could not.
    // An odd time is not even that if a request may have put it there.
    const bool may_be_written = entry.is_time && (known == value || belief_.has_been_sent_a_time);
    const auto advice = may_be_written ? std::nullopt : advised_reading(entry, value);
    if (!advice) return std::nullopt;
    Finding finding =
        wrong_value(cell, entry, raw, {"A reading should lie within its stated range.", entry.source}, *advice);
    return make_finding({FindingKind::kUnlikelyValue}, std::move(finding.rule), std::move(finding.message),
                        Severity::kWarn);
  }
  const auto written = write_extent(request_).value_or(Extent{}).range();
  if (written && written->contains(cell.address)) {
    return malformed("order", fmt::format("the reply does not show the new value of {}", describe(cell)),
                     profile_.spec(request_.function).writes_first ? Severity::kFail : Severity::kWarn);
  }
  return wrong_value(cell, entry, raw,
                     {"A value changes when a write to it is served, to the value written, and at no other time.",
                      "Application Protocol V1.1b3, 6; " + (entry.is_scratch ? "the scratch range" : entry.source)},
                     value_text(profile_, belief_, entry, *known));
}

}  // namespace mbconform
