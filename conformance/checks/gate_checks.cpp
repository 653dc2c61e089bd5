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
std::vector<int> values_to_try(const CheckContext& context, Cell cell) {
  std::vector<ValueRange> asked;
  for (const Gate& gate : context.profile.gates) {
    for (const Clause& clause : gate.open) {
      for (const Condition& condition : clause) {
        const auto low = value_of(context.profile, context.belief, condition.low);
        const auto high = value_of(context.profile, context.belief, condition.high);
        if (condition.cell == cell && low && high) asked.push_back({*low, *high});
      }
    }
  }
  std::set<int> values;
  for (const ValueRange range : asked) values.insert(range.low);
  const ValueRange bounds =
      holds_bits(cell.table) ? ValueRange{0, 1} : current_bounds(context, context.profile.entry(cell));
  for (int other = bounds.low; other <= bounds.high; ++other) {
    if (std::any_of(asked.begin(), asked.end(), [&](ValueRange range) { return range.contains(other); })) continue;
    values.insert(other);
    break;
  }
  return {values.begin(), values.end()};
}

// Each combination of values.
std::vector<Clause> states_of(const CheckContext& context, const Gate& gate) {
  std::set<Cell> cells;
  for (const Clause& clause : gate.open) {
    for (const Condition& condition : clause) cells.insert(condition.cell);
  }
  std::vector<Clause> states{Clause{}};
  for (const Cell cell : cells) {
    std::vector<Clause> longer;
    for (const int value : values_to_try(context, cell)) {
      for (Clause state : states)
        longer.emplace_back(std::move(state)).push_back({cell, {.constant = value}, {.constant = value}});
    }
    states = std::move(longer);
  }
  return states;
}

