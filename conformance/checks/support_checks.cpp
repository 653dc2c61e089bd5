// Whether each function is served or refused, and requests of the wrong length.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"

namespace mbconform {
namespace {

// Whether the function has a support check of its own, or its sub-functions have.
bool is_spoken_of(const Profile& profile, Function function) {
  return profile.layout(function) == Layout::kSubFunction || has_a_support_check(profile, function);
}

// Where a manual gives no ranges, each refusal is allowed; all of them together are not.
void expect_some_write_is_served(CheckContext& context, Function function) {
  constexpr std::size_t kEnough = 3;
  const Table table = table_of(function);
  std::size_t refused = 0;
  for (const Segment& segment : context.profile.map(table).segments()) {
    const Cell cell{table, segment.range.first()};
    if (!is_ordinary(context.profile, cell) ||
        !context.device.backup.try_prepare_write(table, AddressRange{cell.address}, false).empty())
      continue;
    if (context.session.ask(write_request(function, cell.address, held_value(context, cell))).is_served()) return;
    ++refused;
  }
  if (refused < kEnough)
    throw CheckSkipped{"the device refuses a write of the value that it holds, as its manual allows"};
  context.facts.functions[function] = FunctionState::kUnusable;
  context.report(fmt::format("all {} writable parameters that were tried refuse even their own value", refused),
                 Attribution::kDevice);
}

void support(CheckContext& context, Function function) {
  context.function = function;
  const bool is_listed = context.profile.spec(function).supported == Truth::kYes;
  const Response response = establish_function(context, function);
  const FunctionFacts& facts = facts_of(function);
  if (is_listed && facts.table && !facts.only_reads && !response.is_served())
    expect_some_write_is_served(context, function);
  if (response.answer == kIllegalFunction) context.note = "not implemented";
}

// Public codes that have no meaning, and user-defined ones, each with a different length of data.
void unassigned_functions(CheckContext& context) {
  std::vector<unsigned> codes{0x41, 0x19, 0x23, 0x43, 0x63, 0x64, 0x7F};
  // Any of them could do anything, so a real device gets only that sample.
  for (unsigned code = 1; code < kExceptionBit && context.guard.is_disposable() && context.timing.is_thorough(); ++code)
    codes.push_back(code);
  std::size_t length = 2;
  for (const unsigned code : codes) {
    if (is_spoken_of(context.profile, static_cast<Function>(code))) continue;
    context.ask_as_a_step(bare_request(static_cast<Function>(code)).fill(length, 0));
    length = (length + 2) % 6;
  }
  if (!is_spoken_of(context.profile, Function{0x63}))
    context.ask_as_a_step(bare_request(Function{0x63}).fill(kMaxPdu - 1, 0));
}

void invalid_functions(CheckContext& context) {
  context.ask_as_a_step(bare_request(Function{0x00}).fill(4, 0));
  // A device that ignores the top bit would serve this as a read.
  context.ask_as_a_step(
      bare_request(static_cast<Function>(context.probe[0] | kExceptionBit)).append(context.probe.view().subspan(1)));
}

void short_request(CheckContext& context, Function function) {
  const Pdu whole = sample_request(context, function);
  // Each silence costs a timeout, so only the commonest function is cut at every byte.
  const std::size_t shortest = function == Function::kReadHolding ? 1 : whole.size() - 1;
  if (function == Function::kDiagnostics) {
    for (const SubFunction& sub : context.profile.spec(function).sub_functions) {
      if (sub.action != Action::kShow || sub.supported != Truth::kYes) continue;
      context.ask_as_a_step(sub_function_request(function, sub.code, 0).truncate(shortest));
      break;
    }
  }
  for (std::size_t length = whole.size() - 1; length >= shortest; --length)
    context.ask_as_a_step(Pdu{whole}.truncate(length));
}

void long_request(CheckContext& context, Function function) {
  context.session.ask(sample_request(context, function).byte(0x01));
}

// Of the functions that only look, or of the others. Returns them.
std::vector<Function> add_support_of(const Profile& profile, bool that_look, Checks& checks) {
  std::vector<Function> functions;
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    const FunctionSpec& spec = profile.spec(function);
    const bool looks = facts_of(function).only_reads || function == Function::kDiagnostics;
    if (looks != that_look || !has_a_support_check(profile, function)) continue;
    functions.push_back(function);
    checks.push_back(
        {spec.name + ".support",
         spec.supported == Truth::kNo ? profile.policy(Situation::kUnsupportedFunction, function).rule : spec.rule,
         [function](CheckContext& context) { support(context, function); }});
  }
  return functions;
}

}  // namespace

void add_read_support_checks(const Profile& profile, Checks& checks) {
  const std::vector<Function> functions = add_support_of(profile, true, checks);
  for (const Function function : functions) {
    const FunctionChecks family{profile, function, checks};
    const Layout layout = facts_of(function).layout;
    const bool has_data = layout == Layout::kRead || layout == Layout::kSubFunction || layout >= Layout::kReadFile;
    if (has_data) family.add("short-request", Situation::kShortRequest, short_request);
    if (function != Function::kDiagnostics) family.add("long-request", Situation::kLongRequest, long_request);
  }
}

void add_write_support_checks(const Profile& profile, Checks& checks) {
  add_support_of(profile, false, checks);
  checks.push_back({"function.unassigned", profile.policy(Situation::kUnsupportedFunction).rule, unassigned_functions});
  checks.push_back({"function.invalid", profile.policy(Situation::kInvalidFunction).rule, invalid_functions});
}

}  // namespace mbconform
