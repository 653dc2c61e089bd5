// Access rules, from both sides: each gate is put in every state that the level allows, and what it guards is tried.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

bool guards(const std::vector<GateIndex>& gates, GateIndex gate) {
  return std::find(gates.begin(), gates.end(), gate) != gates.end();
}

// Every value that any gate asks of the cell, and one that none does.
std::vector<int> values_to_try(const Bench& bench, Cell cell) {
  std::vector<ValueRange> asked;
  for (const Gate& gate : bench.profile.gates) {
    for (const Clause& clause : gate.open) {
      for (const Condition& condition : clause) {
        const auto low = value_of(bench.profile, bench.session.belief, condition.low);
        const auto high = value_of(bench.profile, bench.session.belief, condition.high);
        if (condition.cell == cell && low && high) asked.push_back({*low, *high});
      }
    }
  }
  std::set<int> values;
  for (const ValueRange range : asked) values.insert(range.low);
  const ValueRange bounds =
      holds_bits(cell.table) ? ValueRange{0, 1} : current_bounds(bench, bench.profile.entry(cell));
  for (int other = bounds.low; other <= bounds.high; ++other) {
    if (std::any_of(asked.begin(), asked.end(), [&](ValueRange range) { return range.contains(other); })) continue;
    values.insert(other);
    break;
  }
  return {values.begin(), values.end()};
}

// Each combination of values.
std::vector<Clause> states_of(const Bench& bench, const Gate& gate) {
  std::set<Cell> cells;
  for (const Clause& clause : gate.open) {
    for (const Condition& condition : clause) cells.insert(condition.cell);
  }
  std::vector<Clause> states{Clause{}};
  for (const Cell cell : cells) {
    std::vector<Clause> longer;
    for (const int value : values_to_try(bench, cell)) {
      for (Clause state : states)
        longer.emplace_back(std::move(state)).push_back({cell, {.constant = value}, {.constant = value}});
    }
    states = std::move(longer);
  }
  return states;
}

class GateTrial {
 public:
  GateTrial(Bench& bench, GateIndex gate) : bench_{bench}, profile_{bench.profile}, gate_{gate} {
    guards_reads_ = std::any_of(profile_.entries.begin(), profile_.entries.end(),
                                [&](const Entry& entry) { return guards(entry.needs, gate); });
    // One of each register first, in case time runs out.
    std::vector<Cell> others;
    std::set<EntryIndex> seen;
    for (const Table table : kWireTables) {
      for (const Segment& segment : profile_.maps[index_of(table)].segments()) {
        const Entry& entry = profile_.entry(segment);
        // A lock on writes must also leave alone what it does not guard.
        const bool is_concerned = guards_reads_
                                      ? guards(entry.needs, gate)
                                      : guards(entry.write_needs, gate) ||
                                            (entry.access != Access::kReadOnly && !seen.contains(segment.entry)) ||
                                            (bench.session.guard.is_disposable() && entry.is_writable());
        if (!entry.is_present() || !is_concerned) continue;
        for (const Address address : segment.range)
          (seen.insert(segment.entry).second ? cells_ : others).push_back({table, address});
      }
    }
    for (const Cell cell : spread(others)) cells_.push_back(cell);
  }

  void run() {
    if (guards_reads_) {
      try_state();
      bench_.device.open({gate_});
      reject_bad_claims();
    }
    if (bench_.session.guard.allowed() > Level::kRead) {
      for (const Cell cell : cells_) save(cell);
      if (!guards_reads_) try_state();
      for (const Clause& state : states_to_try()) {
        if (bench_.device.arrange(state, true) && holds(profile_, bench_.session.belief, state) == Truth::kYes)
          try_state();
      }
      verify_nothing_changed();
    }
    if (sides_.empty()) throw CheckSkipped{obstacle()};
    if (sides_.size() == 1)
      bench_.note = fmt::format("tried only while {}", sides_.contains(Truth::kYes) ? "open" : "closed");
  }

 private:
  // A plain password must also shut out every way into the other gates.
  [[nodiscard]] std::vector<Clause> states_to_try() const {
    const Gate& gate = profile_.gates[gate_];
    std::vector<Clause> states = states_of(bench_, gate);
    const auto is_login = [&](const Condition& condition) { return profile_.is_login(condition.cell); };
    if (gate.open.size() != 1 || gate.open[0].size() != 1 || !is_login(gate.open[0][0])) return states;
    for (const Gate& other : profile_.gates) {
      std::copy_if(other.open.begin(), other.open.end(), std::back_inserter(states), [&](const Clause& clause) {
        return std::any_of(clause.begin(), clause.end(), is_login) &&
               std::count(clause.begin(), clause.end(), gate.open[0][0]) == 0;
      });
    }
    return states;
  }

