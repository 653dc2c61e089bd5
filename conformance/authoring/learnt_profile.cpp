#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/authoring/learn.h"
#include "conformance/load/numbers.h"
#include "conformance/load/yaml.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::string support_text(const Profile& profile, Truth supported) {
  std::vector<std::string> functions;
  std::vector<std::string> diagnostics;
  for (std::size_t code = 1; code < kExceptionBit; ++code) {
    if (profile.functions[code].supported == supported) functions.push_back(fmt::format("0x{:02X}", code));
  }
  for (const SubFunction& sub : profile.spec(Function::kDiagnostics).sub_functions) {
    if (sub.supported == supported && profile.may_support(Function::kDiagnostics))
      diagnostics.push_back(fmt::format("0x{:02X}", sub.code));
  }
  return fmt::format("  functions: [{}]\n  diagnostics: [{}]\n  source: functions\n", fmt::join(functions, ", "),
                     fmt::join(diagnostics, ", "));
}

std::string answers_text(AnswerSet answers) {
  std::vector<std::string> words;
  for (const Answer answer : answers.members()) {
    words.push_back(answer.is_refusal() ? std::to_string(static_cast<int>(answer.code()))
                                        : (answer.is_served() ? "served" : "silence"));
  }
  return fmt::format("[{}]", fmt::join(words, ", "));
}

std::string departures_text(const LearntDevice& learnt) {
  std::string functions;
  std::string deviations;
  for (std::size_t code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    const FunctionSpec& spec = learnt.profile.spec(function);
    std::string own = facts_of(function).layout == Layout::kRead && spec.limit < facts_of(function).max_quantity
                          ? fmt::format("    limit: {}\n", spec.limit)
                          : "";
    for (const auto& [where, answers] : learnt.departures) {
      if (where.first != function) continue;
      const std::string rule = yaml_quoted(fmt::format("For {}, the situation '{}' gets {}.", describe(function),
                                                       name_of(where.second), describe(answers)));
      own += fmt::format("{}      # REVIEW: the standard has {}.\n      {}: {{pass: {}, rule: {}, source: answers}}\n",
                         own.find("answers:") == std::string::npos ? "    answers:\n" : "",
                         describe(learnt.profile.policy(where.second).pass), name_of(where.second),
                         answers_text(answers), rule);
      deviations += fmt::format("  {}-{}: {{rule: {}, source: answers}}\n", spec.name, name_of(where.second), rule);
    }
    if (!own.empty()) functions += fmt::format("  {}:\n{}", spec.name, own);
  }
  return (functions.empty() ? "" : "\nfunctions:\n" + functions) +
         (deviations.empty() ? "" : "\n# The same, for reports to list.\ndeviations:\n" + deviations);
}

std::string known_faults_text(const RunRecord& run) {
  std::string text;
  for (const CheckResult& result : run.results) {
    if (result.verdict != Verdict::kFail) continue;
    text += fmt::format("  # REVIEW: {}\n  {}:\n    symptom: {}\n    rule: {}\n    source: {}\n",
                        printable(result.message), result.id, yaml_quoted(result.symptom),
                        yaml_quoted("It breaks this: " + result.rule.text), result.id);
  }
  return text.empty() ? ""
                      : "\n# These failures are waived. Take one out, and the device fails.\nknown_faults:\n" + text;
}

std::string identity_text(const LearntDevice& learnt) {
  constexpr int kRevision = 2;
  std::map<int, std::string> objects = learnt.id_objects;
  for (int id = 0; id <= kLastBasicObject && !objects.empty(); ++id) objects.try_emplace(id, "?\n");
  std::string text =
      objects.empty() ? "" : "\n# A 'text' must stay as it is; an 'example' may change.\nidentification:\n  objects:\n";
  for (const auto& [id, value] : objects) {
    const bool is_plain = printable(value) == value;
    text += fmt::format("    - {{id: {}, {}: {}}}\n", id, id != kRevision && is_plain ? "text" : "example",
                        yaml_quoted(is_plain ? value : "unstated"));
  }
  if (learnt.server_id.empty()) return text;
  return text + fmt::format(
                    "\n# Only its length is checked.\nserver_id:\n  layouts: [{{length: {}}}]\n  example: \"{}\"\n  "
                    "source: function 11h\n",
                    learnt.server_id.size(), to_hex(learnt.server_id));
}

