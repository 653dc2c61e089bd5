// Logging in, and the other ways through a gate.

#include <fmt/core.h>

#include <utility>

#include "conformance/device/device.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

constexpr std::size_t kSampleCells = 3;  // So that one faulty register is not taken for a closed gate.

bool is_hidden(const Condition& condition) { return condition.cell.table == Table::kVariables; }

// The first cell of each of the first few segments that `wanted` accepts.
template <class Predicate>
std::vector<Cell> sample_cells(const Profile& profile, Predicate wanted) {
  std::vector<Cell> cells;
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const Entry& entry = profile.entry(segment);
      if (entry.is_present() && cells.size() < kSampleCells && wanted(entry))
        cells.push_back({table, segment.range.first()});
    }
  }
  return cells;
}

bool includes(const std::vector<GateIndex>& gates, GateIndex gate) {
  return std::find(gates.begin(), gates.end(), gate) != gates.end();
}

}  // namespace

bool Device::open(const std::vector<GateIndex>& gates) {
  return std::all_of(gates.begin(), gates.end(), [&](GateIndex gate) { return open_gate(gate); });
}

bool Device::open_gate(GateIndex index) {
  const Gate& gate = profile_.gates[index];
  const auto state = [&] { return is_open(profile_, session_.belief, index); };
  if (state() == Truth::kYes || opening_[index]) return state() != Truth::kNo;
  const bool is_hidden_lock = std::any_of(gate.open.begin(), gate.open.end(), [](const Clause& clause) {
    return std::any_of(clause.begin(), clause.end(), is_hidden);
  });
  if (is_hidden_lock && is_locked_by_plant_) return false;

  struct Opening {
    std::bitset<kMaxGates>::reference flag;
    ~Opening() { flag = false; }
  } const opening{opening_[index] = true};
  learn_operands(gate);
  // The way in that changes least comes first: logging in changes nothing.
  const auto changes = [&](const Clause& clause) {
    return std::count_if(clause.begin(), clause.end(), [&](const Condition& condition) {
      return !profile_.is_login(condition.cell) && holds(profile_, session_.belief, condition) == Truth::kNo;
    });
  };
  std::vector<Clause> clauses = gate.open;
  std::stable_sort(clauses.begin(), clauses.end(),
                   [&](const Clause& a, const Clause& b) { return changes(a) < changes(b); });
  for (const Clause& clause : clauses) {
    if (state() == Truth::kYes || arrange(clause, session_.guard.is_disposable())) break;
  }
  if (state() == Truth::kYes) verify_credential(index);
  return state() != Truth::kNo;
}

void Device::learn_operands(const Gate& gate) {
  for (const Clause& clause : gate.open) {
    for (const Condition& condition : clause) {
      for (const Cell cell : {condition.cell, condition.low.cell.value_or(condition.cell)}) {
        if (!session_.belief.get(cell) || unverified_credentials_.contains(cell)) look_at(cell);
      }
    }
  }
}

bool Device::arrange(const Clause& clause, bool may_act) {
  // Setting anything else may need another login, so that comes last.
  Clause ordered = clause;
  std::stable_partition(ordered.begin(), ordered.end(),
                        [&](const Condition& one) { return !profile_.is_login(one.cell); });
  for (const Condition& condition : ordered) {
    const auto value = value_of(profile_, session_.belief, condition.low);
    if (!value) return false;
    const bool is_unreadable = !session_.belief.get(condition.cell) && !look_at(condition.cell);
    if (holds(profile_, session_.belief, condition) == Truth::kYes || (is_unreadable && !may_act)) continue;
    if (!may_act && profile_.entry(condition.cell).level != Level::kWrite) return false;
    if (!set(condition.cell, static_cast<std::uint16_t>(*value))) return false;
  }
  return true;
}

// The gate should be open now. If that rests on the user's word and the device disagrees, the word is the weaker.
void Device::verify_credential(GateIndex gate) {
  for (const Clause& clause : profile_.gates[gate].open) {
    for (const Condition& condition : clause) {
      const std::optional<Cell> credential = condition.low.cell;
      if (!credential || holds(profile_, session_.belief, clause) != Truth::kYes ||
          unverified_credentials_.erase(*credential) == 0)
        continue;
      const std::vector<Cell> cells =
          sample_cells(profile_, [&](const Entry& entry) { return includes(entry.needs, gate); });
      const bool all_refuse = !cells.empty() && std::all_of(cells.begin(), cells.end(), [&](Cell cell) {
        return Answer::of(session_.peek(session_.unit(), read_request(cell), true).pdu).is_refusal();
      });
      if (!all_refuse) continue;
      rejected_credentials.insert(*credential);
      session_.belief.set(*credential, std::nullopt);
      session_.belief.sensed_gates[gate] = false;
    }
  }
}

