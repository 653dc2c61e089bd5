#pragma once

#include "core/framing/line.h"
#include "core/model/function_spec.h"
#include "core/model/scenario.h"
#include "core/model/table_map.h"

namespace mbconform {

struct LineSpec {
  LineSettings settings;              // The defaults.
  bool stop_bits_are_stated = false;  // Otherwise there are two without parity, and one with it.
  bool has_ascii = true;
  Unit last_unit = kLastStandardUnit;
  double frame_gap_characters = 3.5;
  std::optional<double> tolerated_gap_characters;  // Inside a frame, where the manual promises it.
  Duration timeout = 1s;
  std::optional<Duration> reply_limit;  // Lateness fails only against this.
  std::string reply_limit_source;
  Duration ascii_timeout = 1s;
  Duration pause{};                    // That the device needs after each reply.
  Duration settle_time{};              // Until a read shows a write.
  bool empty_frame_may_lock = false;   // The manual warns against an ASCII frame with no data.
  bool may_miss_after_change = false;  // The first request after a new address may go unanswered.
};

// After `seconds` (if not zero) with no request, the effects happen.
struct Watchdog {
  Cell seconds;
  std::vector<Effect> effects;
  Rule rule;
};

struct Assignment {
  Cell cell;
  std::uint16_t value = 0;
};

// What the reference slave has where the documents leave it open.
struct ReferenceSpec {
  std::array<std::vector<AddressRange>, kTableCount> ranges;
  std::size_t file_records = 0;
  std::vector<std::vector<Assignment>> start_states;  // Other legal ones.
};

// A device's manual, restated. docs/profiles.md describes each part.
struct Profile {
  static constexpr EntryIndex kUnmapped = 0;

  std::string name;
  std::string title;
  std::vector<Rule> deviations;              // From the standard.
  std::map<std::string, Rule> known_faults;  // By symptom. A failure that has one is waived.
  LineSpec line;

  std::array<Policy, kSituationCount> policies;
  std::array<FunctionSpec, 256> functions;

  std::vector<Entry> entries;
  std::array<TableMap, kTableCount> maps;
  // A table may show another's data; its map is then unused.
  std::array<Table, kTableCount> storage{Table::kCoils, Table::kDiscrete, Table::kHolding, Table::kInput,
                                         Table::kVariables};
  // For a table whose size the documents do not give: the entry of its addresses until they are known.
  std::array<std::optional<EntryIndex>, kTableCount> unsurveyed;
  bool address_base_is_unstated = false;  // The map holds item numbers, which may be one above the addresses.
  bool tables_may_overlap = false;

  std::vector<Cell> secret_cells;
  std::vector<Gate> gates;
  Clause idle;  // While this fails, the plant is at work.
  std::vector<Counter> counters;
  std::optional<Watchdog> watchdog;
  std::optional<Cell> unit_cell;  // Holds the device's own address.

  std::optional<Cell> event_count;
  std::optional<Cell> bus_messages;
  std::optional<Cell> program_busy;
  std::optional<Address> exception_status_coils;
  bool fifo_is_in_holding = false;
  bool files_are_full = false;  // All but the last.
  std::uint16_t last_file = 0xFFFF;
  std::optional<std::size_t> file_records;  // In all files together, if known.
  ServerIdSpec server_id;
  IdentificationSpec identification;
  ReferenceSpec reference;
  std::array<bool, kTableCount> is_one_run{};  // The manual leaves the table's size open, but it has no holes.
  std::optional<Cell> port_switch;             // While it holds 0, the device answers nothing.
  std::vector<Scenario> scenarios;

  FunctionSpec& spec(Function function) { return functions[code_of(function)]; }
  [[nodiscard]] const FunctionSpec& spec(Function function) const { return functions[code_of(function)]; }
  [[nodiscard]] bool may_support(Function function) const { return spec(function).supported != Truth::kNo; }
  [[nodiscard]] Layout layout(Function function) const;
  [[nodiscard]] const Policy& policy(Situation situation) const {
    return policies[static_cast<std::size_t>(situation)];
  }
  [[nodiscard]] const Policy& policy(Situation situation, Function function) const;
  // The diagnostic that has `action`, if the device may have one.
  [[nodiscard]] const SubFunction* diagnostic(Action action) const;

  // The same cell, named by the table that stores it.
  [[nodiscard]] Cell stored(Cell cell) const { return {storage[index_of(cell.table)], cell.address}; }
  TableMap& map(Table table) { return maps[index_of(storage[index_of(table)])]; }
  [[nodiscard]] const TableMap& map(Table table) const { return maps[index_of(storage[index_of(table)])]; }
  [[nodiscard]] const Entry& entry(const Segment& segment) const { return entries[segment.entry]; }
  [[nodiscard]] const Entry& entry(Cell cell) const { return entry(map(cell.table).at(cell.address)); }
  EntryIndex add(Entry entry);
  // Whether a gate's state depends on the cell.
  [[nodiscard]] bool controls_a_gate(Cell cell) const;
  // Whether a gate compares the cell with another, as it does a register that takes a password.
  [[nodiscard]] bool is_login(Cell cell) const;

  // The longest runs of addresses whose entries all satisfy `wanted`.
  template <class Predicate>
  [[nodiscard]] std::vector<AddressRange> runs(Table table, Predicate wanted) const {
    std::vector<AddressRange> found;
    for (const Segment& segment : map(table).segments()) {
      if (!wanted(entry(segment))) continue;
      if (!found.empty() && found.back().after() == segment.range.first()) {
        found.back() = {found.back().first(), segment.range.last()};
      } else {
        found.push_back(segment.range);
      }
    }
    return found;
  }
  [[nodiscard]] std::vector<AddressRange> present_runs(Table table) const {
    return runs(table, [](const Entry& entry) { return entry.is_present(); });
  }
  [[nodiscard]] std::vector<AddressRange> scratch_runs(Table table) const {
    return runs(table, [](const Entry& entry) { return entry.is_scratch; });
  }
};

}  // namespace mbconform
