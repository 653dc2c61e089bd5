// Sub-functions that change something, judged by what can be read afterwards; and the fail timeout.

#include <fmt/core.h>

#include <ranges>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/counters.h"
#include "conformance/checks/tools/observed_calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"

namespace mbconform {
namespace {

void command(Bench& bench, Function function, std::uint16_t code) {
  const SubFunction& sub = *bench.profile.spec(function).sub_function(code);
  require_call(bench, function, sub);
  const ValueRange range = sub.data.value_or(ValueRange{});
  const std::set<int> values{range.low, range.high, (range.low + 2 * range.high) / 3};
  const bool is_stored = std::any_of(sub.effects.begin(), sub.effects.end(),
                                     [](const Effect& effect) { return effect.source == Effect::Source::kData; });
  // The nonzero data first: a command that only resets something can be seen to work once.
  for (const int value : std::ranges::reverse_view(values))
    call_and_observe(bench, function, sub, static_cast<std::uint16_t>(value));
  if (!is_stored || range.high == 0xFFFF) return;
  call_and_observe(bench, function, sub, static_cast<std::uint16_t>(range.high + 2));
  // Whatever the device made of that, it must not be left staged.
  call(bench, function, sub, static_cast<std::uint16_t>(range.low));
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
void expect_no_effect(Bench& bench, Function function, std::string_view what, const std::function<void(Pdu)>& send) {
  const auto [sub, cell] = setter_of(bench.profile.spec(function)).value();
  require_call(bench, function, *sub);
  bench.device.remember_targets(sub->effects);
  const auto before = observe(bench, cell);
  const ValueRange range = sub->data.value_or(ValueRange{});
  send(sub_function_request(function, sub->code,
                            static_cast<std::uint16_t>(before == range.high ? range.low : range.high)));
  if (observe(bench, cell) != before)
    bench.report(fmt::format("{} changed {}", what, bench.profile.entry(cell).name), Proof::kDoubt);
}

void short_call(Bench& bench, Function function) {
  expect_no_effect(bench, function, "a request that was cut short", [&](Pdu request) {
    while (request.size() > 1) bench.session.ask(request.truncate(request.size() - 1));
  });
}

void long_call(Bench& bench, Function function) {
  const auto [sub, cell] = setter_of(bench.profile.spec(function)).value();
  require_call(bench, function, *sub);
  bench.device.remember_targets(sub->effects);
  bench.session.ask(sub_function_request(function, sub->code, observe(bench, cell).value_or(0)).byte(0x01));
}

void broadcast_call(Bench& bench, Function function) {
  expect_no_effect(bench, function, "a broadcast",
                   [&](const Pdu& request) { bench.session.broadcast(request, kBroadcastIsSilent); });
}

// The standard expects nothing of a broadcast diagnostic, so obeying one is only warned of.
void broadcast_clear(Bench& bench, Function function) {
  const Pdu request = sub_function_request(function, bench.profile.diagnostic(Action::kClearCounters)->code, 0);
  bench.session.require(bench.session.guard.hazard_of(bench.session.piece(kBroadcast, request).bytes));
  CounterPanel panel{bench};
  panel.raise_all();
  const Values before = panel.read();
  bench.session.broadcast(request, kBroadcastIsSilent);
  const Values after = panel.read();
  for (std::size_t index = 0; index < before.size(); ++index) {
    if (after[index] >= before[index] || before[index] > 0xFF00) continue;
    bench.report("a broadcast cleared the counters", Proof::kDoubt, Severity::kWarn);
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
               is_diagnostics ? broadcast_clear : broadcast_call);
  }
  if (is_diagnostics) return;
  family.add("short-call", Situation::kShortRequest, short_call);
  family.add("long-call", Situation::kLongRequest, long_call);
}

void watchdog(Bench& bench) {
  const Watchdog dog = bench.profile.watchdog.value_or(Watchdog{});
  const Effect& effect = dog.effects.front();
  const Cell output = effect.target;
  const auto tripped = static_cast<std::uint16_t>(effect.operand.constant);
  const auto set_timeout = [&bench, seconds = dog.seconds](std::uint16_t value) {
    stage(bench, seconds, value);
    commit(bench, seconds);
  };
  const auto expect_after = [&](Duration silence, bool trips, std::string_view setting) {
    bench.device.look_at(output);
    if (!bench.device.set(output, static_cast<std::uint16_t>(tripped == 0)))
      throw CheckSkipped{"the output cannot be set"};
    bench.session.wait(silence);
    if ((bench.device.look_at(output) == tripped) == trips) return;
    bench.report(fmt::format("with {}, {} {} after {} ms without a request", setting, bench.profile.entry(output).name,
                             trips ? "is unchanged" : "has changed", silence / 1ms),
                 Proof::kDoubt);
  };
  set_timeout(0);
  // The device changes this one by itself, so no frame of ours puts it in the ledger.
  bench.device.prepare_write(output.table, AddressRange{output.address}, true);
  bench.session.ledger.note_write(output, tripped);
  bench.undo.emplace_back([set_timeout] { set_timeout(0); });
  stage(bench, dog.seconds, 1);
  expect_after(2500ms, false, "a timeout of 0 in force, and one of 1 s staged");
  // A device that counts whole seconds may be a second out.
  set_timeout(3);
  expect_after(1500ms, false, "a timeout of 3 s");
  // Each request starts the time afresh.
  for (int second = 0; second < 5; ++second) {
    bench.session.wait(1s);
    if (bench.device.look_at(output) == tripped)
      bench.report("the timeout ran out though a request came every second", Proof::kDoubt);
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
          [sub_code = sub.code](Bench& bench, Function called) { command(bench, called, sub_code); });
    }
    add_odd_call_checks(profile, function, checks);
  }
  if (profile.watchdog && !profile.watchdog->effects.empty())
    checks.push_back({"watchdog.fail-timeout", profile.watchdog->rule, watchdog});
}

}  // namespace mbconform
