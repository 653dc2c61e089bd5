#include "conformance/fuzzing/request_maker.h"

#include "conformance/fuzzing/sequence.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

constexpr auto kTellingWords = std::to_array<std::uint16_t>(
    {0, 0, 1, 1, 2, 0x7F, 0x80, 0xFF, 0x100, 0x101, 0x7FFF, 0x8000, 0xFF00, 0xFFFE, 0xFFFF});

std::uint16_t near(int value, Random& random) { return static_cast<std::uint16_t>(value + random.between(-1, 1)); }

Table table_or_holding(Function function) { return facts_of(function).table.value_or(Table::kHolding); }

}  // namespace

RequestMaker::RequestMaker(const Profile& profile, const std::vector<Assignment>& passwords) : profile_{profile} {
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    if (!profile.may_support(function) || profile.layout(function) == Layout::kOpaque) continue;
    functions_.insert(functions_.end(), profile.spec(function).supported == Truth::kYes ? 4 : 1, function);
  }
  if (functions_.empty()) functions_.push_back(Function::kReadHolding);
  for (const Table table : kWireTables) {
    runs_[index_of(table)] = profile.present_runs(table);
    for (const Segment& segment : profile.map(table).segments()) {
      const Entry& entry = profile.entry(segment);
      if (!entry.is_present()) continue;
      present_[index_of(table)].push_back(segment.range);
      if (entry.is_writable() && entry.level.value_or(Level::kNever) != Level::kNever)
        writable_[index_of(table)].push_back(segment.range);
      if (profile.is_login({table, segment.range.first()})) logins_.push_back({table, segment.range.first()});
    }
  }
  for (const Assignment& password : passwords) passwords_.push_back(password.value);
}

Function RequestMaker::any_function(Random& random) const {
  if (!random.one_in(10)) return random.pick(functions_);
  // Mostly codes that have a meaning, which the device may lack.
  return static_cast<Function>(random.one_in(3) ? low_byte(any_word(random))
                                                : 1 + random.below(code_of(Function::kReadFifo)));
}

std::uint16_t RequestMaker::any_word(Random& random) const {
  if (!constants_.empty() && !random.one_in(3))
    return random.one_in(4) ? near(random.pick(constants_), random) : random.pick(constants_);
  return random.one_in(2) ? random.pick(kTellingWords) : random.word();
}

Address RequestMaker::address(Table table, bool to_write, Random& random) const {
  const bool aims_at_writable = to_write && !writable_[index_of(table)].empty() && !random.one_in(6);
  const std::vector<AddressRange>& ranges = (aims_at_writable ? writable_ : present_)[index_of(table)];
  if (ranges.empty() || random.one_in(constants_.empty() ? 10 : 3)) return Address{any_word(random)};
  const AddressRange range = random.pick(ranges);
  switch (random.below(10)) {
    case 0:
      return Address{near(range.first().value, random)};
    case 1:
      return Address{near(range.last().value, random)};
    case 2: {  // The same address, to a device that drops a bit.
      const Address present = range.at(random.below(range.count()));
      return Address{static_cast<std::uint16_t>(present.value ^ 1U << random.between(6, 15))};
    }
    case 3:  // Firmware often compares an index, not an address.
      return range.at(any_word(random));
    default:
      return range.at(random.below(range.count()));
  }
}

Extent RequestMaker::extent(Table table, bool to_write, std::uint16_t limit, Random& random) const {
  const Address start = address(table, to_write, random);
  const auto& runs = runs_[index_of(table)];
  const auto run = std::find_if(runs.begin(), runs.end(), [&](AddressRange one) { return one.contains(start); });
  const int to_the_end = run == runs.end() ? 1 : run->last().value - start.value + 1;
  switch (random.below(12)) {
    case 0:
      return {start, near(limit, random)};
    case 1:
      return {start, near(std::min<int>(to_the_end, limit), random)};
    case 2:
      return {start, static_cast<std::uint16_t>(random.between(1, std::max<int>(limit, 1)))};
    case 3:
    case 4:
      return {start, any_word(random)};
    default:
      return {start, static_cast<std::uint16_t>(random.between(
                         1, std::clamp<int>(std::min<int>(to_the_end, limit), 1, holds_bits(table) ? 20 : 4)))};
  }
}

