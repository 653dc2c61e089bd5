#include "conformance/authoring/show.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::string operand_text(const Profile& profile, const Operand& operand) {
  if (!operand.cell) return std::to_string(operand.constant);
  return profile.entry(*operand.cell).name + (operand.constant != 0 ? fmt::format("{:+}", operand.constant) : "");
}

std::string entry_traits(const Profile& profile, const Entry& entry) {
  std::vector<std::string> traits;
  const auto add = [&](bool applies, std::string text) {
    if (applies) traits.push_back(std::move(text));
  };
  add(entry.presence != Presence::kPresent, std::string{name_of(entry.presence)});
  add(entry.is_signed, "signed");
  add(entry.item_size > 1, fmt::format("{} registers a value", entry.item_size));
  add(entry.min.has_value(), "min " + operand_text(profile, entry.min.value_or(Operand{})));
  add(entry.max.has_value(), "max " + operand_text(profile, entry.max.value_or(Operand{})));
  if (const auto reads = entry.reads || entry.min || entry.max ? entry.reads : entry.should_read)
    add(true, fmt::format("reads {} to {}", reads->low, reads->high));
  add(entry.steadiness != Steadiness::kPlain, std::string{name_of(entry.steadiness)});
  for (const GateIndex gate : entry.needs) add(true, "needs " + profile.gates[gate].name);
  for (const GateIndex gate : entry.write_needs) add(true, "a write needs " + profile.gates[gate].name);
  add(entry.type.has_value(), std::string{name_of(entry.type.value_or(ValueType::kU16))});
  add(entry.scale != 1, fmt::format("scale {}", entry.scale));
  add(!entry.unit.empty(), "in " + printable(entry.unit));
  add(entry.is_secret, "secret");
  add(entry.level.has_value(), fmt::format("level {}", name_of(entry.level.value_or(Level::kNever))));
  return fmt::format("{}", fmt::join(traits, ", "));
}

std::string table_summary(const Profile& profile, Table table) {
  if (!profile.may_support(read_function(table))) return "";
  if (profile.unsurveyed[index_of(table)]) return fmt::format("\n{}: found by reading\n", name_of(table));
  if (const Table other = profile.stored({table, {}}).table; other != table)
    return fmt::format("\n{}: the same as {}\n", name_of(table), name_of(other));
  std::size_t width = 0;
  for (const Segment& segment : profile.map(table).segments())
    width = std::max(width, profile.entry(segment).name.size());
  std::string text =
      fmt::format("\n{}{}\n", name_of(table), profile.address_base_is_unstated ? ", by item number" : "");
  bool has_unlisted = false;
  for (const Segment& segment : profile.map(table).segments()) {
    const Entry& entry = profile.entry(segment);
    has_unlisted = has_unlisted || entry.is_unlisted;
    if (segment.entry == Profile::kUnmapped || entry.is_unlisted) continue;
    std::string row = fmt::format(
        "  {:<11}  0x{:04X}  {:<{}}  {:<14}  {}", describe(segment.range), segment.range.first().value, entry.name,
        width, entry.presence == Presence::kAbsent ? "" : name_of(entry.access), entry_traits(profile, entry));
    text += row.erase(row.find_last_not_of(' ') + 1) + '\n';
  }
  return text + (has_unlisted ? "  Some addresses that are not listed may exist.\n" : "");
}

std::string functions_summary(const Profile& profile) {
  std::string text = "\nfunctions\n";
  std::set<Function> unnamed;
  for (std::size_t code = 1; code < kExceptionBit; ++code) {
    const FunctionSpec& spec = profile.functions[code];
    if (spec.supported == Truth::kNo) continue;
    if (spec.is_unassigned) {
      unnamed.insert(static_cast<Function>(code));
    } else {
      text += fmt::format("  {:>10}  {}{}{}\n", code_text(static_cast<unsigned>(code)), printable(spec.name),
                          spec.limit > 1 ? fmt::format(", up to {}", spec.limit) : "",
                          spec.supported == Truth::kMaybe ? " (optional)" : "");
    }
  }
  return text + (unnamed.empty() ? "" : fmt::format("  Of unknown format: {}\n", codes_text(unnamed)));
}

}  // namespace

std::string profile_summary(const Profile& profile) {
  std::string text =
      fmt::format("{} ({})\n{}\n", printable(profile.name), printable(profile.title), profile.line.settings.text()) +
      functions_summary(profile);
  for (const Table table : kWireTables) text += table_summary(profile, table);
  if (!profile.gates.empty()) text += "\ngates\n";
  for (const Gate& gate : profile.gates)
    text += fmt::format("  {}: {}\n", printable(gate.name), printable(gate.rule.text));
  if (!profile.scenarios.empty()) text += "\nscenarios\n";
  for (const Scenario& scenario : profile.scenarios)
    text += fmt::format("  {}: {}\n", scenario.id, printable(scenario.rule.text));
  if (!profile.deviations.empty() || !profile.known_faults.empty()) text += "\ndepartures from the standard\n";
  for (const Rule& deviation : profile.deviations) text += fmt::format("  {}\n", printable(deviation.text));
  for (const auto& [symptom, rule] : profile.known_faults)
    text += fmt::format("  known fault: {}\n", printable(rule.text));
  return text;
}

}  // namespace mbconform
