// Says what is wrong with a command line, and what the user may have meant.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/cli/command_line.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

struct ForeignWord {
  std::string_view words;  // Each between blanks.
  std::string_view advice;
};

// Those of mbpoll, modpoll and pymodbus.
constexpr auto kForeignOptions = std::to_array<ForeignWord>({
    {" --baudrate --baud-rate --speed -b ", "the line speed is --baud N"},
    {" --slave --slave-id --slaveid --unit-id --device-id --id --address --addr --server-id -a -u ",
     "the slave's address is --unit N"},
    {" --host --hostname --ip --server --tcp-port ", "a Modbus TCP server is --tcp HOST:PORT"},
    {" --device --serial --serial-port --com --tty ", "a serial port is --port PATH"},
    {" -p ", "a serial port is --port PATH, a TCP port is part of --tcp HOST:PORT, and the parity is --parity"},
    {" -P ", "the parity is --parity none, even or odd"},
    {" --stopbits --stop -s ", "the stop bits are --stop-bits 1 or 2"},
    {" --bytesize --databits --data-bits -d ", "RTU always has 8 data bits, and --mode ascii has 7"},
    {" --framer --method --comm --rtu --ascii -m ",
     "the framing is --mode rtu or ascii; for a network, use --tcp or --rtu-over-tcp"},
    {" -o ", "the timeout is --timeout MS, in milliseconds"},
    {" -r -t -c --start --register --quantity ",
     "'mbconform read' takes the table and the addresses, as in 'read holding 0-9 --as f32'"},
    {" -l --poll --interval --watch ", "'mbconform read --every MS' reads again and again"},
    {" -0 -1 --once ",
     "addresses are always zero-based unless you give --references, and 'mbconform read' reads once unless you give "
     "--every"},
    {" -B --endian --wordorder --byteorder --byte-order ",
     "'mbconform read' takes --word-order high-first or low-first, and --swap-bytes"},
    {" --debug --log ", "--trace FILE shows every frame"},
});

constexpr auto kForeignCommands = std::to_array<ForeignWord>({
    {" write set raw ", "'mbconform send' sends a write, such as 'send 06 000A 002A'"},
    {" poll watch monitor get ", "'mbconform read' reads values, and its --every repeats that"},
    {" test ", "'mbconform run' tests a device"},
    {" version ", "'mbconform --version' shows the version"},
});

std::string_view advice_among(std::span<const ForeignWord> known, std::string_view word) {
  const std::string key = fmt::format(" {} ", word);
  const auto found = std::find_if(known.begin(), known.end(), [&](const ForeignWord& one) {
    return one.words.find(key) != std::string_view::npos;
  });
  return found != known.end() && word.find(' ') == std::string_view::npos ? found->advice : "";
}

std::vector<std::string> commands_of(const CLI::App& group) {
  std::vector<std::string> names;
  for (const CLI::App* command : group.get_subcommands({})) names.push_back(command->get_name());
  return names;
}

std::string help_command(const CLI::App& command) {
  return command.get_parent() == nullptr ? "'mbconform --help'"
                                         : fmt::format("'mbconform {} --help'", full_name(command));
}

[[noreturn]] void refuse_command(const CLI::App& group, const std::string& word) {
  const std::string_view advice = advice_among(kForeignCommands, word);
  throw InputError{advice.empty() ? unknown_name_message("command", word, commands_of(group)) +
                                        fmt::format(" ({} lists the commands)", help_command(group))
                                  : fmt::format("unknown command '{}'; {}", word, advice)};
}

[[noreturn]] void refuse_option(const CLI::App& command, const std::string& name) {
  if (!command.get_subcommands({}).empty())
    throw InputError{fmt::format("a command must come before '{}'; {} lists them", name, help_command(command))};
  if (const std::string_view advice = advice_on_foreign_option(name); !advice.empty())
    throw InputError{fmt::format("unknown option '{}'; {}", name, advice)};
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& own : option->get_lnames()) names.push_back("--" + own);
  }
  throw InputError{
      fmt::format("{} ({} lists the options)", unknown_name_message("option", name, names), help_command(command))};
}

