#include "core/pdu/reply.h"

#include "core/base/overloaded.h"
#include "core/pdu/request_parser.h"

namespace mbconform {
namespace {

// Converts to what `make` returns, which is then made where it belongs. A copy would wait for the stores that made it.
template <class Make>
struct InPlace {
  Make make;
  explicit operator Echo() const { return make(); }
};
template <class Make>
InPlace(Make) -> InPlace<Make>;

// Parses the fields that a count covers; a count that is too small for them leaves `outer` short.
template <class Parse>
ReplyBody take_counted(Cursor& outer, std::size_t count, Parse parse) {
  Cursor inner{outer.take(count)};
  const ReplyBody body = parse(inner);
  if (inner.ran_short()) outer.take(kAddressSpace);
  return body;
}

ReplyBody take_reply_body(Cursor& in, Layout layout) {
  switch (layout) {
    case Layout::kRead:
    case Layout::kReadWrite:
    case Layout::kReportId:
    case Layout::kReadFile:
      return CountedData{in.take(in.byte())};
    case Layout::kExceptionStatus:
      return ExceptionStatus{in.byte()};
    case Layout::kEventCounter:
      return EventCounter{in.word(), in.word()};
    case Layout::kEventLog:
      return take_counted(in, in.byte(),
                          [](Cursor& log) { return EventLog{{log.word(), log.word()}, log.word(), log.take_rest()}; });
    case Layout::kReadFifo:
      return take_counted(in, in.word(), [](Cursor& queue) { return FifoContents{queue.word(), queue.take_rest()}; });
    case Layout::kIdentification:
      return Identification{in.byte(), in.byte(), in.byte(), in.byte(), in.byte(), in.byte(), in.take_rest()};
    case Layout::kOpaque:
    case Layout::kWriteSingle:
    case Layout::kWriteMultiple:
    case Layout::kSubFunction:
    case Layout::kWriteFile:
    case Layout::kMaskWrite:
      break;
  }
  return ReplyBody{std::in_place_type<Echo>, InPlace{[&] {
                     return Echo{take_request_body(in, layout == Layout::kWriteMultiple ? Layout::kRead : layout)};
                   }}};
}

}  // namespace

[[gnu::flatten]] Reply parse_reply(Bytes pdu, Layout layout) {
  Cursor in{pdu};
  const std::uint8_t code = in.byte();
  const auto function = static_cast<Function>(code & ~kExceptionBit);
  if ((code & kExceptionBit) != 0) return {function, Refusal{static_cast<ExceptionCode>(in.byte())}, fit_of(in)};
  return {function, take_reply_body(in, layout), fit_of(in)};
}

Pdu encode(const Reply& reply) {
  Pdu out;
  out.byte(code_of(reply.function));
  std::visit(Overloaded{
                 [&](const Refusal& body) {
                   out[0] |= kExceptionBit;
                   out.byte(static_cast<std::uint8_t>(body.code));
                 },
                 [&](const CountedData& body) { out.byte(body.data.size()).append(body.data); },
                 [&](const ExceptionStatus& body) { out.byte(body.bits); },
                 [&](const EventCounter& body) { out.word(body.status).word(body.event_count); },
                 [&](const EventLog& body) {
                   out.byte(6 + body.events.size()).word(body.counter.status).word(body.counter.event_count);
                   out.word(body.message_count).append(body.events);
                 },
                 [&](const FifoContents& body) { out.word(2 + body.data.size()).word(body.count).append(body.data); },
                 [&](const Identification& body) {
                   out.byte(body.mei_type).byte(body.code).byte(body.conformity).byte(body.more_follows);
                   out.byte(body.next_object).byte(body.object_count).append(body.objects);
                 },
                 [&](const Echo& echo) { out = encode(Request{reply.function, echo.body}); },
             },
             reply.body);
  return out;
}

IdObject next_id_object(Cursor& objects) { return {objects.byte(), objects.take(objects.byte())}; }

void append_id_object(Pdu& objects, IdObject object) {
  objects.byte(object.id).byte(object.value.size()).append(object.value);
}

FileRecords next_file_records(Cursor& groups) {
  Cursor group{groups.take(groups.byte())};
  return {group.byte(), group.take_rest()};
}

void append_file_records(Pdu& groups, FileRecords records) {
  groups.byte(1 + records.data.size()).byte(records.reference_type).append(records.data);
}

}  // namespace mbconform
