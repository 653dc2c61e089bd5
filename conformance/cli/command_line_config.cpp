// --config: gives a command the options that its command line leaves open.

#include <fmt/format.h>

#include <set>

#include "conformance/cli/command_line.h"
#include "conformance/load/config_file.h"
#include "conformance/load/input_error.h"
#include "conformance/load/text_file.h"
#include "conformance/target/targets.h"

namespace mbconform {
namespace {

void collect_keys(const CLI::App& command, std::set<std::string>& keys) {
  for (const CLI::Option* option : command.get_options())
    keys.insert(option->get_lnames().begin(), option->get_lnames().end());
  for (const CLI::App* inner : command.get_subcommands({})) collect_keys(*inner, keys);
}

void collect_sections(const CLI::App& command, std::map<std::string, const CLI::App*>& sections) {
  for (const CLI::App* inner : command.get_subcommands({})) {
    sections[full_name(*inner)] = inner;
    collect_sections(*inner, sections);
  }
}

// One file serves every command, so a key at its top only has to be an option of one of them.
void refuse_unknown_keys(const CLI::App& app, const std::vector<ConfigEntry>& entries) {
  std::map<std::string, const CLI::App*> sections;
  collect_sections(app, sections);
  std::vector<std::string> names;
  names.reserve(sections.size());
  for (const auto& [name, command] : sections) names.push_back(name);
  sections[""] = &app;
  for (const ConfigEntry& entry : entries) {
    if (!sections.contains(entry.section)) {
      throw InputError{fmt::format("{}: a section is named after a command: {}", entry.place,
                                   unknown_name_message("command", entry.section, names))};
    }
    std::set<std::string> keys;
    collect_keys(*sections.at(entry.section), keys);
    for (const char* own : {"config", "help", "version"}) keys.erase(own);
    if (keys.contains(entry.key)) continue;
    const std::string_view advice = advice_on_foreign_option("--" + entry.key);
    throw InputError{fmt::format(
        "{}: {}", entry.place,
        advice.empty() ? unknown_name_message("key", entry.key, std::vector<std::string>{keys.begin(), keys.end()})
                       : fmt::format("unknown key '{}'; {}", entry.key, advice))};
  }
}

// Old values must go back to the device that they came from, which the journal names.
bool is_the_journals_to_say(const std::string& key) {
  const auto chooses = [&](const TargetKind& kind) { return kind.option.name == "--" + key; };
  const std::set<std::string_view> of_the_line{"profile", "unit", "baud", "parity", "stop-bits", "mode"};
  return of_the_line.contains(key) || std::any_of(target_kinds().begin(), target_kinds().end(), chooses);
}

void give(CLI::Option& option, const ConfigEntry& entry) {
  const bool is_a_flag = option.get_items_expected_max() == 0;
  if (is_a_flag && !entry.is_boolean) throw InputError{fmt::format("'{}' should be true or false", entry.key)};
  if (!is_a_flag && entry.is_boolean)
    throw InputError{fmt::format("'{}' takes {}, not true or false", entry.key, option.get_type_name())};
  if (entry.values.size() != 1 && option.get_items_expected_max() <= 1)
    throw InputError{fmt::format("'{}' takes one value, not a list", entry.key)};
  if (entry.values.empty()) return;
  for (const std::string& value : entry.values) option.add_result(value);
  option.run_callback();
}

// What has been given already outranks the section, and so does any option that excludes one of its keys.
void apply_section(CLI::App& command, Arguments& arguments, const std::vector<ConfigEntry>& entries,
                   const std::string& section) {
  const std::vector<CLI::Option*> given =
      command.get_options([](const CLI::Option* option) { return option->count() > 0; });
  const auto is_settled = [&](const CLI::Option* option) { return std::count(given.begin(), given.end(), option) > 0; };
  for (const ConfigEntry& entry : entries) {
    CLI::Option* option = entry.section == section ? command.get_option_no_throw("--" + entry.key) : nullptr;
    if (option == nullptr || (command.get_name() == "restore" && is_the_journals_to_say(entry.key))) continue;
    // These add up, so that a --set on the command line does not undo the file's avoid_holding. A later one wins.
    if (entry.key == "set") {
      arguments.settings.insert(arguments.settings.begin(), entry.values.begin(), entry.values.end());
      continue;
    }
    const std::set<CLI::Option*> excluded = option->get_excludes();
    if (is_settled(option) || std::any_of(excluded.begin(), excluded.end(), is_settled)) continue;
    try {
      for (const CLI::Option* other : excluded) {
        if (other->count() > 0)
          throw InputError{fmt::format("'{}' cannot be used together with '{}'", entry.key, other->get_single_name())};
      }
      if (option->count() > 0) throw InputError{fmt::format("'{}' is given twice", entry.key)};
      give(*option, entry);
    } catch (const std::runtime_error& error) {
      throw InputError{fmt::format("{}: {}", entry.place, error.what())};
    }
  }
}

}  // namespace

void apply_config(const CLI::App& app, CLI::App& command, Arguments& arguments) {
  const std::vector<ConfigEntry> entries = parse_config(read_text_file(*arguments.config, 1), *arguments.config);
  refuse_unknown_keys(app, entries);
  apply_section(command, arguments, entries, full_name(command));
  apply_section(command, arguments, entries, "");
}

}  // namespace mbconform
