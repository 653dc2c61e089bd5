#include "conformance/checks/tools/calls.h"

#include <fmt/format.h>

#include "conformance/checks/tools/requests.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

constexpr Duration kRestartTime = 15s;

const SubFunction& diagnostic(const CheckContext& context, Action action) {
  const SubFunction* sub = context.profile.diagnostic(action);
  if (sub == nullptr) throw CheckSkipped{fmt::format("the device has no {} diagnostic", name_of(action))};
  return *sub;
}

bool changes_delimiter(const CheckContext& context, const SubFunction& sub) {
  return sub.action == Action::kDelimiter && context.line.mode == Mode::kAscii;
}

// Returns whether the device has it.
bool learn_support(CheckContext& context, Function function, const SubFunction& sub, Answer answer) {
  if (sub.supported != Truth::kMaybe) return true;
  FunctionSpec& spec = context.model.profile.spec(function);
  spec.sub_functions[static_cast<std::size_t>(&sub - spec.sub_functions.data())].supported =
      truth_of(!answer.is_refusal());
  if (!answer.is_refusal()) spec.supported = Truth::kYes;
  return !answer.is_refusal();
}

void plan_to_leave_listen_only(CheckContext& context) {
  const SubFunction& restart = diagnostic(context, Action::kRestart);
  context.device.backup.save_targets(restart.effects);
  context.undo.emplace_back([&context, code = restart.code] {
    if (!context.transport.send(context.probe, Expecting::kSilence).is_silence()) {
      context.belief.listen_only = false;
      return;
    }
    context.belief.listen_only = true;
    context.session.ask(sub_function_request(Function::kDiagnostics, code, 0));
    context.belief.listen_only = false;
    context.recovery.await_device(kRestartTime);
  });
}

// Whether or not the device took the new delimiter, one of these two reaches it.
void plan_to_restore_delimiter(CheckContext& context, std::uint16_t code, std::uint8_t delimiter) {
  context.transport.wire().set_reply_delimiter(delimiter);  // Even the echo may end with it.
  context.undo.emplace_back([&context, code, delimiter] {
    context.transport.wire().set_delimiter(kLineFeed);
    // A device that refused the call has been found to lack it, and the guard would not let it be sent again.
    if (context.profile.diagnostic(Action::kDelimiter) == nullptr) return;
    for (const std::uint8_t ending : {delimiter, kLineFeed}) {
      context.transport.wire().set_delimiter(ending);
      const Pdu request = sub_function_request(Function::kDiagnostics, code, kLineFeed << 8U);
      if (context.transport.send(request, Expecting::kReply).has_pdu()) break;
    }
    context.transport.wire().set_delimiter(kLineFeed);
    context.transport.wire().set_reply_delimiter(kLineFeed);
  });
}

struct Commit {
  Function function;
  const SubFunction* sub;
  Cell staged;
};

Commit commit_of(const CheckContext& context, Cell variable) {
  for (std::size_t code = 0; code < context.profile.functions.size(); ++code) {
    for (const SubFunction& sub : context.profile.functions[code].sub_functions) {
      for (const Effect& effect : sub.effects) {
        if (effect.target == variable && effect.operand.cell)
          return {static_cast<Function>(code), &sub, *effect.operand.cell};
      }
    }
  }
  throw CheckSkipped{fmt::format("the profile has no command that sets {}", context.profile.entry(variable).name)};
}

// The sub-function that stages a value which another one then makes the device's address.
const SubFunction* address_stager(const Profile& profile, Function function) {
  const std::vector<SubFunction>& subs = profile.spec(function).sub_functions;
  const auto find_effect = [&](auto wanted) {
    return std::find_if(subs.begin(), subs.end(), [&](const SubFunction& sub) {
      return std::any_of(sub.effects.begin(), sub.effects.end(), wanted);
    });
  };
  const auto stager = find_effect([&](const Effect& staged) {
    return find_effect([&](const Effect& commit) {
             return commit.target == profile.unit_cell && commit.operand.cell == staged.target;
           }) != subs.end();
  });
  return stager != subs.end() ? &*stager : nullptr;
}

// A faulty device moves at once, so the address must be free, and it is looked for there.
void plan_to_restore_address(CheckContext& context, Function function, const SubFunction& sub, Unit staged) {
  const Unit home = context.transport.unit();
  if (context.guard.is_disposable() || staged == home || staged == kBroadcast) return;
  if (!context.guard.own_units().contains(staged.value) &&
      !context.transport.send(staged, context.probe, Expecting::kSilence).is_silence()) {
    throw CheckSkipped{
        fmt::format("it would give the device the address {}, which another device already has", staged.value)};
  }
  context.guard.add_own_unit(staged);
  context.undo.emplace_back([&context, home, staged, request = sub_function_request(function, sub.code, home.value)] {
    if (context.transport.unit() != home ||
        !context.transport.send(home, context.probe, Expecting::kReply).is_silence() ||
        context.transport.send(staged, context.probe, Expecting::kSilence).is_silence())
      return;
    context.notes.add(fmt::format("the device moved to unit {} as soon as that address was staged", staged.value));
    context.transport.send(staged, request, Expecting::kReply);
  });
}