std::string Device::closed_reason(const std::vector<GateIndex>& gates) const {
  for (const GateIndex index : gates) {
    if (is_open(profile_, session_.belief, index) == Truth::kYes) continue;
    const Gate& gate = profile_.gates[index];
    const Clause& last_way = gate.open.empty() ? Clause{} : gate.open.back();
    const auto login =
        std::find_if(last_way.begin(), last_way.end(), [](const Condition& one) { return one.low.cell; });
    if (login == last_way.end()) return fmt::format("the device's state closes the gate '{}'", gate.name);
    std::string refusal =
        session_.guard.refusal_of({session_.guard.hazard_of_write(login->cell).level, "it must log in"});
    if (!refusal.empty()) return refusal;
    return fmt::format("needs the right --set {}=N", profile_.entry(login->low.cell.value_or(login->cell)).setting);
  }
  return "the device would not let the values be read";
}

void Device::watch_plant() {
  Guard& guard = session_.guard;
  if (std::exchange(has_watched_plant_, true) || profile_.idle.empty()) return;
  guard.plant_is_idle = guard.allowed() == Level::kRead || guard.is_disposable();  // It makes no difference to these.
  if (guard.plant_is_idle) return;
  for (const Condition& condition : profile_.idle) look_at(condition.cell);
  is_locked_by_plant_ = is_locked_by_plant_ || holds(profile_, session_.belief, profile_.idle) != Truth::kYes;
  guard.plant_is_idle = !is_locked_by_plant_;
  for (GateIndex gate = 0; gate < profile_.gates.size(); ++gate) {
    for (const Clause& clause : profile_.gates[gate].open) {
      for (const Condition& condition : clause) {
        if (!is_locked_by_plant_ && is_hidden(condition) && !session_.belief.get(condition.cell))
          sense_lock(gate, condition);
      }
    }
  }
  guard.plant_is_idle = !is_locked_by_plant_;
  const std::string note = "the device is at work or in use, so nothing is done that could stop it";
  if (is_locked_by_plant_ && std::count(session_.notes.begin(), session_.notes.end(), note) == 0)
    session_.notes.push_back(note);
}

void Device::watch_plant_again() {
  if (profile_.idle.empty() || !has_watched_plant_ || session_.link.has_virtual_time()) return;
  for (const auto& [cell, line] : session_.ledger.lines()) {
    const auto is_this = [&cell = cell](const Condition& condition) { return condition.cell == cell; };
    // Then it may be the run's own doing.
    if (line.was_addressed &&
        (cell.table == Table::kVariables || std::any_of(profile_.idle.begin(), profile_.idle.end(), is_this)))
      return;
  }
  for (const Gate& gate : profile_.gates) {
    for (const Clause& clause : gate.open) {
      for (const Condition& condition : clause) {
        if (is_hidden(condition)) session_.belief.set(condition.cell, std::nullopt);
      }
    }
  }
  begin_check();
  watch_plant();
}

// No read shows this lock. Writing a register's own value to it does, and changes nothing.
void Device::sense_lock(GateIndex gate, const Condition& hidden) {
  const std::vector<Cell> cells = sample_cells(profile_, [&](const Entry& entry) {
    return entry.write_needs == std::vector{gate} && entry.needs.empty() && entry.access == Access::kReadWrite &&
           entry.level == Level::kWrite && entry.accepts;
  });
  for (const Cell cell : cells) {
    const std::vector<Function> functions = writers(cell.table);
    if (functions.empty() || !remember(cell.table, AddressRange{cell.address})) continue;
    const Pdu request = write_request(functions.front(), cell.address, session_.ledger.original(cell).value_or(0));
    if (Answer::of(session_.peek(session_.unit(), request, true).pdu).is_served()) {
      return session_.belief.set(hidden.cell, static_cast<std::uint16_t>(hidden.low.constant));
    }
  }
  is_locked_by_plant_ = !cells.empty();
}

}  // namespace mbconform