class GateTrial {
 public:
  GateTrial(CheckContext& context, GateIndex gate) : context_{context}, profile_{context.profile}, gate_{gate} {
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
                                            (context.guard.is_disposable() && entry.is_writable());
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
      context_.device.gates.open({gate_});
      require_good_credentials();
    }
    if (context_.guard.allowed() > Level::kRead) {
      for (const Cell cell : cells_) save(cell);
      if (!guards_reads_) try_state();
      for (const Clause& state : states_to_try()) {
        if (context_.device.gates.arrange(state, true) && holds(profile_, context_.belief, state) == Truth::kYes)
          try_state();
      }
      verify_nothing_changed();
    }
    if (sides_.empty()) throw CheckSkipped{obstacle()};
    if (sides_.size() == 1)
      context_.note = fmt::format("tried only while {}", sides_.contains(Truth::kYes) ? "open" : "closed");
  }

 private:
  // A plain password must also shut out every way into the other gates.
  [[nodiscard]] std::vector<Clause> states_to_try() const {
    const Gate& gate = profile_.gates[gate_];
    std::vector<Clause> states = states_of(context_, gate);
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

  [[nodiscard]] Obstacle obstacle() const {
    const Obstacle refusal = context_.guard.refusal_of({Level::kWrite, "it tests writes"});
    return refusal.empty() ? context_.device.gates.closed_reason({gate_}) : refusal;
  }

  void require_good_credentials() const {
    for (const Clause& clause : profile_.gates[gate_].open) {
      for (const Condition& condition : clause) {
        if (clause.size() > 1 || !condition.low.cell || !context_.device.gates.is_rejected(*condition.low.cell))
          continue;
        throw CheckUndecided{
            fmt::format("logging in with --set {} gave no access: the password is wrong, or the device ignores it",
                        profile_.entry(*condition.low.cell).setting)};
      }
    }
  }

  void save(Cell cell) {
    const Entry& entry = profile_.entry(cell);
    context_.device.interlock.watch_plant();
    if (entry.access == Access::kReadOnly || !entry.effects.empty() || profile_.is_login(cell) ||
        context_.device.cells.writers(cell.table).empty() ||
        !context_.guard.allows(context_.guard.hazard_of_write(cell))) {
      return;
    }
    // The neighbours come along, to save reads.
    for (const AddressRange chunk : context_.device.cells.chunks(cell.table, AddressRange{cell.address}.widened(24))) {
      if (chunk.contains(cell.address) && (entry.is_key || context_.ledger.original(cell) || try_save(cell, chunk)))
        saved_.insert(cell);
    }
  }

  // If the read of the chunk fails, a neighbour may be the cause.
  bool try_save(Cell cell, AddressRange chunk) {
    std::optional<bool> is_saved;
    for (const AddressRange range : {chunk, AddressRange{cell.address}}) {
      if (!is_saved) context_.step([&] { is_saved = context_.device.backup.save(cell.table, range); });
    }
    return is_saved.value_or(false);
  }

  void try_state() {
    for (const Clause& clause : profile_.gates[gate_].open) {
      for (const Condition& condition : clause) {
        if (!context_.belief.get(condition.cell) && profile_.entry(condition.cell).needs.empty())
          context_.device.cells.read_one(condition.cell);
      }
    }
    const Budget budget{context_, 2s};
    std::set<const Entry*> tried;
    for (const Cell cell : cells_) {
      const Entry& entry = profile_.entry(cell);
      if (!tried.insert(&entry).second && budget.is_spent()) return;
      const bool guards_reads = guards(entry.needs, gate_);
      if (guards_reads) context_.ask_as_a_step(read_request(cell));
      const bool has_written = saved_.contains(cell) && try_write(cell, guards_reads);
      const Truth side = is_open(profile_, context_.belief, gate_);
      if (side != Truth::kMaybe && (guards_reads || has_written)) sides_.insert(side);
    }
  }

  bool try_write(Cell cell, bool guards_reads) {
    const Entry& entry = profile_.entry(cell);
    std::vector<GateIndex> others = entry.write_needs;
    if (!guards_reads) others.insert(others.end(), entry.needs.begin(), entry.needs.end());
    std::erase(others, gate_);
    const Truth side = is_open(profile_, context_.belief, gate_);
    // Opening another lock could undo this one's state; a login cannot.
    const bool may_open = guards_reads || side != Truth::kNo;
    if (may_open ? !context_.device.gates.open(others) : !context_.device.gates.open(entry.needs)) return false;
    const bool is_shut_out = side == Truth::kNo && (guards_reads || guards(entry.write_needs, gate_));
    const bool tries_new_value =
        is_shut_out && entry.level == Level::kWrite && entry.accepts && is_ordinary(profile_, cell);
    const std::uint16_t held = entry.is_key ? std::uint16_t{0} : held_value(context_, cell);
    const std::vector<Function> functions = context_.device.cells.writers(cell.table);
    const Function function = functions[writes_++ % 5 == 0 ? functions.size() - 1 : 0];
    const Pdu request =
        write_request(function, cell.address, entry.data_for(tries_new_value ? another_value(context_, cell) : held));
    if (!context_.transport.allows(request)) return false;
    const bool is_refused = context_.ask_as_a_step(request).answer.is_refusal();
    // One that was wrongly served has been reported, and has changed the cell.
    if (!is_refused) refused_writes_.erase(cell);
    if (is_refused && tries_new_value) refused_writes_[cell] = held;
    return true;
  }

  void verify_nothing_changed() {
    for (const auto& [cell, held] : refused_writes_) {
      if (context_.device.cells.read_one(cell).value_or(held) == held) continue;
      context_.report(fmt::format("a write to {} was refused, but its value was stored", profile_.entry(cell).name),
                      Attribution::kDeviceOrChance);
    }
  }

  CheckContext& context_;
  const Profile& profile_;
  GateIndex gate_;
  bool guards_reads_ = false;
  std::vector<Cell> cells_;
  std::set<Cell> saved_;
  std::map<Cell, std::uint16_t> refused_writes_;
  std::set<Truth> sides_;
  std::size_t writes_ = 0;
};