// Someone else may have staged an address, and a commit would send the device there.
void restage_address(CheckContext& context, const SubFunction& sub) {
  for (const Effect& effect : sub.effects) {
    if (effect.target != context.profile.unit_cell || !effect.operand.cell) continue;
    const Cell staged = *effect.operand.cell;
    const std::uint16_t address = context.belief.get(staged).value_or(context.transport.unit().value);
    context.ledger.save(staged, context.transport.unit().value);
    context.belief.set(staged, std::nullopt);
    if (!context.device.cells.set(staged, address)) {
      throw CheckSkipped{
          "the device does not accept its own address as the next one, so this command could move it to another "
          "address"};
    }
  }
}

// Whether a check has to do this depends on those before it, so a flaw that it can go on past is not its own.
void try_restart(CheckContext& context) {
  const auto restart = [&] { call(context, Action::kRestart); };
  if (!context.master.phase.is(Phase::kCheck)) return restart();
  if (std::optional<Violation> failure = context.quietly(restart)) throw CheckFailed{*std::move(failure)};
}

}  // namespace

void require_call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data) {
  if (sub.level > Level::kRead) context.device.interlock.watch_plant();
  // Whether there is a restart to end listen-only mode may be unknown as yet.
  if (sub.action == Action::kListenOnly && sub.supported != Truth::kNo) {
    const SubFunction& restart = diagnostic(context, Action::kRestart);
    if (restart.supported == Truth::kMaybe) try_restart(context);
  }
  context.guard.require(context.transport.frame(sub_function_request(function, sub.code, data)).bytes);
  require_function(context, function);
}

void require_call(CheckContext& context, Action action) {
  require_call(context, Function::kDiagnostics, diagnostic(context, action));
}

void prepare_call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data) {
  restage_address(context, sub);
  context.device.backup.save_reach(function, sub);
  if (address_stager(context.profile, function) == &sub)
    plan_to_restore_address(context, function, sub, Unit{low_byte(data)});
  if (sub.action == Action::kListenOnly) plan_to_leave_listen_only(context);
  if (changes_delimiter(context, sub)) plan_to_restore_delimiter(context, sub.code, high_byte(data));
}

void follow_call(CheckContext& context, const SubFunction& sub, std::uint16_t data) {
  if (changes_delimiter(context, sub)) context.transport.wire().set_delimiter(high_byte(data));
  if (sub.action != Action::kRestart) return;
  context.may_have_changed_anything = context.device.surroundings.has_scratch();
  context.model.forget_values();
  if (!context.recovery.await_device(kRestartTime))
    context.report("the device did not come back after a restart", Attribution::kDeviceOrLine);
}

Response call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data) {
  require_call(context, function, sub, data);
  prepare_call(context, function, sub, data);
  Response response = context.session.ask(sub_function_request(function, sub.code, data));
  if (!learn_support(context, function, sub, response.answer))
    throw CheckSkipped{"the device does not implement diagnostic " + code_text(sub.code)};
  if (!response.answer.is_refusal()) follow_call(context, sub, data);
  return response;
}

Response call(CheckContext& context, Action action, std::uint16_t data) {
  return call(context, Function::kDiagnostics, diagnostic(context, action), data);
}

void stage(CheckContext& context, Cell variable, std::uint16_t value) {
  const Commit commit = commit_of(context, variable);
  require_call(context, commit.function, *commit.sub);
  if (variable == context.profile.unit_cell && !context.master.phase.is(Phase::kTeardown)) {
    if (const SubFunction* stager = address_stager(context.profile, commit.function))
      plan_to_restore_address(context, commit.function, *stager, Unit{low_byte(value)});
  }
  if (!context.device.cells.set(commit.staged, value))
    throw CheckSkipped{"the device does not accept the value that this check needs to set"};
}

void commit(CheckContext& context, Cell variable) {
  const Commit commit = commit_of(context, variable);
  call(context, commit.function, *commit.sub, 0);
}

void move_device_to(CheckContext& context, Unit unit) {
  const Cell cell = context.profile.unit_cell.value_or(Cell{});
  if (cell.table == Table::kVariables) {
    stage(context, cell, unit.value);
    if (!context.master.phase.is(Phase::kTeardown))
      context.session.expect_alive(context.rule);  // Still at the old address.
    commit(context, cell);
  } else if (!context.device.cells.set(cell, unit.value)) {
    throw CheckSkipped{context.device.gates.closed_reason(context.profile.entry(cell).needs)};
  }
  context.transport.follow_to(unit);
  if (context.profile.line.may_miss_after_change) context.transport.send(unit, context.probe, Expecting::kSilence);
}

const SubFunction* diagnostic_that_shows(CheckContext& context, Cell variable) {
  if (!has_function(context, Function::kDiagnostics)) return nullptr;
  for (const SubFunction& sub : context.profile.spec(Function::kDiagnostics).sub_functions) {
    if (sub.shows != variable || sub.supported == Truth::kNo) continue;
    if (sub.supported == Truth::kYes) return &sub;
    const Answer answer = context.session.ask(sub_function_request(Function::kDiagnostics, sub.code, 0)).answer;
    if (learn_support(context, Function::kDiagnostics, sub, answer)) return &sub;
  }
  return nullptr;
}

}  // namespace mbconform
