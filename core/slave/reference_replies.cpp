// The reference slave's normal replies.

#include "core/slave/reference_slave.h"

namespace mbconform {

Pdu ReferenceSlave::normal_reply(Bytes pdu, const Request& request, Layout layout) {
  const auto reply = [&](const ReplyBody& body) { return encode(Reply{request.function, body}); };
  const auto counter = [&] { return EventCounter{value(profile_.program_busy), value(profile_.event_count)}; };
  switch (layout) {
    case Layout::kRead:
    case Layout::kReadWrite:
      return read_reply(request);
    case Layout::kWriteMultiple:
      return reply(Echo{std::get<WriteMultiple>(request.body).extent});
    case Layout::kExceptionStatus:
      return reply(
          ExceptionStatus{read_items(Table::kCoils, {profile_.exception_status_coils.value_or(Address{}), 8})[0]});
    case Layout::kSubFunction:
      return call_reply(pdu, request);
    case Layout::kEventCounter:
      return reply(counter());
    case Layout::kEventLog:
      return reply(EventLog{counter(), value(profile_.bus_messages), memory_.events});
    case Layout::kReportId:
      return reply(CountedData{memory_.server_id});
    case Layout::kReadFile:
    case Layout::kWriteFile:
      return access_files(request);
    case Layout::kReadFifo: {
      const Address pointer = std::get<ReadFifo>(request.body).pointer;
      const std::uint16_t length = value(Cell{Table::kHolding, pointer});
      return reply(FifoContents{length, read_items(Table::kHolding, {pointer.plus(1).value_or(pointer), length})});
    }
    case Layout::kIdentification:
      return identify(std::get<ReadIdentification>(request.body));
    case Layout::kOpaque:
    case Layout::kWriteSingle:
    case Layout::kMaskWrite:
      break;
  }
  return reply(Echo{request.body});
}

// The commonest reply is made in place, without encode()'s copy of its data.
Pdu ReferenceSlave::read_reply(const Request& request) {
  Pdu reply;
  reply.byte(code_of(request.function)).byte(0);
  append_read(reply, facts_of(request.function).table.value_or(Table::kHolding),
              read_extent(request).value_or(Extent{}));
  reply[1] = static_cast<std::uint8_t>(reply.size() - 2);
  return reply;
}

[[gnu::noinline]] Pdu ReferenceSlave::read_items(Table table, Extent extent) {
  Pdu data;
  append_read(data, table, extent);
  return data;
}

void ReferenceSlave::append_read(Pdu& out, Table table, Extent extent) {
  const std::size_t count = std::min<std::size_t>(extent.quantity, items_in_bytes(table, kMaxPdu - 2));
  // A slave that serves a read beyond FFFF goes on from 0.
  const auto cell_at = [&](std::size_t index) {
    return profile_.stored({table, Address{static_cast<std::uint16_t>(extent.start.value + index)}});
  };
  for (std::size_t index = 0; seed_ != 0 && index < count; ++index) {
    if (random_.one_in(3)) drift(cell_at(index), table);
  }
  const std::span<const std::uint16_t> values = memory_.cells.run(cell_at(0), count);
  if (values.size() == count) return append_items(out, table, values);
  for (std::size_t index = 0; index < count; ++index) {
    const std::uint16_t item = memory_.cells.get(cell_at(index)).value_or(0);
    holds_bits(table) ? out.bit(index, item != 0) : out.word(item);
  }
}

[[gnu::noinline]] void ReferenceSlave::drift(Cell cell, Table table) {
  const Entry& entry = profile_.entry(cell);
  if (entry.steadiness == Steadiness::kLive && !entry.is_key && !entry.initial) {
    memory_.cells.set(cell, starting_value(entry, table));
  }
}

[[gnu::noinline]] Pdu ReferenceSlave::call_reply(Bytes pdu, const Request& request) const {
  const SubFunction* sub = called_sub_function(profile_, request);
  Pdu reply{pdu};
  if (sub == nullptr) return reply;
  if (sub->action == Action::kShow) return reply.truncate(3).word(value(sub->shows));
  const bool gets = Cursor{std::get<SubFunctionCall>(request.body).data}.word() == kGetStatistics;
  if (sub->action == Action::kStatistics && gets) reply.word(kStatisticsBytes).fill(kStatisticsBytes, 0);
  return reply;
}

[[gnu::noinline]] Pdu ReferenceSlave::access_files(const Request& request) {
  std::vector<std::uint16_t>& records = memory_.file_records;
  Pdu answered;
  for (Cursor groups{std::get<FileAccess>(request.body).groups}; !groups.at_end();) {
    const FileGroup group = next_file_group(groups, request.function);
    const std::size_t first = (group.file - 1U) * std::size_t{kRecordsPerFile} + group.record;
    Pdu data;
    for (std::size_t index = 0; index < group.length && first + index < records.size(); ++index) {
      if (2 * index + 1 < group.data.size()) records[first + index] = word_at(group.data, index);
      data.word(records[first + index]);
    }
    append_file_records(answered, {.data = data});
  }
  if (request.function == Function::kWriteFile) return encode(request);
  return encode(Reply{request.function, CountedData{answered}});
}

[[gnu::noinline]] Pdu ReferenceSlave::identify(const ReadIdentification& read) const {
  constexpr std::size_t kRoomForObjects = kMaxPdu - 7;
  const IdentificationSpec& spec = profile_.identification;
  const bool is_single = read.code == kSingleObjectCode;
  const std::uint8_t last = is_single ? read.object : last_object_of(read.code);
  const bool restarts = !is_single && (spec.object(read.object) == nullptr || read.object > last);
  Identification reply{.mei_type = read.mei_type, .code = read.code, .conformity = spec.conformity};
  Pdu objects;
  for (const IdObjectSpec& object : spec.objects) {
    if ((!restarts && object.id < read.object) || object.id > last) continue;
    if (objects.size() + 2 + object.text.size() > kRoomForObjects) {
      reply.more_follows = kMoreFollows;
      reply.next_object = object.id;
      break;
    }
    Pdu text;
    for (const char character : object.text) text.byte(static_cast<std::uint8_t>(character));
    append_id_object(objects, {object.id, text});
    ++reply.object_count;
  }
  reply.objects = objects;
  return encode(Reply{Function::kIdentification, reply});
}

}  // namespace mbconform