bool is_an_option(std::string_view word) { return word.size() > 1 && word.starts_with('-'); }

// Other tools take the port or the host without an option.
std::string advice_on_stray_word(std::string_view word) {
  if (word.starts_with("/dev/tty") || word.starts_with("/dev/pts/") || word.starts_with("/dev/serial/"))
    return fmt::format("a serial port is given as --port {}", word);
  const bool is_a_host =
      word.starts_with("localhost") || (std::count(word.begin(), word.end(), '.') == 3 &&
                                        word.find_first_not_of("0123456789.:") == std::string_view::npos);
  return is_a_host ? fmt::format("a Modbus TCP server is given as --tcp {}", word) : "";
}

std::string clash_among_options(const CLI::App& command) {
  const CLI::Option* tcp = command.get_option_no_throw("--tcp");
  const CLI::Option* port = command.get_option_no_throw("--port");
  if (tcp != nullptr && port != nullptr && tcp->count() > 0 && port->count() > 0) {
    return "--port is a serial port, so it cannot be given with --tcp; a TCP port goes after the host, as in --tcp "
           "HOST:502";
  }
  for (const CLI::Option* option : command.get_options()) {
    if (option->count() == 0) continue;
    if (option->count() > 1 && option->get_items_expected_max() == 1 &&
        option->get_multi_option_policy() == CLI::MultiOptionPolicy::Throw)
      return option->get_name() + " can be given only once";
    for (const CLI::Option* other : option->get_excludes()) {
      if (other->count() > 0)
        return fmt::format("{} and {} cannot be given together", option->get_name(), other->get_name());
    }
  }
  return "";
}

}  // namespace

std::string_view advice_on_foreign_option(std::string_view name) { return advice_among(kForeignOptions, name); }

void refuse_unknown_words(const CLI::App& app, const std::vector<std::string>& words) {
  const CLI::App* command = &app;
  for (auto word = words.begin(); word != words.end() && *word != "--"; ++word) {
    if (!is_an_option(*word)) {
      const std::vector<std::string> names = commands_of(*command);
      if (std::count(names.begin(), names.end(), *word) > 0) {
        command = command->get_subcommand(*word);
      } else if (!names.empty()) {
        refuse_command(*command, *word);
      } else if (const std::string advice = advice_on_stray_word(*word);
                 !advice.empty() && command->get_option_no_throw("--tcp") != nullptr) {
        throw InputError{advice};
      }
      continue;
    }
    const bool is_long = word->starts_with("--");
    const std::string name = word->substr(0, is_long ? word->find('=') : 2);
    const CLI::Option* option = command->get_option_no_throw(name);
    if (option == nullptr) refuse_option(*command, name);
    if (option->get_items_expected_max() == 0 || name != *word) continue;
    if (++word == words.end()) throw InputError{fmt::format("{} needs a value: {}", name, option->get_type_name())};
    // What follows such a key may be a password, which a message about a stray word would repeat.
    if (name == "--set" && word->find('=') == std::string::npos) throw InputError{"--set takes KEY=VALUE, as one word"};
  }
}

std::string explain(const CLI::ParseError& error, const CLI::App& command) {
  if (dynamic_cast<const CLI::RequiredError*>(&error) == nullptr) {
    const std::string clash = clash_among_options(command);
    return fmt::format("{}; see {}", clash.empty() ? error.what() : clash, help_command(command));
  }
  if (!command.get_subcommands({}).empty()) {
    return fmt::format("'{}' needs one of these commands after it: {}", full_name(command),
                       fmt::join(commands_of(command), ", "));
  }
  for (const CLI::Option* option : command.get_options()) {
    if (!option->get_required() || option->count() > 0) continue;
    return fmt::format("'{}' needs {}. {}. {} has an example", full_name(command), option->get_type_name(),
                       option->get_description(), help_command(command));
  }
  return fmt::format("{}; see {}", error.what(), help_command(command));
}

}  // namespace mbconform
