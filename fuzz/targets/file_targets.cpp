// What users write: each text is read, or refused with an InputError that says where.

#include <fmt/format.h>

#include <set>

#include "conformance/checks/check.h"
#include "conformance/checks/scenario_checks.h"
#include "conformance/fuzzing/vector_file.h"
#include "conformance/lab/journal.h"
#include "conformance/load/builtin.h"
#include "conformance/load/config_file.h"
#include "conformance/load/examples.h"
#include "conformance/load/numbers.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/scenario_reader.h"
#include "conformance/load/stored_results.h"
#include "conformance/load/yaml.h"
#include "conformance/run/reference.h"
#include "core/base/hex.h"
#include "core/judge/judge.h"
#include "core/pdu/build.h"
#include "fuzz/targets/targets.h"

namespace mbconform {
namespace {

template <class Read>
void read_or_refuse(Bytes input, Read read) {
  try {
    read(parse_document(std::string{input.begin(), input.end()}, "input.yaml"));
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    insist(message.starts_with("input.yaml:") || message.starts_with("vectors/"),
           "a refusal names the file and the line");
  }
}

void collect_words(const Node& node, std::set<ByteString>& words) {
  constexpr std::size_t kLongestWord = 24;
  if (!node.key.empty() && node.key.size() < kLongestWord) words.insert(bytes_from(node.key + ": "));
  if (node.kind == Node::Kind::kScalar && node.scalar.size() < kLongestWord / 2 && !node.scalar.empty())
    words.insert(bytes_from(node.scalar));
  for (const Node& child : node.children) collect_words(child, words);
}

std::vector<ByteString> words_of_folder(std::string_view folder) {
  std::set<ByteString> words;
  for (const BuiltinFile& file : builtin_files()) {
    if (file.folder.starts_with(folder)) collect_words(builtin_document(file), words);
  }
  return {words.begin(), words.end()};
}

// A profile that is read must be usable: it has checks, and a slave that answers reads as it allows.
void use_profile(const Profile& profile) {
  insist(!generate_checks(profile, Mode::kRtu).empty(), "a profile has checks");
  ReferenceSlave slave{reference_profile(profile), Unit{1}};
  for (const Table table : kWireTables) {
    for (const Segment& segment : slave.profile().map(table).segments().first(
             std::min<std::size_t>(8, slave.profile().map(table).segments().size()))) {
      const Pdu request = read_request({table, segment.range.first()});
      const Decision decision = decide(slave.profile(), slave.memory().cells, request);
      const Pdu reply = slave.serve({slave.unit(), request}, Instant{});
      insist(slave.unit() == kBroadcast || Answer::of(reply) == decision.typical(),
             "a profile's slave answers as the profile decides");
    }
  }
}

void check_profile(Bytes input) {
  read_or_refuse(input, [](const Node& document) {
    // Anything else would be the name of a file.
    const std::string parent = document["extends"].text_or("standard");
    const auto is_the_parent = [&](const BuiltinFile& file) {
      return file.folder.starts_with("profiles") && file.stem == parent;
    };
    const std::vector<Node>& scenarios = document["scenarios"].items();
    const auto is_a_path = [](const Node& item) { return item.kind == Node::Kind::kScalar; };
    if (std::any_of(builtin_files().begin(), builtin_files().end(), is_the_parent) &&
        std::none_of(scenarios.begin(), scenarios.end(), is_a_path))
      use_profile(read_profile(resolve_extends(document, "")));
  });
}

std::vector<ByteString> profile_seeds() {
  std::vector<ByteString> seeds;
  for (const BuiltinFile& file : builtin_files()) {
    if (file.folder != "profiles") continue;
    seeds.push_back(bytes_from(file.text));
    seeds.push_back(bytes_from(fmt::format(
        "schema: 1\nextends: {}\nline: {{baud: 9600}}\nholding:\n  extra: {{at: 3000, min: 1, max: 9}}\n", file.stem)));
  }
  return seeds;
}

void check_vectors(Bytes input) {
  read_or_refuse(input, [](const Node& document) {
    ExampleSet examples;
    read_examples(document, examples);
    for (const Example& example : examples.exchanges)
      insist(example.correct.request.size() >= 2, "an example has a request");
  });
  read_or_refuse(input, [](const Node& document) {
    for (const StoredVector& vector : read_stored_vectors(document)) {
      try {
        Sequence sequence = sequence_of(vector, {{"password1", 111}});
        sequence.resize(std::min(sequence.size(), kLongestSequence));
        Sequence again;
        decode_sequence(encode_sequence(sequence), again);
        insist(again.size() == sequence.size() && encode_sequence(again) == encode_sequence(sequence),
               "a stored sequence survives libFuzzer's form");
      } catch (const CheckSkipped& skip) {
        insist(std::string_view{skip.what()}.starts_with("needs --set"), "only a missing password holds a vector back");
      }
    }
  });
}

// One small file for each golden vector, with the keys of a finding too.
std::vector<ByteString> vector_seeds() {
  std::vector<ByteString> seeds;
  for (const Example& example : builtin_examples().exchanges) {
    const std::string golden = fmt::format(
        "schema: 1\nprofiles: [{}]\nexchanges:\n- id: a\n  title: b\n  source: c\n  origin: printed\n  request: {}\n  "
        "response: \"{}\"\n",
        example.profiles.front(), to_hex(example.correct.request), to_hex(example.correct.response));
    seeds.push_back(bytes_from(
        golden + "  state: {holding: {1: [2]}, ranges: {coils: 0-9}}\n  meaning: {request: {function: 3}}\n"));
    seeds.push_back(bytes_from(golden + "  before: [{request: 00 06 00 00 <password1>, flaw: cut, amount: 2, pause: "
                                        "2s}]\n  finding: {group: d, unit: 1}\n"));
  }
  return seeds;
}

// Scenarios that are read must run: to a verdict, and with the device left as it was.
void check_scenarios(Bytes input) {
  static const Profile kProfile = load_profile("pego-plusr-dl3");
  read_or_refuse(input, [](const Node& document) {
    std::vector<Scenario> scenarios = read_scenarios(scenario_nodes(document), kProfile);
    scenarios.resize(1);
    std::vector<ScenarioStep>& steps = scenarios.front().steps;
    steps.resize(std::min<std::size_t>(steps.size(), 8));
    for (ScenarioStep& step : steps) step.time = std::min<Duration>(step.time, 50ms);
    RunOptions options = in_process_options(kProfile);
    options.allowed = Level::kDisruptive;
    options.explored_tables = tables_written_by(scenarios);
    SerialSlave slave{{reference_profile(kProfile), options.unit}, options.line};
    const RunRecord run = run_in_process(kProfile, scenario_checks(scenarios), slave, options);
    insist(run.stopped_because.empty() && run.results.front().verdict != Verdict::kInconclusive,
           "a scenario gets a verdict");
    insist(run.left_changed.empty(), "a scenario's writes are undone");
  });
}

std::vector<ByteString> scenario_steps() {
  std::vector<ByteString> steps;
  for (const std::string_view step :
       {"{write: holding 775, values: [2], function: 6, otherwise: skip}",
        "{write: buzzer_enable, values: 9, expect: exception 03}", "{wait: 200ms}",
        "{read: holding 775-776, expect: [2, any]}",
        "{read: low_alarm_1, expect: [{min: -400, max: 1250}], within: 2s}",
        "{read: holding 256, as: f32, word_order: low-first, expect: 1.5}",
        "{write: holding 774-775, as: text, values: [ab]}", "{write: coils 3, values: [on, off]}",
        "{send: 2B 0E 01 00, expect: '2B 0E ?? 01 ...'}", "{send: 03 FFFF 0001, expect: silence}"})
    steps.push_back(bytes_from(fmt::format("  - {}\n", step)));
  return steps;
}

std::vector<ByteString> scenario_seeds() {
  std::vector<ByteString> seeds = scenario_steps();
  const ByteString start = bytes_from("schema: 1\nscenarios:\n- id: a\n  rule: b\n  source: c\n  steps:\n");
  for (ByteString& seed : seeds) seed.insert(seed.begin(), start.begin(), start.end());
  return seeds;
}

void check_config(Bytes input) {
  try {
    for (const ConfigEntry& entry : parse_config(std::string{input.begin(), input.end()}, "input.toml")) {
      insist(entry.place.starts_with("input.toml:"), "each key has its place");
      for (const std::string& value : entry.values)
        insist(value.find('\0') == std::string::npos || entry.key == "set", "a value could be typed");
    }
  } catch (const InputError& error) {
    insist(std::string_view{error.what()}.starts_with("input.toml:"), "a refusal names the file and the line");
  }
}

std::vector<ByteString> config_seeds() {
  return {
      bytes_from("tcp = \"127.0.0.1:502\"\nunit = 0x11\nstrict = true\nset = ['holding=0-9']\n"),
      bytes_from("stop_bits = 2 # two\n[set]\npassword2 = 222\n[run]\nsoak = 0.5\n[profile.learn]\nseconds = 60\n")};
}

// An input is the values of --set, one to a line.
void check_settings(Bytes input) {
  static const std::array kProfiles{load_profile("generic"), load_profile("despatch-protocol-plus")};
  std::vector<std::string> assignments(1);
  for (const std::uint8_t byte : input) {
    if (byte == '\n') assignments.emplace_back();
    if (byte != '\n') assignments.back() += static_cast<char>(byte);
  }
  for (const Profile& profile : kProfiles) {
    try {
      for (const auto& ranges : parse_settings(profile, assignments).ranges) {
        if (ranges) insist(parse_ranges(ranges_text(*ranges)) == ranges, "ranges read back from their text");
      }
    } catch (const InputError& error) {
      insist(std::string_view{error.what()}.find("--set") != std::string_view::npos, "a refusal names the option");
    }
  }
}

std::vector<ByteString> settings_seeds() {
  std::vector<ByteString> seeds{bytes_from("password2=222\nabsent_unit=0x09")};
  for (const Example& example : builtin_examples().exchanges) {
    for (const Table table : kWireTables) {
      const auto& ranges = example.state.ranges[index_of(table)];
      if (ranges)
        seeds.push_back(bytes_from(fmt::format("{0}={1}\nscratch_{0}={1}", name_of(table), ranges_text(*ranges))));
    }
  }
  return seeds;
}

void check_journal(Bytes input) {
  read_or_refuse(input, [](const Node& document) {
    JournalContents journal = read_journal(document);
    journal.heading.profile = journal.heading.target = "a";
    for (SavedValue& value : journal.values) value.secret = value.secret.empty() ? "" : "a";
    const std::string text = journal_text(journal);
    insist(journal_text(read_journal(parse_document(text, "again.yaml"))) == text, "a journal reads back");
  });
}

void check_baseline(Bytes input) {
  read_or_refuse(input, [](const Node& document) {
    const auto sizes = [](const Baseline& baseline) {
      return baseline.empty() ? 0 : baseline.begin()->second.waivers.size();
    };
    Baseline baseline = read_baseline(document);
    if (baseline.size() != 1 || sizes(baseline) != 1 || baseline.begin()->first.size() > 100) return;
    try {
      insist(sizes(read_baseline(parse_document(baseline_text(baseline), "again.yaml"))) == 1, "a baseline reads back");
    } catch (const InputError&) {
      insist(false, "a baseline reads back");
    }
  });
}

std::vector<ByteString> baseline_seeds() {
  return {bytes_from(baseline_text({{"generic", {{{"a.b", {"c", "d", "2027-01-31", {"e"}}}}, {"f"}}}}))};
}

std::vector<ByteString> journal_seeds() {
  const Cell cell{Table::kHolding, Address{7}};
  return {bytes_from(journal_text({{"generic", "--port", "/dev/ttyS0"},
                                   1,
                                   {3, 0, 0, 0, 1},
                                   {{cell, 5}, {cell, 0, "password1"}},
                                   {true, '!', true},
                                   {Unit{2}}}))};
}

}  // namespace

FuzzTarget baseline_target() {
  return {"baseline", check_baseline, baseline_seeds, [] { return words_of_folder("faults"); }};
}
FuzzTarget journal_target() {
  return {"journal", check_journal, journal_seeds, [] { return words_of_folder("profiles"); }};
}
FuzzTarget profile_target() {
  return {"profile", check_profile, profile_seeds, [] { return words_of_folder("profiles"); }};
}
FuzzTarget vectors_target() {
  return {"vectors", check_vectors, vector_seeds, [] { return words_of_folder("examples"); }};
}
FuzzTarget scenarios_target() { return {"scenarios", check_scenarios, scenario_seeds, scenario_steps}; }
FuzzTarget config_target() { return {"config", check_config, config_seeds, config_seeds}; }
FuzzTarget settings_target() { return {"settings", check_settings, settings_seeds, settings_seeds}; }

}  // namespace mbconform