std::uint16_t RequestMaker::value(Cell cell, Random& random) const {
  if (holds_bits(cell.table)) return random.one_in(2) ? 1 : 0;
  const Entry& entry = profile_.entry(cell);
  if (entry.is_secret && !passwords_.empty() && !random.one_in(4)) return random.pick(passwords_);
  if (entry.masked_bits != 0 && !random.one_in(4)) return random.word() & entry.data_for(0xFFFF);
  if ((!entry.min && !entry.max) || random.one_in(3)) return any_word(random);
  const ValueRange bounds = entry.fixed_bounds();
  if (random.one_in(2)) return near(random.one_in(2) ? bounds.low : bounds.high, random);
  return static_cast<std::uint16_t>(random.between(bounds.low, std::min(bounds.high, bounds.low + 2000)));
}

Pdu RequestMaker::block_write(Function function, Random& random) const {
  const Table table = table_or_holding(function);
  const FunctionSpec& spec = profile_.spec(function);
  const bool also_reads = function == Function::kReadWrite;
  const Extent written = extent(table, true, also_reads ? spec.write_limit : spec.limit, random);
  Pdu data;
  // A quantity that no frame can hold comes with a little data.
  const std::size_t count = bytes_for_items(table, written.quantity) <= 0xFA ? written.quantity : 1;
  for (std::size_t index = 0; index < count; ++index) {
    const std::uint16_t item = value({table, Address{static_cast<std::uint16_t>(written.start.value + index)}}, random);
    holds_bits(table) ? data.bit(index, item != 0) : data.word(item);
  }
  const WriteMultiple write{written, static_cast<std::uint8_t>(data.size()), data};
  if (!also_reads) return encode(Request{function, write});
  return encode(
      Request{function, ReadWrite{random.one_in(3) ? written : extent(table, false, spec.limit, random), write}});
}

Pdu RequestMaker::call(Function function, Random& random) const {
  const std::vector<SubFunction>& subs = profile_.spec(function).sub_functions;
  if (subs.empty() || random.one_in(8)) {
    const std::uint16_t data = any_word(random);
    return sub_function_request(function, any_word(random), data);
  }
  const SubFunction* sub = &random.pick(subs);
  for (int tries = 0; tries < 8 && sub->supported == Truth::kNo; ++tries) sub = &random.pick(subs);
  if (sub->action == Action::kLoopback) {
    return sub_function_request(function, sub->code, any_word(random))
        .fill(random.one_in(4) ? random.below(kMaxPdu) : 0, 0x55)
        .truncate(kMaxPdu);
  }
  const ValueRange data = sub->data.value_or(ValueRange{});
  if (random.one_in(4))
    return sub_function_request(function, sub->code, random.one_in(2) ? any_word(random) : near(data.high, random));
  return sub_function_request(function, sub->code, static_cast<std::uint16_t>(random.between(data.low, data.high)));
}

Pdu RequestMaker::file_access(Function function, Random& random) const {
  const auto mostly = [&](int low, int high) {
    return random.one_in(6) ? any_word(random) : static_cast<std::uint16_t>(random.between(low, high));
  };
  Pdu groups;
  for (int left = random.between(1, 3); left > 0; --left) {
    FileGroup group{low_byte(mostly(kFileReferenceType, kFileReferenceType)), mostly(1, 2), mostly(0, 20),
                    mostly(1, 6)};
    const Pdu data =
        Pdu{}.fill(function == Function::kWriteFile ? std::size_t{2} * std::min<std::uint16_t>(group.length, 30) : 0,
                   low_byte(random.word()));
    group.data = data;
    append_file_group(groups, group);
  }
  return encode(Request{function, FileAccess{groups}});
}

