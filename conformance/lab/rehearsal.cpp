#include "conformance/lab/rehearsal.h"

#include <fmt/format.h>

#include "conformance/link/simulated_line.h"
#include "conformance/load/numbers.h"
#include "conformance/run/reference.h"

namespace mbconform {
namespace {

std::string joined(const std::set<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + name;
  return text;
}

std::set<std::string> names_at(const Profile& profile, const Settings& settings, Level level) {
  std::set<std::string> names;
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    // With scratch given, the table's other addresses are left alone.
    const std::vector<AddressRange> reach =
        settings.scratch[index_of(table)].value_or(std::vector{AddressRange::everything()});
    for (const AddressRange range : reach) {
      for (const Segment& segment : profile.map(table).overlapping(range)) {
        const Entry& entry = profile.entry(segment);
        if (entry.level == level && entry.is_writable() && entry.presence != Presence::kAbsent)
          names.insert(entry.name);
      }
    }
  }
  for (const FunctionSpec& spec : profile.functions) {
    for (const SubFunction& sub : spec.sub_functions) {
      if (spec.supported != Truth::kNo && sub.supported != Truth::kNo && sub.level == level)
        names.insert(spec.name + " " + sub.name);
    }
  }
  return names;
}

}  // namespace

RunRecord rehearse(const Profile& profile, const Checks& checks, RunOptions options) {
  // The stand-in must have the addresses that the user speaks of.
  Profile stand_in = profile;
  for (const Table table : kWireTables) {
    const auto& scratch = options.settings.scratch[index_of(table)];
    std::vector<AddressRange>& ranges = stand_in.reference.ranges[index_of(table)];
    if (scratch) ranges.insert(ranges.end(), scratch->begin(), scratch->end());
  }
  SerialSlave slave{{reference_profile(stand_in, options.settings), options.unit}, options.line};
  SimulatedLine line{slave, options.line};
  options.keep_journal = nullptr;
  return run_checks(profile, checks, line, options);
}

std::vector<std::string> what_may_move(const Profile& profile, const Settings& settings, Level level) {
  std::vector<std::string> phrases;
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    const auto& scratch = settings.scratch[index_of(table)];
    if (scratch) phrases.push_back(fmt::format("write {} {}", name_of(table), ranges_text(*scratch)));
  }
  if (const auto names = names_at(profile, settings, Level::kDisruptive); !names.empty())
    phrases.push_back("change, and then put back: " + joined(names));
  phrases.emplace_back("broadcast writes, which reach EVERY device on the bus and are put back on this one alone");
  if (level < Level::kIrreversible) return phrases;
  if (const auto names = names_at(profile, settings, Level::kIrreversible); !names.empty())
    phrases.push_back("change FOR GOOD: " + joined(names));
  phrases.emplace_back("send unknown function codes and random bytes, which may do anything");
  return phrases;
}

}  // namespace mbconform
