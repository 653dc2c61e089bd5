// Sub-functions that change something, judged by what can be read afterwards; and the fail timeout.

#include <fmt/format.h>

#include <ranges>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/counters.h"
#include "conformance/checks/tools/observed_calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"

namespace mbconform {
namespace {

void command(CheckContext& context, Function function, std::uint16_t code) {
  const SubFunction& sub = *context.profile.spec(function).sub_function(code);
  require_call(context, function, sub);
  const ValueRange range = sub.data.value_or(ValueRange{});
  const std::set<int> values{range.low, range.high, (range.low + 2 * range.high) / 3};
  const bool is_stored = std::any_of(sub.effects.begin(), sub.effects.end(),
                                     [](const Effect& effect) { return effect.source == Effect::Source::kData; });
  // The nonzero data first: a command that only resets something can be seen to work once.
  for (const int value : std::ranges::reverse_view(values))
    call_and_observe(context, function, sub, static_cast<std::uint16_t>(value));
  if (!is_stored || range.high == 0xFFFF) return;
  call_and_observe(context, function, sub, static_cast<std::uint16_t>(range.high + (sub.may_take_one_more ? 2 : 1)));
  if (!sub.may_take_one_more && range.high < 0xFFFE)
    call_and_observe(context, function, sub, static_cast<std::uint16_t>(range.high + 2));
  // Whatever the device made of that, it must not be left staged.
  call(context, function, sub, static_cast<std::uint16_t>(range.low));
}

// A command that stores its data where a read shows it.
struct Setter {
  const SubFunction* sub;
  Cell cell;
};
std::optional<Setter> setter_of(const FunctionSpec& spec) {
  for (const SubFunction& sub : spec.sub_functions) {
    for (const Effect& effect : sub.effects) {
      if (sub.data && effect.source == Effect::Source::kData && effect.target.table != Table::kVariables)
        return Setter{&sub, effect.target};
    }
  }
  return std::nullopt;
}

// Makes a call that would change the cell, and lets `send` put it on the line in a way that must not.
void expect_no_effect(CheckContext& context, Function function, std::string_view what,
                      const std::function<void(Pdu)>& send) {
  const auto [sub, cell] = setter_of(context.profile.spec(function)).value();
  require_call(context, function, *sub);
  context.device.backup.save_targets(sub->effects);
  const auto before = observe(context, cell);
  const ValueRange range = sub->data.value_or(ValueRange{});
  send(sub_function_request(function, sub->code,
                            static_cast<std::uint16_t>(before == range.high ? range.low : range.high)));
  if (observe(context, cell) != before)
    context.report(fmt::format("{} changed {}", what, context.profile.entry(cell).name), Attribution::kDeviceOrChance);
}

void short_call(CheckContext& context, Function function) {
  expect_no_effect(context, function, "a request that was cut short", [&](Pdu request) {
    while (request.size() > 1) context.session.ask(request.truncate(request.size() - 1));
  });
}

void long_call(CheckContext& context, Function function) {
  const auto [sub, cell] = setter_of(context.profile.spec(function)).value();
  require_call(context, function, *sub);
  context.device.backup.save_targets(sub->effects);
  context.session.ask(sub_function_request(function, sub->code, observe(context, cell).value_or(0)).byte(0x01));
}

void broadcast_call(CheckContext& context, Function function) {
  expect_no_effect(context, function, "a broadcast",
                   [&](const Pdu& request) { context.session.broadcast(request, kBroadcastIsSilent); });
}

// The standard expects nothing of a broadcast diagnostic, so obeying one is only warned of.
void broadcast_clear(CheckContext& context, Function function) {
  const Pdu request = sub_function_request(function, context.profile.diagnostic(Action::kClearCounters)->code, 0);
  context.guard.require(context.transport.frame(kBroadcast, request).bytes);
  CounterPanel panel{context};
  panel.raise_all();
  const Values before = panel.read();
  context.session.broadcast(request, kBroadcastIsSilent);
  const Values after = panel.read();
  for (std::size_t index = 0; index < before.size(); ++index) {
    if (after[index] >= before[index] || before[index] > 0xFF00) continue;
    context.report("a broadcast cleared the counters", Attribution::kDeviceOrChance, Severity::kWarn);
  }
}

void add_odd_call_checks(const Profile& profile, Function function, Checks& checks) {
  const FunctionChecks family{profile, function, checks};
  const FunctionSpec& spec = profile.spec(function);
  const bool is_diagnostics = function == Function::kDiagnostics;
  if (is_diagnostics ? profile.diagnostic(Action::kClearCounters) == nullptr : !setter_of(spec)) return;
  if (spec.broadcast == BroadcastUse::kIgnored) {
    family.add("broadcast",
               {"This function cannot be broadcast: the device neither answers nor acts.", spec.rule.source},
               is_diagnostics ? broadcast_clear : broadcast_call, kNeedsSerialLine);
  }
  if (is_diagnostics) return;
  family.add("short-call", Situation::kShortRequest, short_call);
  family.add("long-call", Situation::kLongRequest, long_call);
}

void watchdog(CheckContext& context) {
  const Watchdog dog = context.profile.watchdog.value_or(Watchdog{});
  const Effect& effect = dog.effects.front();
  const Cell output = effect.target;
  const auto tripped = static_cast<std::uint16_t>(effect.operand.constant);
  const auto set_timeout = [&context, seconds = dog.seconds](std::uint16_t value) {
    stage(context, seconds, value);
    commit(context, seconds);
  };
  const auto expect_after = [&](Duration silence, bool trips, std::string_view setting) {
    context.device.cells.read_one(output);
    if (!context.device.cells.set(output, static_cast<std::uint16_t>(tripped == 0)))
      throw CheckSkipped{"the output cannot be set"};
    context.transport.wait(silence);
    if ((context.device.cells.read_one(output) == tripped) == trips) return;
    context.report(
        fmt::format("with {}, {} {} after {} ms without a request", setting, context.profile.entry(output).name,
                    trips ? "is unchanged" : "has changed", silence / 1ms),
        Attribution::kDeviceOrChance);
  };
  set_timeout(0);
  // The device changes this one by itself, so no frame of ours puts it in the ledger.
  context.device.backup.prepare_write(output.table, AddressRange{output.address}, true);
  context.ledger.note_write(output, tripped);
  context.undo.emplace_back([set_timeout] { set_timeout(0); });
  stage(context, dog.seconds, 1);
  expect_after(2500ms, false, "a timeout of 0 in force, and one of 1 s staged");
  // A device that counts whole seconds may be a second out.
  set_timeout(3);
  expect_after(1500ms, false, "a timeout of 3 s");
  // Each request starts the time afresh.
  for (int second = 0; second < 5; ++second) {
    context.transport.wait(1s);
    if (context.device.cells.read_one(output) == tripped)
      context.report("the timeout ran out though a request came every second", Attribution::kDeviceOrChance);
  }
  expect_after(4500ms, true, "a timeout of 3 s");
}

}  // namespace

void add_command_checks(const Profile& profile, Checks& checks) {
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    for (const SubFunction& sub : profile.spec(function).sub_functions) {
      if (sub.supported == Truth::kNo || (sub.action != Action::kCommand && sub.action != Action::kClearCounters))
        continue;
      FunctionChecks{profile, function, checks}.add(
          sub.name, sub.rule,
          [sub_code = sub.code](CheckContext& context, Function called) { command(context, called, sub_code); });
    }
    add_odd_call_checks(profile, function, checks);
  }
  if (profile.watchdog && !profile.watchdog->effects.empty())
    checks.push_back({"watchdog.fail-timeout", profile.watchdog->rule, watchdog});
}

}  // namespace mbconform
