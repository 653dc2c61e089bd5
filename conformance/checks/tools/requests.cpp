#include "conformance/checks/tools/requests.h"

#include <fmt/format.h>

#include "conformance/checks/tools/targets.h"
#include "conformance/device/chunks.h"
#include "conformance/safety/neighbourhood.h"
#include "conformance/verdict/attribution.h"
#include "conformance/verdict/retry.h"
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
  // What cannot be read cannot be put back, but a disposable target does not need that.
  if (context.guard.is_disposable() && !has_function(context, read_function(table))) {
    const auto scratch = context.profile.scratch_runs(table);
    if (!scratch.empty())
      return write_request(function, scratch.front().first(), function == Function::kWriteCoil ? 1 : 0);
  }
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

FunctionState state_after(const CheckContext& context, Function function, const Violation& failure) {
  const FindingKind kind = failure.kind();
  const Answer answer = failure.finding.symptom.answer;
  const bool may_lack_it = context.profile.spec(function).supported != Truth::kYes;
  // A device may have the other diagnostics and lack the loopback.
  const bool is_declined = kind == FindingKind::kWrongAnswer && (function != Function::kDiagnostics || may_lack_it) &&
                           (answer == kIllegalFunction || (answer.is_refusal() && may_lack_it));
  // On the host's clock, each reply that cannot be read costs a wait and a search for the device.
  const bool is_unreadable = kind == FindingKind::kDamaged && !context.link.has_virtual_time();
  return kind == FindingKind::kNoReply || is_declined || is_unreadable ||
                 (kind == FindingKind::kMalformedException && may_lack_it)
             ? FunctionState::kUnusable
             : FunctionState::kFaulty;
}

// It may have spilt. After the function's own check, the values would have been put back.
void learn_what_the_write_did(CheckContext& context) {
  const RequestTraits write = context.session.last_write().request.value_or(RequestTraits{});
  const std::optional<Table> table = facts_of(write.function).table;
  if (!table || !write.written || !context.profile.entry({*table, write.written->first()}).is_scratch) return;
  for (const AddressRange chunk : context.device.cells.chunks(*table, neighbourhood(*table, *write.written))) {
    const std::optional<Values> values = plain_read(context.master, *table, chunk);
    for (const Address address : chunk) {
      context.belief.set(context.profile.stored({*table, address}),
                         values ? std::optional{(*values)[chunk.offset_of(address)]} : std::nullopt);
    }
  }
}

// For a check that runs without the function's own support check, or before it.
void establish_quietly(CheckContext& context, Function function) {
  try {
    for (int tries = 1; auto failure = context.quietly([&] { establish_function(context, function); }); ++tries) {
      if (needs_resending_outside_a_check(*failure, tries, context.link.has_virtual_time())) continue;
      failure->is_crash() ? context.master.background.add_crash(*std::move(failure))
                          : context.master.background.add(*std::move(failure));
      break;
    }
  } catch (const CheckSkipped&) {
    // The check may need less than the plainest request does, unless that is the only way to find the function.
    if (context.profile.spec(function).supported == Truth::kMaybe && function != Function::kDiagnostics) throw;
  }
  if (!facts_of(function).only_reads && context.guard.is_disposable()) learn_what_the_write_did(context);
  context.transport.evidence().keep_last(0);
}

// A check about something else must not fail for a fault in these.
bool is_refused_rightly(CheckContext& context, Bytes request) {
  const auto known = context.facts.right_refusals.find(copy_of(request));
  if (known != context.facts.right_refusals.end()) return known->second;
  const std::optional<Violation> violation = context.ask_quietly(request);
  const bool is_right = !violation || violation->is_only_framing || violation->kind() == FindingKind::kLate;
  return context.facts.right_refusals[copy_of(request)] = is_right;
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
  const Pdu request = sample_request(context, function);
  Truth& supported = context.model.profile.spec(function).supported;
  Response response;
  if (std::optional<Violation> failure =
          failure_of(context, kExchangesOfAFailure, [&] { response = context.session.ask(request); })) {
    // A fuzzer asks again in each sequence, after a restart.
    if (!context.master.phase.is(Phase::kSequence))
      context.facts.functions[function] = state_after(context, function, *failure);
    if (supported == Truth::kMaybe && failure->kind() == FindingKind::kMalformed &&
        !context.master.phase.is(Phase::kSequence))
      supported = Truth::kYes;
    throw CheckFailed{*std::move(failure)};
  }
  context.facts.functions[function] = FunctionState::kSound;
  const bool says_no = response.answer == kIllegalFunction;
  if (supported == Truth::kMaybe && (!says_no || function != Function::kDiagnostics)) supported = truth_of(!says_no);
  return response;
}

