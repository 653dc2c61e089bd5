#include "core/model/profile.h"

namespace mbconform {
namespace {

template <class Predicate>
bool any_condition(const std::vector<Gate>& gates, Predicate wanted) {
  for (const Gate& gate : gates) {
    for (const Clause& clause : gate.open) {
      if (std::any_of(clause.begin(), clause.end(), wanted)) return true;
    }
  }
  return false;
}

}  // namespace

bool Profile::controls_a_gate(Cell cell) const {
  return any_condition(gates, [&](const Condition& test) { return test.cell == cell || test.low.cell == cell; });
}

bool Profile::is_login(Cell cell) const {
  return any_condition(gates, [&](const Condition& test) { return test.cell == cell && test.low.cell; });
}

Layout Profile::layout(Function function) const {
  if (!spec(function).sub_functions.empty()) return Layout::kSubFunction;
  // Code 09 has sub-functions only where a profile lists them; elsewhere it is a programming command.
  return function == Function::kProgram ? Layout::kOpaque : facts_of(function).layout;
}

const Policy& Profile::policy(Situation situation, Function function) const {
  const auto& own = spec(function).policies;
  const auto found = own.find(situation);
  return found != own.end() ? found->second : policy(situation);
}

const SubFunction* Profile::diagnostic(Action action) const {
  if (!may_support(Function::kDiagnostics)) return nullptr;
  for (const SubFunction& sub : spec(Function::kDiagnostics).sub_functions) {
    if (sub.action == action && sub.supported != Truth::kNo) return &sub;
  }
  return nullptr;
}

EntryIndex Profile::add(Entry entry) {
  entries.push_back(std::move(entry));
  return entries.size() - 1;
}

}  // namespace mbconform
