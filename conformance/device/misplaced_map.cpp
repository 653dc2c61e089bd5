#include "conformance/device/misplaced_map.h"

#include <fmt/format.h>

#include "conformance/device/chunks.h"
#include "conformance/device/whole_values.h"
#include "conformance/load/numbers.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostRunsSampled = 6;

Table other_table(Table table) {
  constexpr std::array kOthers{Table::kDiscrete, Table::kCoils, Table::kInput, Table::kHolding};
  return kOthers[index_of(table)];
}

// Where a map may really be.
struct Placement {
  Table table;
  std::int64_t shift = 0;
};

// The reference of a table's first address is 1, 10001, 40001 or 30001. Some makers count from one lower.
std::vector<Placement> distant_placements(Table table) {
  constexpr std::array kReferences{0, 10000, 40000, 30000};
  std::vector<Placement> placements;
  for (const Table real : {table, other_table(table)}) {
    for (const Table named : {table, other_table(table)}) {
      const std::int64_t reference = kReferences[index_of(named)];
      for (const std::int64_t shift : {-reference - 1, -reference, reference, reference + 1}) {
        if (real != table || std::abs(shift) > 1) placements.push_back({real, shift});
      }
    }
  }
  placements.insert(placements.begin(), {other_table(table), 0});
  placements.insert(placements.end(), {{other_table(table), -1}, {other_table(table), 1}});
  return placements;
}

class MapSearch {
 public:
  MapSearch(Master& master, Device& device, Table table) : master_{master}, device_{device}, table_{table} {
    runs_ =
        master.model.profile.runs(table, [](const Entry& entry) { return entry.is_readable() && entry.needs.empty(); });
    if (runs_.size() > kMostRunsSampled)
      runs_.erase(runs_.begin() + kMostRunsSampled / 2, runs_.end() - kMostRunsSampled / 2);
  }

  std::optional<Placement> run() {
    std::size_t absent = count_absent({table_});
    // A part of a 32-bit value is refused too, though it is there.
    for (const AddressRange end : absent > 0 ? ends() : std::vector<AddressRange>{}) {
      if (end.count() == 1 && !is_there({table_}, end) &&
          recognise_whole_values(master_, device_, Cell{table_, end.first()}))
        absent = count_absent({table_});
    }
    if (absent == 0) return std::nullopt;
    for (const std::int64_t shift : {-1, 1}) {
      if (count_absent({table_, shift}) == 0 && ends_there({table_, shift})) return Placement{table_, shift};
    }
    if (absent < ends().size()) return std::nullopt;
    std::optional<Placement> likely;
    for (const Placement placement : distant_placements(table_)) {
      if (!is_all_there(placement)) continue;
      if (ends_there(placement)) return placement;
      likely = likely.value_or(placement);
    }
    return likely;
  }

 private:
  // The first and the last value of each run.
  [[nodiscard]] std::vector<AddressRange> ends() const {
    std::vector<AddressRange> ends;
    for (const AddressRange run : runs_) {
      for (const Address address : {run.first(), run.last()})
        ends.push_back(item_of(master_.model.profile, {table_, address}));
    }
    return ends;
  }

  bool is_there(Placement placement, AddressRange range) {
    const auto first = range.first().plus(placement.shift);
    const auto last = range.last().plus(placement.shift);
    if (!first || !last) return false;
    const Pdu request = read_request(placement.table, AddressRange{*first, *last});
    const auto [answer, is_new] = answers_.try_emplace(copy_of(request));
    if (is_new) answer->second = Answer::of(plain_exchange(master_, request)).is_served();
    return answer->second;
  }

  std::size_t count_absent(Placement placement) {
    const std::vector<AddressRange> all = ends();
    return static_cast<std::size_t>(
        std::count_if(all.begin(), all.end(), [&](AddressRange end) { return !is_there(placement, end); }));
  }

  bool is_all_there(Placement placement) {
    const std::vector<AddressRange> all = ends();
    return std::all_of(all.begin(), all.end(), [&](AddressRange end) { return is_there(placement, end); });
  }

  // Whether the addresses just outside the runs, which the map does not have, are absent there too.
  bool ends_there(Placement placement) {
    for (const AddressRange run : runs_) {
      for (const auto outside : {run.before(), run.after()}) {
        if (outside && master_.model.profile.entry({table_, *outside}).presence == Presence::kAbsent &&
            is_there(placement, AddressRange{*outside}))
          return false;
      }
    }
    return true;
  }

  Master& master_;
  Device& device_;
  Table table_;
  std::vector<AddressRange> runs_;
  std::map<ByteString, bool> answers_;
};

std::string how_it_differs(Table table, Placement found) {
  std::string text =
      std::abs(found.shift) > 1
          ? fmt::format("{} addresses {}, as if references had been taken for addresses", std::abs(found.shift),
                        found.shift < 0 ? "lower" : "higher")
          : (found.shift == 0 ? "" : fmt::format("one address {}", found.shift < 0 ? "lower" : "higher"));
  if (found.table != table)
    text = fmt::format("in the {} table{}{}", name_of(found.table), text.empty() ? "" : ", ", text);
  return text;
}

std::string import_options(Table table, Placement found) {
  std::string options = found.table != table ? fmt::format(" --table {}", name_of(found.table)) : "";
  if (std::abs(found.shift) > 1) options += found.shift < 0 ? " --references yes" : " --references no";
  if (found.shift % 2 != 0) options += found.shift < 0 ? " --base 1" : " --base 0";
  return options;
}

}  // namespace

std::string find_misplaced_map(Master& master, Device& device, Table table,
                               const std::optional<std::vector<AddressRange>>& declared) {
  const std::size_t crashes = master.background.crashes().size();
  const std::optional<Placement> found = MapSearch{master, device, table}.run();
  // A read that crashes the device does not show that its address is missing.
  if (!found || master.background.crashes().size() > crashes) return "";
  std::vector<AddressRange> given = declared.value_or(master.model.profile.present_runs(table));
  if (!declared && given.size() > kMostRunsSampled) given.erase(given.begin() + kMostRunsSampled, given.end());
  std::vector<AddressRange> real;
  real.reserve(given.size());
  for (const AddressRange range : given) {
    real.emplace_back(range.first().plus(found->shift).value_or(Address{0}),
                      range.last().plus(found->shift).value_or(Address{0xFFFF}));
  }
  const std::string seen = fmt::format("the device does not have {} {}, but it has that map {}", name_of(table),
                                       ranges_text(given), how_it_differs(table, *found));
  if (declared) return fmt::format("{}. Give --set {}={}", seen, name_of(found->table), ranges_text(real));
  return fmt::format("{} ({}={}). Correct the profile; if it was imported, import it again with{}", seen,
                     name_of(found->table), ranges_text(real), import_options(table, *found));
}

}  // namespace mbconform