// From an open register into a guarded one: the open one must stay as it is too.
void block_into_closed_gate(CheckContext& context, Function function) {
  const Profile& profile = context.profile;
  Obstacle obstacle{"the map has no unprotected register next to a protected one"};
  for (const Segment& segment : profile.map(Table::kHolding).segments()) {
    const Cell open{Table::kHolding, segment.range.last()};
    if (!is_ordinary(profile, open) || !profile.entry(open).needs.empty()) continue;
    const AddressRange ahead = AddressRange{open.address, Address{0xFFFF}}.head(4);
    const std::vector<AddressRange> chunks = context.device.cells.chunks(Table::kHolding, ahead);
    if (chunks.size() < 2 || chunks[0].after() != chunks[1].first()) continue;
    const AddressRange block{open.address, chunks[1].first()};
    const Entry& guarded = profile.entry({Table::kHolding, block.last()});
    const auto is_key = [&](const Segment& one) { return profile.entry(one).is_key; };
    const std::span<const Segment> covered = profile.map(Table::kHolding).overlapping(block);
    if (guarded.needs.empty() || std::any_of(covered.begin(), covered.end(), is_key)) continue;
    obstacle = context.device.backup.try_prepare_write(Table::kHolding, block, false);
    if (!obstacle.empty()) continue;
    Values values = held_values(context, Table::kHolding, block);
    values.front() = another_value(context, open);
    for (const Clause& state : states_of(context, profile.gates[guarded.needs.front()])) {
      if (!context.device.gates.arrange(state, true) ||
          is_open(profile, context.belief, guarded.needs.front()) != Truth::kNo)
        continue;
      Watch{context, Table::kHolding, AddressRange{open.address}, 0}.write(
          write_request(function, block.first(), values));
      return;
    }
    obstacle = {"the device could not be brought into the state that forbids the write"};
  }
  throw CheckSkipped{obstacle};
}

// Each press of a key, judged by what it then lets through.
void key_presses(CheckContext& context, Table table, const std::string& name) {
  const Cell key = cells_of(context.profile, table, name).front();
  const Entry& entry = context.profile.entry(key);
  context.device.backup.prepare_write(table, AddressRange{key.address}, true);
  const auto witness = try_pick_target(context, Table::kHolding, {.will_change = false});
  const std::vector<Function> functions = context.device.cells.writers(table);
  if (!witness || functions.empty()) throw CheckSkipped{"no register can show what the key does"};
  for (const Effect& effect : entry.effects) {
    if (effect.source != Effect::Source::kOperand) continue;
    for (const int value : std::set{effect.when.low, effect.when.high}) {
      const auto before = context.ledger.original(effect.target);
      if (before) context.device.cells.set(effect.target, *before);
      if (!context.device.gates.arrange(effect.only_if, true)) continue;
      context.session.ask(write_request(functions.front(), key.address, static_cast<std::uint16_t>(value)));
      context.session.ask(
          write_request(functions.front(), witness->first(), held_value(context, {Table::kHolding, witness->first()})));
    }
  }
}

}  // namespace

void add_gate_checks(const Profile& profile, Checks& checks) {
  for (GateIndex gate = 0; gate < profile.gates.size(); ++gate) {
    checks.push_back({"access." + profile.gates[gate].name, profile.gates[gate].rule,
                      [gate](CheckContext& context) { GateTrial{context, gate}.run(); }});
  }
  for (const Segment& segment : profile.map(Table::kHolding).segments()) {
    const Entry& entry = profile.entry(segment);
    if (!entry.is_key || entry.effects.empty()) continue;
    checks.push_back({fmt::format("holding.{}.presses", entry.name),
                      {"Each value of the key has its stated effect.", entry.source},
                      [name = entry.name](CheckContext& context) { key_presses(context, Table::kHolding, name); }});
  }
  const bool guards_reads = std::any_of(profile.entries.begin(), profile.entries.end(),
                                        [](const Entry& entry) { return !entry.needs.empty(); });
  if (!guards_reads || profile.spec(Function::kWriteRegisters).limit < 2) return;
  FunctionChecks{profile, Function::kWriteRegisters, checks}.add("into-closed-gate", Situation::kAccessDenied,
                                                                 block_into_closed_gate);
}

}  // namespace mbconform