Pdu RequestMaker::fresh(Random& random) const {
  if (!logins_.empty() && !passwords_.empty() && random.one_in(6)) {
    const std::uint16_t password = random.pick(passwords_);
    return write_request(Function::kWriteRegister, random.pick(logins_).address, password);
  }
  const Function function = any_function(random);
  const Table table = table_or_holding(function);
  const auto small = [&](int high) {
    return low_byte(random.one_in(4) ? any_word(random) : static_cast<unsigned>(random.between(0, high)));
  };
  switch (profile_.layout(function)) {
    case Layout::kRead:
      return read_request(table, extent(table, false, profile_.spec(function).limit, random));
    case Layout::kWriteSingle: {
      const Address target = address(table, true, random);
      return write_request(function, target, value({table, target}, random));
    }
    case Layout::kWriteMultiple:
    case Layout::kReadWrite:
      return block_write(function, random);
    case Layout::kMaskWrite:
      return encode(Request{function, MaskWrite{address(table, true, random), any_word(random), any_word(random)}});
    case Layout::kSubFunction:
      return call(function, random);
    case Layout::kReadFile:
    case Layout::kWriteFile:
      return file_access(function, random);
    case Layout::kReadFifo:
      return encode(Request{function, ReadFifo{address(table, false, random)}});
    case Layout::kIdentification:
      return encode(Request{function, ReadIdentification{.code = small(4), .object = small(6)}});
    case Layout::kOpaque:
      return bare_request(function).fill(random.below(7), 0);
    case Layout::kExceptionStatus:
    case Layout::kEventCounter:
    case Layout::kEventLog:
    case Layout::kReportId:
      break;
  }
  return bare_request(function);
}

void RequestMaker::change(Pdu& request, Random& random) const {
  const auto function = static_cast<Function>(request[0]);
  const std::size_t choice = random.below(12);
  if (choice == 0) {
    request.truncate(1 + random.below(request.size()));
  } else if (choice == 1 || request.size() < 3) {
    const std::uint8_t filler = low_byte(any_word(random));
    request.fill(random.one_in(4) ? random.below(FrameStep::kLongestPdu) : 1 + random.below(2), filler);
  } else if (choice <= 3) {
    request[random.below(request.size())] = low_byte(any_word(random));
  } else {
    // Fields line up with the start of a request, and data with its end.
    const std::size_t words = (request.size() - 1) / 2;
    const std::size_t at = random.one_in(2) ? 1 + 2 * random.below(std::min<std::size_t>(words, 4))
                                            : request.size() - 2 - 2 * random.below(words);
    std::uint16_t word = random.one_in(4) ? near(word_at(request.view().subspan(at), 0), random) : any_word(random);
    if (at == 1 && facts_of(function).table && random.one_in(2))
      word = address(table_or_holding(function), !facts_of(function).only_reads, random).value;
    request[at] = high_byte(word);
    request[at + 1] = low_byte(word);
    if (!random.one_in(8)) repair(request);
  }
  request.truncate(FrameStep::kLongestPdu);
}

void RequestMaker::repair(Pdu& request) {
  const FunctionFacts& facts = facts_of(static_cast<Function>(request[0]));
  if (facts.layout == Layout::kReadFile || facts.layout == Layout::kWriteFile) {
    if (request.size() > 1) request[1] = static_cast<std::uint8_t>(request.size() - 2);
    return;
  }
  if (facts.layout != Layout::kWriteMultiple && facts.layout != Layout::kReadWrite) return;
  const std::size_t count_at = facts.layout == Layout::kReadWrite ? 9 : 5;
  if (request.size() <= count_at) return;
  const std::size_t bytes =
      bytes_for_items(table_or_holding(facts.function), word_at(request.view().subspan(count_at - 2), 0));
  if (count_at + 1 + bytes > kMaxPdu) return;
  request[count_at] = static_cast<std::uint8_t>(bytes);
  const std::size_t length = count_at + 1 + bytes;
  request.fill(length - std::min(length, request.size()), 0xA5).truncate(length);
}

}  // namespace mbconform