  [[nodiscard]] std::string obstacle() const {
    const std::string refusal = bench_.session.guard.refusal_of({Level::kWrite, "the rule is about writes"});
    return refusal.empty() ? bench_.device.closed_reason({gate_}) : refusal;
  }

  void reject_bad_claims() const {
    for (const Clause& clause : profile_.gates[gate_].open) {
      for (const Condition& condition : clause) {
        if (clause.size() > 1 || !condition.low.cell || !bench_.device.rejected_claims.contains(*condition.low.cell))
          continue;
        throw CheckUndecided{fmt::format("the value of --set {} opens nothing: it is wrong, or the device ignores it",
                                         profile_.entry(*condition.low.cell).setting)};
      }
    }
  }

  void save(Cell cell) {
    const Entry& entry = profile_.entry(cell);
    bench_.device.watch_plant();
    if (entry.access == Access::kReadOnly || !entry.effects.empty() || profile_.is_login(cell) ||
        bench_.device.writers(cell.table).empty() ||
        bench_.session.guard.hazard_of_write(cell).level > bench_.session.guard.allowed()) {
      return;
    }
    // The neighbours come along, to save reads.
    for (const AddressRange chunk : bench_.device.chunks(cell.table, AddressRange{cell.address}.widened(24))) {
      if (chunk.contains(cell.address) &&
          (entry.is_key || bench_.session.ledger.original(cell) || bench_.device.remember(cell.table, chunk))) {
        saved_.insert(cell);
      }
    }
  }

  void try_state() {
    for (const Clause& clause : profile_.gates[gate_].open) {
      for (const Condition& condition : clause) {
        if (!bench_.session.belief.get(condition.cell) && profile_.entry(condition.cell).needs.empty())
          bench_.device.look_at(condition.cell);
      }
    }
    const Budget budget{bench_, 2s};
    std::set<const Entry*> tried;
    for (const Cell cell : cells_) {
      const Entry& entry = profile_.entry(cell);
      if (!tried.insert(&entry).second && budget.is_spent()) return;
      const bool guards_reads = guards(entry.needs, gate_);
      if (guards_reads) bench_.session.ask(read_request(cell));
      const bool has_written = saved_.contains(cell) && try_write(cell, guards_reads);
      const Truth side = is_open(profile_, bench_.session.belief, gate_);
      if (side != Truth::kMaybe && (guards_reads || has_written)) sides_.insert(side);
    }
  }

  bool try_write(Cell cell, bool guards_reads) {
    const Entry& entry = profile_.entry(cell);
    std::vector<GateIndex> others = entry.write_needs;
    if (!guards_reads) others.insert(others.end(), entry.needs.begin(), entry.needs.end());
    std::erase(others, gate_);
    const Truth side = is_open(profile_, bench_.session.belief, gate_);
    // Opening another lock could undo this one's state; a login cannot.
    const bool may_open = guards_reads || side != Truth::kNo;
    if (may_open ? !bench_.device.open(others) : !bench_.device.open(entry.needs)) return false;
    const bool is_shut_out = side == Truth::kNo && (guards_reads || guards(entry.write_needs, gate_));
    const bool tries_new_value =
        is_shut_out && entry.level == Level::kWrite && entry.accepts && is_ordinary(profile_, cell);
    const std::uint16_t held = entry.is_key ? std::uint16_t{0} : held_value(bench_, cell);
    const std::vector<Function> functions = bench_.device.writers(cell.table);
    const Function function = functions[writes_++ % 5 == 0 ? functions.size() - 1 : 0];
    const Pdu request =
        write_request(function, cell.address, entry.data_for(tries_new_value ? another_value(bench_, cell) : held));
    if (!bench_.session.allows(bench_.session.unit(), request)) return false;
    bench_.session.ask(request);
    if (tries_new_value) baited_[cell] = held;
    return true;
  }

  void verify_nothing_changed() {
    for (const auto& [cell, held] : baited_) {
      if (bench_.device.look_at(cell).value_or(held) == held) continue;
      bench_.report(fmt::format("a write to {} was refused, but its value was stored", profile_.entry(cell).name),
                    Proof::kDoubt);
    }
  }

