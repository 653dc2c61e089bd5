#include "conformance/device/gates.h"

#include <fmt/format.h>

#include "conformance/device/device.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

bool includes(const std::vector<GateIndex>& gates, GateIndex gate) {
  return std::find(gates.begin(), gates.end(), gate) != gates.end();
}

}  // namespace

std::vector<Cell> sample_cells(const Profile& profile, const std::function<bool(const Entry&)>& wanted) {
  constexpr std::size_t kSampleCells = 3;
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

Gates::Gates(Master& master, Device& device, const std::vector<Assignment>& unverified)
    : master_{master}, device_{device}, profile_{master.model.profile} {
  for (const Assignment& credential : unverified) unverified_credentials_.insert(credential.cell);
}

bool Gates::open(const std::vector<GateIndex>& gates) {
  return std::all_of(gates.begin(), gates.end(), [&](GateIndex gate) { return open_gate(gate); });
}

bool Gates::open_gate(GateIndex index) {
  const Gate& gate = profile_.gates[index];
  const auto state = [&] { return is_open(profile_, master_.model.belief, index); };
  if (state() == Truth::kYes || opening_[index]) return state() != Truth::kNo;
  const bool is_hidden_lock = std::any_of(gate.open.begin(), gate.open.end(), [](const Clause& clause) {
    return std::any_of(clause.begin(), clause.end(), is_hidden);
  });
  if (is_hidden_lock && device_.interlock.plant_is_at_work()) return false;

  struct Opening {
    std::bitset<kMaxGates>::reference flag;
    ~Opening() { flag = false; }
  } const opening{opening_[index] = true};
  learn_operands(gate);
  // The way in that changes least comes first: logging in changes nothing.
  const auto changes = [&](const Clause& clause) {
    return std::count_if(clause.begin(), clause.end(), [&](const Condition& condition) {
      return !profile_.is_login(condition.cell) && holds(profile_, master_.model.belief, condition) == Truth::kNo;
    });
  };
  std::vector<Clause> clauses = gate.open;
  std::stable_sort(clauses.begin(), clauses.end(),
                   [&](const Clause& a, const Clause& b) { return changes(a) < changes(b); });
  for (const Clause& clause : clauses) {
    if (state() == Truth::kYes || arrange(clause, master_.guard.is_disposable())) break;
  }
  if (state() == Truth::kYes) verify_credential(index);
  return state() != Truth::kNo;
}

void Gates::learn_operands(const Gate& gate) {
  for (const Clause& clause : gate.open) {
    for (const Condition& condition : clause) {
      for (const Cell cell : {condition.cell, condition.low.cell.value_or(condition.cell)}) {
        if (!master_.model.belief.get(cell) || unverified_credentials_.contains(cell)) device_.cells.read_one(cell);
      }
    }
  }
}

bool Gates::arrange(const Clause& clause, bool may_act) {
  // Setting anything else may need another login, so that comes last.
  Clause ordered = clause;
  std::stable_partition(ordered.begin(), ordered.end(),
                        [&](const Condition& one) { return !profile_.is_login(one.cell); });
  for (const Condition& condition : ordered) {
    const auto value = value_of(profile_, master_.model.belief, condition.low);
    if (!value) return false;
    const bool is_unreadable = !master_.model.belief.get(condition.cell) && !device_.cells.read_one(condition.cell);
    if (holds(profile_, master_.model.belief, condition) == Truth::kYes || (is_unreadable && !may_act)) continue;
    if (!may_act && profile_.entry(condition.cell).level != Level::kWrite) return false;
    if (!device_.cells.set(condition.cell, static_cast<std::uint16_t>(*value))) return false;
  }
  return true;
}

// The gate should be open now. If it is not, and the password is the user's, the password is taken to be wrong.
void Gates::verify_credential(GateIndex gate) {
  for (const Clause& clause : profile_.gates[gate].open) {
    for (const Condition& condition : clause) {
      const std::optional<Cell> credential = condition.low.cell;
      if (!credential || holds(profile_, master_.model.belief, clause) != Truth::kYes ||
          unverified_credentials_.erase(*credential) == 0)
        continue;
      const std::vector<Cell> cells =
          sample_cells(profile_, [&](const Entry& entry) { return includes(entry.needs, gate); });
      const bool all_refuse = !cells.empty() && std::all_of(cells.begin(), cells.end(), [&](Cell cell) {
        return Answer::of(master_.transport.send(read_request(cell), Expecting::kReply).pdu).is_refusal();
      });
      if (!all_refuse) continue;
      rejected_credentials_.insert(*credential);
      master_.model.belief.set(*credential, std::nullopt);
      master_.model.belief.sensed_gates[gate] = false;
    }
  }
}

Obstacle Gates::closed_reason(const std::vector<GateIndex>& gates) const {
  for (const GateIndex index : gates) {
    if (is_open(profile_, master_.model.belief, index) == Truth::kYes) continue;
    const Gate& gate = profile_.gates[index];
    const Clause& last_way = gate.open.empty() ? Clause{} : gate.open.back();
    const auto login =
        std::find_if(last_way.begin(), last_way.end(), [](const Condition& one) { return one.low.cell; });
    if (login == last_way.end())
      return {fmt::format("the device is in a state that forbids it (the profile's gate '{}' is closed)", gate.name)};
    Obstacle refusal = master_.guard.refusal_of({master_.guard.hazard_of_write(login->cell).level, "it must log in"});
    if (!refusal.empty()) return refusal;
    const std::string option = fmt::format("--set {}=N", profile_.entry(login->low.cell.value_or(login->cell)).setting);
    return {"needs the right " + option, option};
  }
  return {"the device would not let the values be read"};
}

}  // namespace mbconform
