#include "conformance/load/profile_reader.h"

#include <filesystem>

#include "conformance/load/profile_loader.h"
#include "conformance/load/scenario_reader.h"

namespace mbconform {

Profile read_profile(const Node& document) { return ProfileReader{document}.read(); }

Rule ProfileReader::read_rule(const Node& node) {
  return {node.required("rule").text(), node.required("source").text()};
}

Profile ProfileReader::read() && {
  root_.allow_keys({"schema",           "name",         "title",        "document",     "extends",
                    "templates",        "line",         "deviations",   "supports",     "may_support",
                    "answers",          "functions",    "tables",       "coils",        "discrete",
                    "holding",          "input",        "variables",    "gates",        "idle",
                    "watchdog",         "unit_address", "address_base", "stray_writes", "tables_may_overlap",
                    "exception_status", "files",        "fifo",         "server_id",    "identification",
                    "reference",        "known_faults", "port_switch",  "scenarios"});
  profile_.name = root_["name"].text_or(std::filesystem::path{root_.file->name()}.stem().string());
  profile_.title = root_["title"].text_or(profile_.name);
  for (const Node& deviation : root_["deviations"].members()) {
    deviation.allow_keys({"rule", "source"});
    profile_.deviations.push_back(read_rule(deviation));
  }
  for (const Node& fault : root_["known_faults"].members()) {
    fault.allow_keys({"symptom", "rule", "source"});
    profile_.known_faults[fault.required("symptom").text()] = read_rule(fault);
  }
  read_line(root_["line"]);
  place_entries();
  read_gates();
  read_entries();
  read_functions();
  read_device_cells();
  read_reference(root_["reference"]);
  refuse_cycles();
  profile_.scenarios = read_scenarios(root_["scenarios"].items(), profile_);
  return std::move(profile_);
}

void ProfileReader::read_line(const Node& node) {
  constexpr int kLongestWait = 600'000;
  node.allow_keys({"baud", "parity", "stop_bits", "mode", "ascii", "last_unit", "frame_gap", "tolerated_gap",
                   "timeout_ms", "reply_limit_ms", "ascii_timeout_ms", "pause_ms", "settle_ms", "empty_frame_may_lock",
                   "may_miss_after_change", "source"});
  const auto milliseconds = [&](std::string_view key) -> std::optional<Duration> {
    if (!node[key]) return std::nullopt;
    return std::chrono::milliseconds{node[key].integer(1, kLongestWait)};
  };
  LineSpec& line = profile_.line;
  line.settings.baud = static_cast<std::uint32_t>(node.required("baud").integer(50, 4'000'000));
  line.settings.parity = node["parity"].choice_or(Parity::kEven);
  line.settings.stop_bits = node["stop_bits"].integer_or(1, 1, 2);
  line.settings.mode = node["mode"].choice_or(Mode::kRtu);
  if (line.settings.mode == Mode::kTcp) node["mode"].reject("'mode' is rtu or ascii; --tcp chooses Modbus TCP");
  line.stop_bits_are_stated = static_cast<bool>(node["stop_bits"]);
  line.has_ascii = node["ascii"].flag(true);
  if (node["last_unit"]) line.last_unit = Unit{node["last_unit"].byte()};
  if (node["frame_gap"]) line.frame_gap_characters = node["frame_gap"].real(1.1, 100);
  if (node["tolerated_gap"]) line.tolerated_gap_characters = node["tolerated_gap"].real(0.1, 1.5);
  line.reply_limit = milliseconds("reply_limit_ms");
  line.reply_limit_source = node["source"].text_or("");
  line.timeout = milliseconds("timeout_ms").value_or(std::max(line.timeout, line.reply_limit.value_or(0s)));
  line.ascii_timeout = milliseconds("ascii_timeout_ms").value_or(line.ascii_timeout);
  line.pause = milliseconds("pause_ms").value_or(0s);
  line.settle_time = milliseconds("settle_ms").value_or(0s);
  line.empty_frame_may_lock = node["empty_frame_may_lock"].flag();
  line.may_miss_after_change = node["may_miss_after_change"].flag();
}

void ProfileReader::read_device_cells() {
  profile_.idle = read_clause(root_["idle"]);
  if (root_["unit_address"]) profile_.unit_cell = read_cell(root_["unit_address"]);
  if (root_["port_switch"]) profile_.port_switch = read_cell(root_["port_switch"]);
  if (const Node& node = root_["watchdog"]) {
    node.allow_keys({"seconds", "effects", "rule", "source"});
    profile_.watchdog = {read_cell(node.required("seconds")), read_effects(node.required("effects")), read_rule(node)};
  }
  profile_.event_count = cell_named(root_, "event_count");
  profile_.bus_messages = cell_named(root_, "bus_messages");
  profile_.program_busy = cell_named(root_, "program_busy");

  root_["exception_status"].allow_keys({"first_coil", "source"});
  if (const Node& coil = root_["exception_status"]["first_coil"]) {
    profile_.exception_status_coils = Address{static_cast<std::uint16_t>(coil.integer(0, 0xFFF8))};
  }
  root_["files"].allow_keys({"last", "full", "source"});
  profile_.files_are_full = root_["files"]["full"].flag();
  profile_.last_file = static_cast<std::uint16_t>(root_["files"]["last"].integer_or(0xFFFF, 1, 0xFFFF));
  root_["fifo"].allow_keys({"in_holding", "source"});
  profile_.fifo_is_in_holding = root_["fifo"]["in_holding"].flag();
}

void ProfileReader::read_reference(const Node& node) {
  node.allow_keys({"coils", "discrete", "holding", "input", "file_records", "start_states"});
  ReferenceSpec& reference = profile_.reference;
  for (const Table table : kWireTables) reference.ranges[index_of(table)] = node[name_of(table)].ranges();
  reference.file_records = static_cast<std::size_t>(node["file_records"].integer_or(0, 0, 1'000'000));
  for (const Node& state : node["start_states"].items()) {
    std::vector<Assignment>& assignments = reference.start_states.emplace_back();
    for (const Node& value : state.members()) assignments.push_back({cell_named(value, value.key), value.word()});
  }
}

}  // namespace mbconform