  Bench& bench_;
  const Profile& profile_;
  GateIndex gate_;
  bool guards_reads_ = false;
  std::vector<Cell> cells_;
  std::set<Cell> saved_;
  std::map<Cell, std::uint16_t> baited_;
  std::set<Truth> sides_;
  std::size_t writes_ = 0;
};

// From an open register into a guarded one: the open one must stay as it is too.
void block_into_closed_gate(Bench& bench, Function function) {
  const Profile& profile = bench.profile;
  std::string obstacle = "the map has no open register next to a guarded one";
  for (const Segment& segment : profile.map(Table::kHolding).segments()) {
    const Cell open{Table::kHolding, segment.range.last()};
    if (!is_ordinary(profile, open) || !profile.entry(open).needs.empty()) continue;
    const AddressRange ahead = AddressRange{open.address, Address{0xFFFF}}.head(4);
    const std::vector<AddressRange> chunks = bench.device.chunks(Table::kHolding, ahead);
    if (chunks.size() < 2 || chunks[0].after() != chunks[1].first()) continue;
    const AddressRange block{open.address, chunks[1].first()};
    const Entry& guarded = profile.entry({Table::kHolding, block.last()});
    const auto is_key = [&](const Segment& one) { return profile.entry(one).is_key; };
    const std::span<const Segment> covered = profile.map(Table::kHolding).overlapping(block);
    if (guarded.needs.empty() || std::any_of(covered.begin(), covered.end(), is_key)) continue;
    obstacle = bench.device.try_prepare_write(Table::kHolding, block, false);
    if (!obstacle.empty()) continue;
    Values values = held_values(bench, Table::kHolding, block);
    values.front() = another_value(bench, open);
    for (const Clause& state : states_of(bench, profile.gates[guarded.needs.front()])) {
      if (!bench.device.arrange(state, true) ||
          is_open(profile, bench.session.belief, guarded.needs.front()) != Truth::kNo)
        continue;
      Watch{bench, Table::kHolding, AddressRange{open.address}, 0}.write(
          write_request(function, block.first(), values));
      return;
    }
    obstacle = "the gate cannot be closed";
  }
  throw CheckSkipped{obstacle};
}

// Each press of a key, judged by what it then lets through.
void key_presses(Bench& bench, Table table, const std::string& name) {
  const Cell key = cells_of(bench.profile, table, name).front();
  const Entry& entry = bench.profile.entry(key);
  bench.device.prepare_write(table, AddressRange{key.address}, true);
  const auto witness = try_pick_target(bench, Table::kHolding, {.will_change = false});
  const std::vector<Function> functions = bench.device.writers(table);
  if (!witness || functions.empty()) throw CheckSkipped{"no register can show what the key does"};
  for (const Effect& effect : entry.effects) {
    if (effect.source != Effect::Source::kOperand) continue;
    for (const int value : std::set{effect.when.low, effect.when.high}) {
      const auto before = bench.session.ledger.original(effect.target);
      if (before) bench.device.set(effect.target, *before);
      if (!bench.device.arrange(effect.only_if, true)) continue;
      bench.session.ask(write_request(functions.front(), key.address, static_cast<std::uint16_t>(value)));
      bench.session.ask(
          write_request(functions.front(), witness->first(), held_value(bench, {Table::kHolding, witness->first()})));
    }
  }
}

}  // namespace

void add_gate_checks(const Profile& profile, Checks& checks) {
  for (GateIndex gate = 0; gate < profile.gates.size(); ++gate) {
    checks.push_back({"access." + profile.gates[gate].name, profile.gates[gate].rule, [gate](Bench& bench) {
                        GateTrial{bench, gate}.run();
                      }});
  }
  for (const Segment& segment : profile.map(Table::kHolding).segments()) {
    const Entry& entry = profile.entry(segment);
    if (!entry.is_key || entry.effects.empty()) continue;
    checks.push_back({fmt::format("holding.{}.presses", entry.name),
                      {"Each value of the key has its stated effect.", entry.source},
                      [name = entry.name](Bench& bench) { key_presses(bench, Table::kHolding, name); }});
  }
  const bool guards_reads = std::any_of(profile.entries.begin(), profile.entries.end(),
                                        [](const Entry& entry) { return !entry.needs.empty(); });
  if (!guards_reads || profile.spec(Function::kWriteRegisters).limit < 2) return;
  FunctionChecks{profile, Function::kWriteRegisters, checks}.add("into-closed-gate", Situation::kAccessDenied,
                                                                 block_into_closed_gate);
}

}  // namespace mbconform
