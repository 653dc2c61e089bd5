#include "conformance/checks/tools/requests.h"

#include <fmt/format.h>

#include "conformance/checks/tools/targets.h"
#include "conformance/device/chunks.h"
#include "conformance/verdict/attribution.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

Address first_open_address(const Profile& profile, Table table) {
  const std::vector<AddressRange> runs = profile.runs(table, [](const Entry& entry) {
    return entry.is_readable() && entry.needs.empty() && !entry.is_secret && entry.read_level == Level::kRead &&
           entry.item_size == 1;
  });
  if (!runs.empty()) return runs.front().first();
  const auto wide = profile.runs(
      table, [](const Entry& entry) { return entry.is_readable() && entry.needs.empty() && entry.item_size > 1; });
  return wide.empty() ? Address{0} : wide.front().first();
}

// Writes a cell's own value to it. For a function that the device should lack, any harmless cell will do.
Pdu sample_write(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const bool has_writable =
      !context.profile.runs(table, [](const Entry& entry) { return entry.is_present() && entry.is_writable(); })
           .empty();
  const Address address = has_writable ? pick_target(context, table, {.will_change = false}).first()
                                       : first_open_address(context.profile, table);
  if (!has_writable) context.device.backup.prepare_write(table, AddressRange{address}, false);
  return write_request(function, address,
                       context.ledger.original(context.profile.stored({table, address})).value_or(0));
}

Pdu sample_file_write(CheckContext& context) {
  const ByteString zero{0, 0};
  const FileGroup group{.file = 1, .length = 1, .data = zero};
  context.guard.require(context.transport.frame(file_request(Function::kWriteFile, group)).bytes);
  return file_request(Function::kWriteFile, group);
}

}  // namespace

Pdu sample_request(CheckContext& context, Function function) {
  switch (context.profile.layout(function)) {
    case Layout::kRead:
      return read_request(
          table_of(function),
          item_of(context.profile, {table_of(function), first_open_address(context.profile, table_of(function))}));
    case Layout::kWriteSingle:
    case Layout::kWriteMultiple:
    case Layout::kMaskWrite:
    case Layout::kReadWrite:
      return sample_write(context, function);
    case Layout::kSubFunction:
      return sub_function_request(function, 0, 0xA537);
    case Layout::kReadFile:
      return file_request(function, {.file = 1, .length = 1});
    case Layout::kWriteFile:
      return sample_file_write(context);
    case Layout::kReadFifo:
      // A real queue is kept for the check that would notice a read emptying it.
      return encode(Request{
          function, ReadFifo{context.profile.fifo_is_in_holding ? first_open_address(context.profile, Table::kHolding)
                                                                : Address{0xFFFF}}});
    case Layout::kIdentification:
      return encode(Request{function, ReadIdentification{}});
    case Layout::kOpaque:
      return bare_request(function).fill(4, 0);
    case Layout::kExceptionStatus:
    case Layout::kEventCounter:
    case Layout::kEventLog:
    case Layout::kReportId:
      break;
  }
  return bare_request(function);
}

Response establish_function(CheckContext& context, Function function) {
  Response response = context.session.ask(sample_request(context, function));
  Truth& supported = context.model.profile.spec(function).supported;
  const bool says_no = response.answer == kIllegalFunction;
  if (supported == Truth::kMaybe && (!says_no || function != Function::kDiagnostics)) supported = truth_of(!says_no);
  return response;
}

void require_function(CheckContext& context, Function function) {
  const auto broken = context.faults.broken_functions.find(function);
  if (broken != context.faults.broken_functions.end()) throw stopped_by(broken->second);
  // A device may have some diagnostics and lack the loopback, so each of those is tried by itself.
  if (context.profile.spec(function).supported == Truth::kMaybe && function != Function::kDiagnostics) {
    establish_function(context, function);
  }
  if (!context.profile.may_support(function))
    throw CheckSkipped{fmt::format("the device does not implement {}", describe(function))};
}