// All that were tried would fill pages. These are enough to notice a map that grows, or is mirrored.
std::string refused_text(const LearntDevice& learnt, Table table) {
  const std::vector<AddressRange> refused =
      learnt.profile.runs(table, [](const Entry& entry) { return entry.presence == Presence::kAbsent; });
  std::vector<AddressRange> telling;
  const auto is_present = [&](std::optional<Address> address) {
    return address && learnt.profile.entry({table, *address}).is_present();
  };
  const auto is_a_landmark = [](AddressRange range) {
    constexpr auto kLandmarks =
        std::to_array<std::uint16_t>({0, 100, 256, 1000, 1024, 2000, 4096, 10000, 30001, 32768, 40001, 65535});
    return std::any_of(kLandmarks.begin(), kLandmarks.end(),
                       [&](std::uint16_t one) { return range.contains(Address{one}); });
  };
  std::copy_if(refused.begin(), refused.end(), std::back_inserter(telling), [&](AddressRange range) {
    return is_present(range.before()) || is_present(range.after()) || is_a_landmark(range);
  });
  if (telling.empty()) return "";
  std::string text = fmt::format("  {}_refused:\n    presence: absent\n    at: [", name_of(table));
  for (std::size_t index = 0; index < telling.size(); ++index)
    text += (index == 0 ? "" : (index % 9 == 0 ? ",\n         " : ", ")) + describe(telling[index]);
  return text + "]\n";
}

std::string learnt_table_text(const LearntDevice& learnt, Table table) {
  const std::string_view name = name_of(table);
  const std::string_view access = table == Table::kCoils || table == Table::kHolding ? ", access: maybe-writable" : "";
  std::string text;
  for (const AddressRange run :
       learnt.profile.runs(table, [](const Entry& entry) { return entry.read_level > Level::kRead; })) {
    text += fmt::format("  {}_avoided_{}: {{at: {}, presence: optional, read_level: never}}\n", name, run.first().value,
                        describe(run));
  }
  std::vector<AddressRange> runs =
      learnt.profile.runs(table, [](const Entry& entry) { return entry.is_present() && entry.item_size == 1; });
  for (const Segment& segment : learnt.profile.map(table).segments()) {
    if (learnt.profile.entry(segment).is_present() && learnt.profile.entry(segment).item_size > 1)
      runs.push_back(segment.range);
  }
  std::sort(runs.begin(), runs.end(), [](AddressRange a, AddressRange b) { return a.first() < b.first(); });
  for (const AddressRange run : runs) {
    const std::size_t width = learnt.profile.entry({table, run.first()}).item_size;
    const auto is_live = [&](std::size_t offset) {
      const AddressRange item = run.slice(offset / width * width, width);
      return learnt.live.contains({table, item.first()}) || learnt.live.contains({table, item.last()});
    };
    for (std::size_t done = 0; done < run.count();) {
      std::size_t end = done + 1;
      while (end < run.count() && is_live(end) == is_live(done)) ++end;
      text += fmt::format("  {}_{}: {{at: {}{}{}{}}}\n", name, run.at(done).value,
                          describe(run.slice(done, end - done)), access,
                          width > 1 ? fmt::format(", item_size: {}", width) : "", is_live(done) ? ", holds: live" : "");
      done = end;
    }
  }
  return text.empty() ? "" : fmt::format("\n{}:\n{}{}", name, text, refused_text(learnt, table));
}

std::string learnt_line_text(const LearntDevice& learnt) {
  const LineSettings& line = learnt.line;
  std::vector<std::string> parts;
  if (line.mode != Mode::kTcp) {
    parts.push_back(fmt::format("baud: {}, parity: {}, stop_bits: {}, mode: {}", line.baud, name_of(line.parity),
                                line.stop_bits, name_of(line.mode)));
  }
  if (learnt.timeout != 1s) parts.push_back(fmt::format("timeout_ms: {:.0f}", to_milliseconds(learnt.timeout)));
  if (learnt.pause >= 1ms) parts.push_back(fmt::format("pause_ms: {:.0f}", to_milliseconds(learnt.pause)));
  if (learnt.run.unit.value > kLastStandardUnit.value) parts.emplace_back("last_unit: 255");
  return fmt::format("line: {{{}}}\n", fmt::join(parts, ", "));
}

}  // namespace

std::string learnt_profile_text(const LearntDevice& learnt, const std::string& name) {
  std::string text =
      "# Drafted by 'mbconform profile learn'. It says what one device did, not what it should do: check each line "
      "marked REVIEW.\n# Not probed:\n";
  for (const std::string& item : learnt.not_probed) text += fmt::format("#   - {}\n", item);
  text += fmt::format("schema: 1\nname: {}\ntitle: {}\ndocument: As learnt from a device\nextends: generic\n{}",
                      yaml_word(name), yaml_quoted(name + ", as learnt"), learnt_line_text(learnt));
  text += "\nsupports:\n" + support_text(learnt.profile, Truth::kYes) +
          "# Not probed. Any function in neither list must be refused.\nmay_support:\n" +
          support_text(learnt.profile, Truth::kMaybe);
  text += departures_text(learnt) + known_faults_text(learnt.run) + identity_text(learnt) + "\ntables:\n";
  for (const Table table : kWireTables)
    text += fmt::format("  {}: {{unlisted: may-exist, source: its map}}\n", name_of(table));
  for (const Table table : kWireTables) text += learnt_table_text(learnt, table);
  return text;
}

}  // namespace mbconform
