// Objections to diagnostics, vendor commands, files, queues and identification.

#include "core/model/objections.h"

namespace mbconform {
namespace {

bool is_legal_data(Action action, std::uint16_t data) {
  switch (action) {
    case Action::kRestart:
      return data == 0 || data == kRestartAndClearLog;
    case Action::kDelimiter:
      return low_byte(data) == 0;
    case Action::kStatistics:
      return data == kGetStatistics || data == kClearStatistics;
    default:
      return data == 0;
  }
}

Truth lacks_object(const IdentificationSpec& spec, std::uint8_t id) {
  if (spec.is_stated) return truth_of(spec.object(id) == nullptr);
  if (id <= kLastBasicObject) return Truth::kNo;
  return id > kLastRegularObject && id < kFirstPrivateObject ? Truth::kYes : Truth::kMaybe;
}

}  // namespace

void Objector::examine_call(const SubFunctionCall& call) {
  const SubFunction* sub = spec_.sub_function(call.code);
  const Truth supported = sub != nullptr ? sub->supported : Truth::kNo;
  object(Situation::kUnsupportedSubFunction, negation(supported));
  if (sub == nullptr || supported == Truth::kNo) return;
  if (sub->action == Action::kUnknown) return object(Situation::kUnknownFormat);
  if (sub->action == Action::kLoopback) return object(Situation::kLoopbackLength, truth_of(call.data.size() != 2));
  if (call.data.size() < 2) return object(Situation::kShortRequest);
  if (call.data.size() > 2) object(Situation::kLongRequest);
  const std::uint16_t data = word_at(call.data, 0);
  if (sub->data) {
    object(Situation::kOutOfRange, truth_of(!sub->data->contains(data)));
  } else {
    object(Situation::kSubFunctionData, truth_of(!is_legal_data(sub->action, data)));
  }
  if (sub->action == Action::kListenOnly) {
    decision.acts_in_silence = true;
    object(Situation::kListenOnly);
  }
}

void Objector::examine_files(const FileAccess& access) {
  constexpr std::size_t kUndisputedBytes = 0xF5;
  const bool is_read = request_.function == Function::kReadFile;
  std::size_t reply_bytes = 0;
  Cursor groups{access.groups};
  do {
    const FileGroup group = next_file_group(groups, request_.function);
    if (groups.ran_short()) return object(Situation::kByteCount);
    examine_file_group(group);
    reply_bytes += 2 + std::size_t{2} * group.length;
  } while (!groups.at_end());
  const std::size_t counted = is_read ? reply_bytes : access.groups.size();
  if (counted + 2 > kMaxPdu) {
    object(Situation::kFileOversize);
  } else if (counted > kUndisputedBytes) {
    object(Situation::kFileLarge);
  }
}

void Objector::examine_file_group(const FileGroup& group) {
  if (group.reference_type != kFileReferenceType) object(Situation::kFileReference);
  if (group.length == 0) object(Situation::kFileEmptyGroup);
  if (group.file == 0 || group.file > profile_.last_file || group.record >= kRecordsPerFile) {
    return object(Situation::kBadStart);
  }
  if (group.record + group.length > kRecordsPerFile) object(Situation::kBadEnd);
  if (!profile_.file_records) {
    object(Situation::kBadStart, Truth::kMaybe);
    // Where tables may be read-only, so may files.
    if (request_.function == Function::kWriteFile) object(Situation::kReadOnly, Truth::kMaybe);
    return;
  }
  const std::size_t first = (group.file - 1U) * std::size_t{kRecordsPerFile} + group.record;
  object(Situation::kBadStart, truth_of(first >= *profile_.file_records));
  object(Situation::kBadEnd, truth_of(first + group.length > *profile_.file_records));
}

void Objector::examine_fifo(Address pointer) {
  const Cell cell{Table::kHolding, pointer};
  if (!profile_.fifo_is_in_holding) {
    object(Situation::kBadStart, Truth::kMaybe);
    return object(Situation::kFifoLength, Truth::kMaybe);
  }
  examine_addresses(Table::kHolding, {pointer, 1}, Use::kRead);
  if (decision.is_certain(Situation::kBadStart)) return;
  const bool is_trusted = state_.is_complete || profile_.entry(cell).steadiness == Steadiness::kStable;
  const auto count = state_.get(profile_.stored(cell));
  if (is_trusted && count) {
    if (*count > kMaxFifoLength) return object(Situation::kFifoLength, Truth::kYes, cell);
    return examine_addresses(Table::kHolding, {pointer, static_cast<std::uint16_t>(*count + 1)}, Use::kRead);
  }
  object(Situation::kFifoLength, Truth::kMaybe);
  object(Situation::kBadEnd, Truth::kMaybe);
}

void Objector::examine_identification(const ReadIdentification& read) {
  const IdentificationSpec& spec = profile_.identification;
  if (read.mei_type != kIdentificationMei) return object(Situation::kMeiType);
  if (read.code == 0 || read.code > spec.last_code) return object(Situation::kIdCode);
  const Truth lacks = lacks_object(spec, read.object);
  if (read.code != kSingleObjectCode) {
    return object(Situation::kIdStreamObject, read.object > last_object_of(read.code) ? Truth::kYes : lacks);
  }
  const std::optional<std::uint8_t> conformity = spec.is_stated ? spec.conformity : state_.conformity;
  object(Situation::kIdSingleAccess, conformity ? truth_of((*conformity & kSingleAccessBit) == 0) : Truth::kMaybe);
  object(Situation::kIdObject, lacks);
}

}  // namespace mbconform
