#pragma once

#include <map>

#include "conformance/load/node.h"
#include "core/model/profile.h"

namespace mbconform {

// Turns a merged profile document into a Profile. Only read_profile() uses it.
class ProfileReader {
 public:
  explicit ProfileReader(const Node& root) : root_{root} {}
  Profile read() &&;

 private:
  // profile_reader.cpp
  void read_line(const Node& node);
  void read_reference(const Node& node);
  void read_device_cells();
  static Rule read_rule(const Node& node);

  // profile_reader_map.cpp
  void place_entries();
  void place_entry(Table table, const Node& node);
  void open_unlisted(Table table, const Node& node);
  void read_entries();
  void read_entry(Table table, const Node& node, const Node& table_source, Entry& entry);
  void read_values(Table table, const Node& node, Entry& entry) const;
  void read_counter(const Node& node);
  void read_gates();
  [[nodiscard]] Cell cell_named(const Node& where, std::string_view name) const;
  [[nodiscard]] Cell read_cell(const Node& node) const { return cell_named(node, node.text()); }
  [[nodiscard]] Operand read_operand(const Node& node) const;
  [[nodiscard]] Clause read_clause(const Node& node) const;
  [[nodiscard]] std::vector<Effect> read_effects(const Node& node) const;
  [[nodiscard]] std::vector<GateIndex> read_gate_names(const Node& node) const;
  static ValueRange read_value_range(const Node& node);
  static void read_accepted_values(const Node& accepts, Table table, Entry& entry);

  // profile_reader_cycles.cpp
  void refuse_cycles() const;

  // profile_reader_functions.cpp
  void read_functions();
  void read_function(const Node& node);
  [[nodiscard]] SubFunction read_sub_function(const Node& node) const;
  void read_support(const Node& node, Truth supported);
  void read_server_id(const Node& node);
  void read_identification(const Node& node);
  static Policy read_policy(const Node& node);

  struct Placed {
    Cell first;
    EntryIndex entry = 0;
    bool is_single = true;
  };

  const Node& root_;
  Profile profile_;
  std::map<std::string, Placed, std::less<>> placed_;
};

}  // namespace mbconform