bool has_a_support_check(const Profile& profile, Function function) {
  if (profile.layout(function) == Layout::kSubFunction) return function == Function::kDiagnostics;
  // A code that a parent profile names belongs to a related model.
  return profile.layout(function) != Layout::kOpaque || profile.spec(function).supported == Truth::kYes ||
         !profile.spec(function).is_unassigned;
}

void require_function(CheckContext& context, Function function) {
  const Truth supported = context.profile.spec(function).supported;
  if (!context.master.phase.is(Phase::kCheck)) {
    // A device may have some diagnostics and lack the loopback, so each of those is tried by itself.
    if (supported == Truth::kMaybe && function != Function::kDiagnostics) establish_function(context, function);
  } else if (supported != Truth::kNo && !context.facts.functions.contains(function) &&
             has_a_support_check(context.profile, function)) {
    establish_quietly(context, function);
  }
  if (const auto state = context.facts.functions.find(function);
      state != context.facts.functions.end() && state->second == FunctionState::kUnusable) {
    const std::string check = context.profile.spec(function).name + ".support";
    throw CheckSkipped{
        Obstacle{.reason = fmt::format("{} gets no usable reply; the check {} reports that", describe(function), check),
                 .failed_check = check}};
  }
  if (!context.profile.may_support(function)) {
    throw CheckSkipped{
        Obstacle{.reason = "the device does not implement " + describe(function), .missing_function = function}};
  }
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

bool has_sound_function(CheckContext& context, Function function) {
  if (!has_function(context, function)) return false;
  const auto state = context.facts.functions.find(function);
  return state == context.facts.functions.end() || state->second == FunctionState::kSound;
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
  std::erase_if(functions, [&](Function function) { return !has_sound_function(context, function); });
  return functions;
}

std::vector<Pdu> refused_reads(CheckContext& context) {
  const Profile& profile = context.profile;
  std::vector<Pdu> candidates;
  for (const Table table : {Table::kHolding, Table::kInput, Table::kCoils, Table::kDiscrete}) {
    // One that it has, but that gets no usable reply.
    if (!has_function(context, read_function(table)) && profile.may_support(read_function(table))) continue;
    const auto holes = profile.runs(table, [](const Entry& entry) { return entry.presence == Presence::kAbsent; });
    if (!holes.empty()) candidates.push_back(read_request({table, holes.back().first()}));
    candidates.push_back(read_request(table, Extent{first_open_address(profile, table), 0}));
  }
  for (const Function function :
       {Function::kExceptionStatus, Function::kEventCounter, Function::kReportId, Function::kIdentification}) {
    if (!has_function(context, function)) candidates.push_back(sample_request(context, function));
  }
  std::vector<Pdu> requests;
  std::set<Situation> reasons;
  for (const Pdu& request : candidates) {
    const Decision decision = decide(profile, context.belief, request);
    const AnswerSet allowed = decision.passing() | decision.tolerated();
    if (allowed.contains(Answer::served()) || allowed.contains(Answer::silence()) ||

        !context.transport.allows(request)) {
      continue;
    }
    const Situation reason = decision.objections().back().situation;
    if (reasons.contains(reason) || !is_refused_rightly(context, request)) continue;
    reasons.insert(reason);
    requests.push_back(request);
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
  int own_replies = 0;
  for (const std::uint8_t candidate : kCandidates) {
    if (Unit{candidate} == context.transport.unit()) continue;
    reception = context.transport.send(Unit{candidate}, context.probe, Expecting::kSilence);
    if (reception.is_silence()) {
      context.guard.add_own_unit(Unit{candidate});
      return context.facts.absent_unit.emplace(Unit{candidate});
    }
    const bool is_ours = reception.has_pdu() && reception.unit == context.transport.unit();
    context.facts.answering_units.push_back(Unit{candidate});
    // A device with a second address may have just this one.
    if ((is_ours || context.facts.is_alone) && ++own_replies == 2) break;
  }
  context.facts.answering_units.clear();
  context.transport.evidence().keep_last(2);
  throw CheckFailed{{.finding = make_finding({FindingKind::kNamedRule, "answers every unit"},
                                             {"A slave answers only requests that carry its own address.",
                                              "Serial Line V1.02, 2.1 and 2.3"},
                                             "requests for other units get a reply, so no absent unit can be found"),
                     .attribution = attribution_of(reception),
                     .stimulus = {Oddity::kOtherUnit}}};
}

}  // namespace mbconform
