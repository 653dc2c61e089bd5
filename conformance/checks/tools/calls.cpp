#include "conformance/checks/tools/calls.h"

#include <fmt/core.h>

#include "conformance/checks/tools/requests.h"

namespace mbconform {
namespace {

constexpr Duration kRestartTime = 15s;

const SubFunction& diagnostic(const CheckContext& context, Action action) {
  const SubFunction* sub = context.profile.diagnostic(action);
  if (sub == nullptr) throw CheckSkipped{fmt::format("the device has no {} diagnostic", name_of(action))};
  return *sub;
}

// Returns whether the device has it.
bool learn_support(CheckContext& context, Function function, const SubFunction& sub, Answer answer) {
  if (sub.supported != Truth::kMaybe) return true;
  FunctionSpec& spec = context.session.profile.spec(function);
  spec.sub_functions[static_cast<std::size_t>(&sub - spec.sub_functions.data())].supported =
      truth_of(!answer.is_refusal());
  if (!answer.is_refusal()) spec.supported = Truth::kYes;
  return !answer.is_refusal();
}

void plan_to_leave_listen_only(CheckContext& context) {
  Session& session = context.session;
  const SubFunction& restart = diagnostic(context, Action::kRestart);
  context.device.remember_targets(restart.effects);
  context.undo.emplace_back([&session, code = restart.code] {
    if (session.peek(session.unit(), session.probe, false).kind != Reception::Kind::kSilence) {
      session.belief.listen_only = false;
      return;
    }
    session.belief.listen_only = true;
    session.ask(sub_function_request(Function::kDiagnostics, code, 0));
    session.belief.listen_only = false;
    session.await_device(kRestartTime);
  });
}

// Whether or not the device took the new delimiter, one of these two reaches it.
void plan_to_restore_delimiter(CheckContext& context, std::uint16_t code, std::uint8_t delimiter) {
  Session& session = context.session;
  session.wire.reply_delimiter = delimiter;  // Even the echo may end with it.
  context.undo.emplace_back([&session, code, delimiter] {
    session.wire.delimiter = kLineFeed;
    // A device that refused the call has been found to lack it, and the guard would not let it be sent again.
    if (session.profile.diagnostic(Action::kDelimiter) == nullptr) return;
    for (const std::uint8_t ending : {delimiter, kLineFeed}) {
      session.wire.delimiter = ending;
      const Pdu request = sub_function_request(Function::kDiagnostics, code, kLineFeed << 8U);
      if (session.peek(session.unit(), request, true).kind == Reception::Kind::kFrame) break;
    }
    session.wire.delimiter = session.wire.reply_delimiter = kLineFeed;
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

bool stages_the_address(const Profile& profile, Function function, const SubFunction& sub) {
  const auto is_committed = [&](const Effect& staged) {
    const auto commits_it = [&](const Effect& effect) {
      return effect.target == profile.unit_cell && effect.operand.cell == staged.target;
    };
    const std::vector<SubFunction>& subs = profile.spec(function).sub_functions;
    return std::any_of(subs.begin(), subs.end(), [&](const SubFunction& other) {
      return std::any_of(other.effects.begin(), other.effects.end(), commits_it);
    });
  };
  return std::any_of(sub.effects.begin(), sub.effects.end(), is_committed);
}

// A faulty device moves at once, so the address must be free, and it is looked for there.
void plan_to_restore_address(CheckContext& context, Function function, const SubFunction& sub, Unit staged) {
  Session& session = context.session;
  const Unit home = session.unit();
  if (session.guard.is_disposable() || staged == home || staged == kBroadcast) return;
  if (!session.guard.own_units.contains(staged.value) &&
      session.peek(staged, session.probe, false).kind != Reception::Kind::kSilence)
    throw CheckSkipped{fmt::format("it stages the address {}, which another device has", staged.value)};
  session.guard.own_units.insert(staged.value);
  context.undo.emplace_back([&session, home, staged, request = sub_function_request(function, sub.code, home.value)] {
    if (session.unit() != home || session.peek(home, session.probe, true).kind != Reception::Kind::kSilence ||
        session.peek(staged, session.probe, false).kind == Reception::Kind::kSilence)
      return;
    session.notes.push_back(
        fmt::format("the device moved to unit {} as soon as that address was staged", staged.value));
    session.peek(staged, request, true);
  });
}

// Someone else may have staged an address, and a commit would send the device there.
void restage_address(CheckContext& context, const SubFunction& sub) {
  for (const Effect& effect : sub.effects) {
    if (effect.target != context.profile.unit_cell || !effect.operand.cell) continue;
    const Cell staged = *effect.operand.cell;
    const std::uint16_t address = context.session.belief.get(staged).value_or(context.session.unit().value);
    context.session.ledger.remember(staged, context.session.unit().value);
    context.session.belief.set(staged, std::nullopt);
    if (!context.device.set(staged, address))
      throw CheckSkipped{"the device's own address cannot be staged, so a commit could move it"};
  }
}

}  // namespace

void require_call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data) {
  const Session& session = context.session;
  if (sub.level > Level::kRead) context.device.watch_plant();
  // Whether there is a restart to end listen-only mode may be unknown as yet.
  if (sub.action == Action::kListenOnly && sub.supported != Truth::kNo) {
    const SubFunction& restart = diagnostic(context, Action::kRestart);
    if (restart.supported == Truth::kMaybe) call(context, Action::kRestart);
  }
  session.require(
      session.guard.hazard_of(session.piece(session.unit(), sub_function_request(function, sub.code, data)).bytes));
  require_function(context, function);
}

void require_call(CheckContext& context, Action action) {
  require_call(context, Function::kDiagnostics, diagnostic(context, action));
}

Response call(CheckContext& context, Function function, const SubFunction& sub, std::uint16_t data) {
  Session& session = context.session;
  require_call(context, function, sub, data);
  restage_address(context, sub);
  context.device.remember_reach(function, sub);
  const bool changes_delimiter = sub.action == Action::kDelimiter && session.line.mode == Mode::kAscii;
  if (stages_the_address(context.profile, function, sub))
    plan_to_restore_address(context, function, sub, Unit{low_byte(data)});
  if (sub.action == Action::kListenOnly) plan_to_leave_listen_only(context);
  if (changes_delimiter) plan_to_restore_delimiter(context, sub.code, high_byte(data));

  Response response = session.ask(sub_function_request(function, sub.code, data));
  if (!learn_support(context, function, sub, response.answer)) {
    throw CheckSkipped{fmt::format("the device does not implement diagnostic {:02X}", sub.code)};
  }
  if (response.answer.is_refusal()) return response;
  if (changes_delimiter) session.wire.delimiter = high_byte(data);
  if (sub.action == Action::kRestart) {
    context.may_have_changed_anything = context.device.has_scratch();
    session.forget_values();
    if (!session.await_device(kRestartTime))
      context.report("the device did not come back after a restart", Attribution::kDeviceOrLine);
  }
  return response;
}

Response call(CheckContext& context, Action action, std::uint16_t data) {
  return call(context, Function::kDiagnostics, diagnostic(context, action), data);
}

void stage(CheckContext& context, Cell variable, std::uint16_t value) {
  const Commit commit = commit_of(context, variable);
  require_call(context, commit.function, *commit.sub);
  for (const SubFunction& sub : context.profile.spec(commit.function).sub_functions) {
    if (variable == context.profile.unit_cell && !context.session.is_winding_up &&
        stages_the_address(context.profile, commit.function, sub))
      plan_to_restore_address(context, commit.function, sub, Unit{low_byte(value)});
  }
  if (!context.device.set(commit.staged, value))
    throw CheckSkipped{"the device does not take the value that this check stages"};
}

void commit(CheckContext& context, Cell variable) {
  const Commit commit = commit_of(context, variable);
  call(context, commit.function, *commit.sub, 0);
}

void move_device_to(CheckContext& context, Unit unit) {
  Session& session = context.session;
  const Cell cell = context.profile.unit_cell.value_or(Cell{});
  if (cell.table == Table::kVariables) {
    stage(context, cell, unit.value);
    if (!session.is_winding_up) session.expect_alive(context.rule);  // Still at the old address.
    commit(context, cell);
  } else if (!context.device.set(cell, unit.value)) {
    throw CheckSkipped{context.device.closed_reason(context.profile.entry(cell).needs)};
  }
  session.follow_to(unit);
  if (context.profile.line.may_miss_after_change) session.peek(unit, session.probe, false);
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
