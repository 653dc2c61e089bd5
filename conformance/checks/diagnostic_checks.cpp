// Function 08 at the level of single requests: loopback, values shown, and what the device lacks.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/observed_calls.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

void loopback(CheckContext& context, Function /*function*/) {
  // Both extremes, unlike bytes, and bytes that mean something to a terminal or an ASCII framer.
  for (const std::uint16_t data :
       std::to_array<std::uint16_t>({0x0000, 0xFFFF, 0xAA55, 0x8001, 0x1311, 0x0D0A, 0x3A03})) {
    context.step([&] { call(context, Action::kLoopback, data); });
  }
  for (int extra = 0; extra < 8; ++extra) call(context, Action::kLoopback, context.random.word());
}

void loopback_lengths(CheckContext& context, Function function) {
  context.step([&] { call(context, Action::kLoopback); });
  const bool costs_timeouts =
      context.profile.policy(Situation::kLoopbackLength, function).pass.contains(Answer::silence());
  for (const std::size_t length :
       costs_timeouts ? std::vector<std::size_t>{4} : std::vector<std::size_t>{4, 0, 3, 64, 248}) {
    Pdu request = bare_request(function).word(0);
    for (std::size_t index = 0; index < length; ++index) request.byte(0x41 + index % 23);
    context.ask_as_a_step(request);
  }
}

void shows(CheckContext& context, Function function, std::uint16_t code) {
  const SubFunction& sub = *context.profile.spec(function).sub_function(code);
  call(context, function, sub, sub.action == Action::kStatistics ? kGetStatistics : std::uint16_t{0});
  if (sub.action == Action::kStatistics && context.guard.allowed() >= sub.level)
    call(context, function, sub, kClearStatistics);
  if (sub.data) call(context, function, sub, static_cast<std::uint16_t>(sub.data->high));
}

// Each of these is sent if the level allows: the counter reads always, the rest only as unknown commands.
void unsupported(CheckContext& context, Function function) {
  const FunctionSpec& spec = context.profile.spec(function);
  std::vector<std::uint16_t> codes{0x0002, 0x000B, 0x000C, 0x000D, 0x000E, 0x000F, 0x0010, 0x0011, 0x0012};
  for (const SubFunction& sub : spec.sub_functions) codes.push_back(sub.code);
  // The last two are 00 and 0B to a device that ignores the high byte.
  codes.insert(codes.end(), {0x0001, 0x0005, 0x0009, 0x0016, 0x00FF, 0x0100, 0xFF0B});
  std::set<std::uint16_t> sent;
  for (const std::uint16_t code : codes) {
    const SubFunction* sub = spec.sub_function(code);
    if ((sub != nullptr && sub->supported != Truth::kNo) || sent.contains(code)) continue;
    const Pdu request = sub_function_request(
        function, code, sub != nullptr && sub->action == Action::kDelimiter ? kLineFeed << 8U : 0U);
    if (!context.transport.allows(request)) continue;
    context.ask_as_a_step(request);
    sent.insert(code);
  }
  if (sent.empty()) context.guard.require({Level::kIrreversible, "it sends an unknown sub-function"});
}

void bad_data(CheckContext& context, Function function) {
  bool has_sent = false;
  for (const SubFunction& sub : context.profile.spec(function).sub_functions) {
    const bool is_read =
        sub.action == Action::kShow && !sub.data && sub.shows && diagnostic_that_shows(context, *sub.shows) == &sub;
    const bool has_operations = sub.action == Action::kStatistics && sub.supported == Truth::kYes;
    const Pdu request = sub_function_request(function, sub.code, 0x1234);
    if ((!is_read && !has_operations) || !context.transport.allows(request)) continue;
    context.ask_as_a_step(request);
    has_sent = true;
  }
  if (!has_sent) throw CheckSkipped{"the device has no diagnostic whose data must have a fixed value"};
}

// The sub-function and the data look like a start and a value to a device that mixes functions up.
void leaves_data(CheckContext& context, Function function) {
  const Table table =
      try_pick_target(context, Table::kHolding, {.will_change = false}) ? Table::kHolding : Table::kCoils;
  Watch watch{context, table, pick_target(context, table, {.will_change = false}), 64};
  for (const SubFunction& sub : context.profile.spec(function).sub_functions) {
    const bool is_quiet =
        sub.action == Action::kLoopback || sub.action == Action::kShow || sub.action == Action::kClearCounters;
    const Pdu request = sub_function_request(function, sub.code, sub.action == Action::kLoopback ? kCoilOn : 0U);
    if (!is_quiet || sub.supported == Truth::kNo || !context.transport.allows(request)) continue;
    // What a faulty clear wipes is gone for the later checks.
    if (!sub.keeps.empty() && sub.supported == Truth::kYes) {
      call_and_observe(context, function, sub, 0);
    } else {
      context.session.ask(request);
    }
  }
  watch.verify(context.rule, "the diagnostics", function);
}

}  // namespace

void add_diagnostic_checks(const Profile& profile, Checks& checks) {
  const FunctionChecks diagnostics{profile, Function::kDiagnostics, checks};
  if (const SubFunction* sub = profile.diagnostic(Action::kLoopback)) {
    diagnostics.add(sub->name, sub->rule, loopback);
    diagnostics.add("loopback-lengths", Situation::kLoopbackLength, loopback_lengths);
  }
  diagnostics.add("leaves-data", diagnostics_leave_data(profile.spec(Function::kDiagnostics).rule.source), leaves_data);
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    if (profile.spec(function).sub_functions.empty()) continue;
    const FunctionChecks family{profile, function, checks};
    bool prescribes_data = false;
    for (const SubFunction& sub : profile.spec(function).sub_functions) {
      if (sub.supported == Truth::kNo || (sub.action != Action::kShow && sub.action != Action::kStatistics)) continue;
      prescribes_data = prescribes_data || !sub.data;
      family.add(sub.name, sub.rule,
                 [sub_code = sub.code](CheckContext& context, Function called) { shows(context, called, sub_code); });
    }
    family.add("unsupported", Situation::kUnsupportedSubFunction, unsupported);
    if (prescribes_data) family.add("bad-data", Situation::kSubFunctionData, bad_data);
  }
}

}  // namespace mbconform