bool has_function(CheckContext& context, Function function) {
  if (!context.profile.may_support(function)) return false;
  try {
    require_function(context, function);
    return true;
  } catch (const CheckSkipped&) {
    return false;
  }
}

std::vector<Function> read_functions(const Profile& profile) {
  std::vector<Function> functions;
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    const bool is_loopback = function == Function::kDiagnostics && profile.diagnostic(Action::kLoopback) != nullptr;
    if (facts_of(function).only_reads || is_loopback) functions.push_back(function);
  }
  return functions;
}

std::vector<Function> working_reads(CheckContext& context) {
  std::vector<Function> functions = read_functions(context.profile);
  std::erase_if(functions, [&](Function function) { return !has_function(context, function); });
  return functions;
}

std::vector<Pdu> refused_reads(CheckContext& context) {
  const Profile& profile = context.profile;
  std::vector<Pdu> candidates;
  for (const Table table : {Table::kHolding, Table::kInput, Table::kCoils, Table::kDiscrete}) {
    const auto holes = profile.runs(table, [](const Entry& entry) { return entry.presence == Presence::kAbsent; });
    if (!holes.empty()) candidates.push_back(read_request({table, holes.back().first()}));
    candidates.push_back(read_request(table, Extent{first_open_address(profile, table), 0}));
  }
  for (const Function function :
       {Function::kExceptionStatus, Function::kEventCounter, Function::kReportId, Function::kIdentification}) {
    candidates.push_back(sample_request(context, function));
  }
  std::vector<Pdu> requests;
  std::set<Situation> reasons;
  for (const Pdu& request : candidates) {
    const Decision decision = decide(profile, context.belief, request);
    const AnswerSet allowed = decision.passing() | decision.tolerated();
    if (allowed.contains(Answer::served()) || allowed.contains(Answer::silence()) ||
        context.faults.faulted_functions.contains(static_cast<Function>(request[0])) ||
        !context.transport.allows(request)) {
      continue;
    }
    if (reasons.insert(decision.objections().back().situation).second) requests.push_back(request);
  }
  return requests;
}

std::optional<AddressRange> longest_readable_run(CheckContext& context, Table table) {
  std::vector<AddressRange> runs = readable_chunks(context.profile, table, AddressRange::everything(), kAddressSpace);
  std::stable_sort(runs.begin(), runs.end(), [](AddressRange a, AddressRange b) { return a.count() > b.count(); });
  for (const AddressRange run : runs) {
    const Entry& entry = context.profile.entry({table, run.first()});
    if (entry.needs.empty() || context.device.cells.try_read(table, run.head(entry.item_size))) return run;
  }
  return std::nullopt;
}

Unit absent_unit(CheckContext& context) {
  require_serial_line(context.line);
  if (context.facts.absent_unit) return *context.facts.absent_unit;
  // Scattered, and away from the low numbers that buses are filled from. Some devices stop at 127.
  constexpr std::array<std::uint8_t, 8> kCandidates{94, 58, 109, 77, 43, 173, 211, 236};
  Reception reception;
  for (const std::uint8_t candidate : kCandidates) {
    if (Unit{candidate} == context.transport.unit()) continue;
    reception = context.transport.send(Unit{candidate}, context.probe, Expecting::kSilence);
    if (reception.is_silence()) {
      context.guard.add_own_unit(Unit{candidate});
      return context.facts.absent_unit.emplace(Unit{candidate});
    }
    const bool is_ours = reception.is_frame() && reception.unit == context.transport.unit();
    if (is_ours || context.guard.is_disposable()) break;
  }
  context.transport.evidence().keep_last(2);
  throw CheckFailed{
      {make_finding({FindingKind::kNamedRule, "answers every unit"},
                    {"A slave answers only requests that carry its own address.", "Serial Line V1.02, 2.1 and 2.3"},
                    "requests for other units get a reply, so no absent unit can be found"),
       attribution_of(reception)}};
}

}  // namespace mbconform
