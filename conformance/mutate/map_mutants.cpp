// Mutants of the map's edges, of each register's facts, and of the gates.

#include <fmt/format.h>

#include "conformance/mutate/mutants.h"
#include "core/model/refine.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

using Mutants = std::vector<Mutant>;
using EntryChange = std::function<void(Entry&)>;

void add_edge_mutants(const Profile& device, Table table, Mutants& mutants) {
  const auto reassign = [&](std::optional<Address> address, EntryIndex entry, std::string_view what) {
    if (!address) return;
    mutants.push_back({fmt::format("{} {}", describe(Cell{table, *address}), what),
                       [=, at = *address](Profile& profile) { profile.map(table).assign(AddressRange{at}, entry); }});
  };
  for (const AddressRange run : device.present_runs(table)) {
    reassign(run.first(), Profile::kUnmapped, "is missing");
    if (run.count() > 1) reassign(run.last(), Profile::kUnmapped, "is missing");
    if (run.count() > 2) reassign(run.at(run.count() / 2), Profile::kUnmapped, "is missing");
    reassign(run.before(), device.map(table).at(run.first()).entry, "exists");
    reassign(run.after(), device.map(table).at(run.last()).entry, "exists");
  }
}

class EntryMutator {
 public:
  EntryMutator(const Profile& manual, const Profile& device, Table table, AddressRange range, Mutants& mutants)
      : device_{device},
        table_{table},
        range_{range},
        entry_{device.entry({table, range.first()})},
        stated_{manual.entry({table, range.first()})},
        mutants_{mutants} {}

  void run() {
    add_access();
    add_bound(&Entry::min, "lowest");
    add_bound(&Entry::max, "highest");
    add_gates(&Entry::needs, "access");
    if (entry_.access != Access::kReadOnly) add_gates(&Entry::write_needs, "writing");
    if (entry_.steadiness == Steadiness::kFixed) {
      add("has another value", [](Entry& entry) { entry.initial = entry.initial.value_or(0) ^ 1; }, true);
    }
    if (entry_.reads && entry_.access == Access::kReadOnly) {
      add(
          "reads beyond its range", [](Entry& entry) { entry.initial = entry.reads.value_or(ValueRange{}).high + 1; },
          true);
    }
    if (entry_.masked_bits != 0) {
      add("has one bit less", [](Entry& entry) { entry.masked_bits >>= 1U; }, true);
    }
  }

 private:
  void add(std::string_view what, const EntryChange& change, std::optional<bool> is_forbidden = std::nullopt) {
    mutants_.push_back(
        {fmt::format("{} {} ({}) {}", name_of(table_), describe(range_), entry_.name, what),
         [change, table = table_, range = range_](Profile& profile) { change_entries(profile, table, range, change); },
         is_forbidden});
  }

  void add_access() {
    if (table_ != Table::kCoils && table_ != Table::kHolding) return;
    const bool is_read_only = entry_.access == Access::kReadOnly;
    add(is_read_only ? "takes writes" : "is read-only",
        [=](Entry& entry) { entry.access = is_read_only ? Access::kReadWrite : Access::kReadOnly; });
    // Nobody can read back a live value, and a new line setting may be the last thing that the device hears.
    if (entry_.access == Access::kReadWrite && stated_.is_present() && stated_.steadiness != Steadiness::kLive &&
        stated_.level != Level::kNever) {
      add("ignores writes", [](Entry& entry) { entry.access = Access::kIgnoresWrites; }, true);
    }
    if (entry_.access == Access::kIgnoresWrites) {
      add("stores writes", [](Entry& entry) { entry.access = Access::kReadWrite; }, true);
    }
  }

  void add_bound(std::optional<Operand> Entry::* bound, std::string_view which) {
    if (!(entry_.*bound)) return;
    for (const int step : {-1, 1}) {
      add(fmt::format("has its {} value moved by {}", which, step), [=](Entry& entry) {
        Operand moved = (entry.*bound).value_or(Operand{});
        moved.constant += step;
        entry.*bound = moved;
      });
    }
  }

  void add_gates(std::vector<GateIndex> Entry::* gates, std::string_view use) {
    const std::vector<GateIndex>& own = entry_.*gates;
    for (const GateIndex gate : own) {
      add(fmt::format("does not need {} for {}", device_.gates[gate].name, use),
          [=](Entry& entry) { std::erase(entry.*gates, gate); });
    }
    // Another gate of the same use: the next one along.
    std::vector<GateIndex> others;
    for (const Entry& other : device_.entries)
      others.insert(others.end(), (other.*gates).begin(), (other.*gates).end());
    std::erase_if(others, [&](GateIndex gate) { return std::find(own.begin(), own.end(), gate) != own.end(); });
    if (others.empty()) return;
    const GateIndex other = others[range_.first().value % others.size()];
    add(fmt::format("needs {} for {}", device_.gates[other].name, use), [=](Entry& entry) {
      // Two passwords cannot be given at once, but locks add up.
      if (gates == &Entry::needs) entry.needs.clear();
      (entry.*gates).push_back(other);
    });
  }

  const Profile& device_;
  Table table_;
  AddressRange range_;
  const Entry& entry_;
  const Entry& stated_;
  Mutants& mutants_;
};

void add_gate_mutants(const Profile& device, Mutants& mutants) {
  for (GateIndex gate = 0; gate < device.gates.size(); ++gate) {
    const std::vector<Clause>& clauses = device.gates[gate].open;
    for (std::size_t way = 0; way < clauses.size(); ++way) {
      const std::string name = fmt::format("gate {}, way {},", device.gates[gate].name, way + 1);
      mutants.push_back({name + " is shut", [=](Profile& profile) {
                           std::erase(profile.gates[gate].open, Clause{profile.gates[gate].open[way]});
                         }});
      // Where ranges are unstated each refusal is allowed, but a device that takes no write at all is not.
      const bool guards_all = std::all_of(device.entries.begin(), device.entries.end(), [&](const Entry& entry) {
        return !entry.is_writable() || entry.steadiness == Steadiness::kLive ||
               std::count(entry.write_needs.begin(), entry.write_needs.end(), gate) > 0;
      });
      if (guards_all && clauses.size() == 1) mutants.back().is_forbidden = true;
      for (const Condition& condition : clauses[way]) {
        mutants.push_back({fmt::format("{} ignores {}", name, device.entry(condition.cell).name),
                           [=](Profile& profile) { std::erase(profile.gates[gate].open[way], condition); }});
      }
    }
  }
}

}  // namespace

void add_map_mutants(const Profile& manual, const Profile& device, Mutants& mutants) {
  for (const Table table : kWireTables) {
    if (device.stored({table, {}}).table != table || !device.may_support(read_function(table))) continue;
    add_edge_mutants(device, table, mutants);
    // The first and the last instance of each register: a test of either alone would miss the other.
    std::map<EntryIndex, std::pair<Address, Address>> ends;
    for (const Segment& segment : device.map(table).segments()) {
      if (device.entry(segment).is_present())
        ends.try_emplace(segment.entry, segment.range.first(), Address{}).first->second.second = segment.range.last();
    }
    for (const auto& [entry, addresses] : ends) {
      EntryMutator{manual, device, table, AddressRange{addresses.first}, mutants}.run();
      if (addresses.second != addresses.first)
        EntryMutator{manual, device, table, AddressRange{addresses.second}, mutants}.run();
    }
  }
  add_gate_mutants(device, mutants);
}

}  // namespace mbconform
