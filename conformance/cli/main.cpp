#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>

#include <csignal>

#include "conformance/cli/commands.h"
#include "conformance/firmware/child_messages.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using Command = int (*)(const Arguments&);
using Setter = std::function<void(const std::string&)>;

// Options are read as text and converted here, so that every mistake gets the same kind of message.
class Options {
 public:
  Options(CLI::App& command, Arguments& arguments) : command_{command}, arguments_{arguments} {}

  CLI::Option* text(const std::string& name, const std::string& type, const std::string& help, const Setter& set) {
    return command_.add_option_function<std::string>(name, set, help)->type_name(type);
  }
  CLI::Option* text(const std::string& name, const std::string& type, const std::string& help,
                    std::optional<std::string>& target) {
    return text(name, type, help, [&target](const std::string& value) { target = value; });
  }
  void texts(const std::string& name, const std::string& type, const std::string& help,
             std::vector<std::string>& target) {
    command_.add_option(name, target, help + " (repeatable)")->type_name(type)->allow_extra_args(false);
  }
  template <class Number, class Target>
  void number(const std::string& name, const std::string& type, const std::string& help, Number low, Number high,
              Target& target) {
    text(name, type, help, [=, &target](const std::string& value) {
      const auto parsed = parse_integer(value);
      if (!parsed || std::cmp_less(*parsed, low) || std::cmp_greater(*parsed, high)) {
        throw InputError{fmt::format("{} takes a whole number from {} to {}, not '{}'", name, low, high, value)};
      }
      target = static_cast<Number>(*parsed);
    });
  }
  template <class Enum>
  void choice(const std::string& name, const std::string& help, std::size_t count, std::optional<Enum>& target) {
    const auto names = std::span{kNames<Enum>}.first(count);
    std::string type;
    for (const std::string_view one : names) type += fmt::format("{}{}", type.empty() ? "" : "|", one);
    text(name, type, help, [=, &target](const std::string& value) {
      if (std::find(names.begin(), names.end(), value) == names.end())
        throw InputError{unknown_name_message(name, value, names)};
      target = from_name<Enum>(value);
    });
  }

  void profile(const std::string& help) { text("--profile", "NAME|FILE", help, arguments_.profile); }
  void json(const std::string& what) {
    text("--json", "FILE", "Write " + what + " as JSON; - is standard output", arguments_.json);
  }
  void mode() { choice("--mode", "Framing (default: the profile's)", 2, arguments_.line.mode); }
  void line() {
    number("--unit", "N", "The slave's address (default: 1)", 1, 255, arguments_.unit);
    number("--baud", "N", "Line speed (default: the profile's)", 50U, 4'000'000U, arguments_.line.baud);
    choice("--parity", "Parity (default: the profile's)", 3, arguments_.line.parity);
    number("--stop-bits", "1|2", "Stop bits (default: the profile's; else 2 without parity, 1 with)", 1, 2,
           arguments_.line.stop_bits);
    mode();
  }

 private:
  CLI::App& command_;
  Arguments& arguments_;
};

constexpr std::string_view kExitStatuses =
    "\n\nExit status: 0 conforms, 1 does not, 2 wrong usage or input, 3 no verdict, 130 interrupted.";

// What every command that tests a target has.
void define_testing(CLI::App& command, Arguments& arguments, const std::string& default_profile) {
  Options options{command, arguments};
  options.profile("The device's profile (default: " + default_profile + ")");
  CLI::Option* port =
      options.text("--port", "PATH", "Test the device on this serial port or pseudo-terminal", arguments.port);
  CLI::Option* firmware =
      options.text("--firmware", "LIB.so", "Test this firmware, on virtual time", arguments.firmware)->excludes(port);
  options.text("--fault", "NAME", "Break the reference slave in this way", arguments.fault)
      ->excludes(port)
      ->excludes(firmware);
  options.line();
  options.number("--timeout", "MS", "How long a reply may take to begin (default: 1000)", 1, 600'000,
                 arguments.timeout_ms);
  options.choice("--allow", "The most that may be done to the device (default on a port: read)", 4, arguments.allow);
  options.texts(
      "--set", "KEY=VALUE",
      "Facts about this device: coils, discrete, holding, input, scratch_holding, scratch_coils, absent_unit, "
      "and the profile's own",
      arguments.settings);
  command.add_flag("--strict", arguments.strict, "Make warnings fail");
  options.number("--seed", "N", "Vary the addresses and data that are picked (default: 0)", 0U, 0xFFFFFFFFU,
                 arguments.seed);
  options.json("the results");
  options.text("--junit", "FILE", "Write the results as JUnit XML", arguments.junit);
  command.add_flag("-v,--verbose", arguments.verbose, "List every result");
}

void define_run(CLI::App& command, Arguments& arguments) {
  define_testing(command, arguments, "generic; with no target either, all built-in ones");
  Options options{command, arguments};
  options.texts("--only", "GLOB", "Run only the checks whose ids match", arguments.only);
  options.texts("--skip", "GLOB", "Leave out the checks whose ids match", arguments.skip);
  options.text("--vectors", "DIR", "Run the findings and vectors of this folder, in place of the generated checks",
               arguments.vectors);
  command.footer(
      fmt::format("Examples:\n"
                  "  mbconform run --port /dev/ttyUSB0 --baud 9600 --unit 17\n"
                  "  mbconform run --port /dev/ttyUSB0 --allow write --set scratch_holding=100-199 --junit report.xml\n"
                  "  mbconform run --firmware build/libslave.so\n"
                  "  mbconform run --profile pego-plusr-dl3 --fault pego-mask-ignored{}",
                  kExitStatuses));
}

void define_fuzz(CLI::App& command, Arguments& arguments) {
  define_testing(command, arguments, "generic");
  Options options{command, arguments};
  options.number("--seconds", "N", "Stop after this long", 1, 100'000'000, arguments.seconds);
  options.number("--sequences", "N", "Stop after this many sequences", 1U, 0xFFFFFFFFU, arguments.sequences);
  options.text("--out", "DIR", "Where findings are saved (default: findings)",
               [&](const std::string& value) { arguments.out = value; });
  options.texts("--waive", "FILE|DIR", "Findings that are known, and do not fail the run", arguments.waived);
  options.number("--write-budget", "N", "The most writes to any one register or coil of a real device (default: 100)",
                 0U, 0xFFFFFFFFU, arguments.write_budget);
  options.text("--reset-command", "COMMAND", "A shell command that restarts a device that has hung",
               arguments.reset_command);
  command.footer(
      fmt::format("Examples:\n"
                  "  mbconform fuzz --firmware build/libslave.so --seconds 60\n"
                  "  mbconform fuzz --port /dev/ttyUSB0 --allow write --set scratch_holding=100-199 --seconds 600{}",
                  kExitStatuses));
}

void define_replay(CLI::App& command, Arguments& arguments) {
  Options{command, arguments}
      .text("finding", "FILE", "A finding, or any file of vectors", arguments.vectors)
      ->required();
  define_testing(command, arguments, "the finding's");
  command.footer(fmt::format(
      "Example:\n  mbconform replay findings/finding.early-reply-3f6a01c2.yaml --firmware build/libslave.so{}",
      kExitStatuses));
}

void define_serve(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.profile("The device to imitate (default: generic)");
  options.text("--fault", "NAME", "Break it in this way", arguments.fault);
  options.text("--port", "PATH", "Serve on this port (default: make a pseudo-terminal, and print its path)",
               arguments.port);
  options.line();
  options.texts("--set", "KEY=VALUE", "The slave's table sizes, address base or passwords", arguments.settings);
  command.footer("Example:\n  mbconform serve --profile despatch-protocol-plus --unit 17");
}

void define_list(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options
      .text("what", "profiles|checks|faults|ports", "What to list",
            [&arguments](const std::string& value) {
              constexpr auto kSubjects = std::to_array<std::string_view>({"profiles", "checks", "faults", "ports"});
              if (std::find(kSubjects.begin(), kSubjects.end(), value) == kSubjects.end())
                throw InputError{unknown_name_message("list", value, kSubjects)};
              arguments.subject = value;
            })
      ->required();
  options.profile("Whose checks (default: generic) or faults to list");
  options.mode();
  command.footer("Example:\n  mbconform list checks --profile westlock-intellis");
}

void define_vectors(CLI::App& command, Arguments& arguments) {
  Options{command, arguments}.json("the vectors");
  command.footer("Example:\n  mbconform vectors --json vectors.json");
}

void define_decode(CLI::App& command, Arguments& arguments) {
  command.add_option("frame", arguments.words, "An RTU frame in hex, or an ASCII frame from its colon on")
      ->type_name("HEX")
      ->required();
  command.footer(
      "Examples:\n  mbconform decode 11 03 00 6B 00 03 76 87\n  mbconform decode :0A810273\n\n"
      "Exit status: 0 a sound frame, 1 a bad checksum or a malformed frame, 2 not hex.");
}

void define_mutate(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.profile("The profile to mutate (default: all built-in ones)");
  options.json("every mutant's outcome");
  command.add_flag("-v,--verbose", arguments.verbose, "List every mutant");
  command.footer(
      "Example:\n  mbconform mutate --profile pego-plusr-dl3\n\n"
      "Exit status: 0 if every forbidden mutant fails and every allowed one passes, else 1.");
}

struct CommandEntry {
  const char* name;
  const char* summary;
  void (*define)(CLI::App&, Arguments&);
  Command run;
};
constexpr auto kCommands = std::to_array<CommandEntry>({
    {"run", "Test a device, or the profiles' reference slaves", define_run, run_command},
    {"fuzz", "Search a device for faults with generated sequences of frames", define_fuzz, fuzz_command},
    {"replay", "Send a finding to a target again", define_replay, run_command},
    {"list", "List profiles, checks, faults or serial ports", define_list, list_command},
    {"vectors", "Replay the manuals' examples on the reference slaves", define_vectors, vectors_command},
    {"serve", "Be a reference slave on a port or a pseudo-terminal", define_serve, serve_command},
    {"decode", "Explain a frame field by field", define_decode, decode_command},
    {"mutate", "Measure how many one-fact changes to a profile its checks catch", define_mutate, mutate_command},
});

int run_program(std::span<char*> words) {
  Arguments arguments{.program = words.empty() ? "mbconform" : words[0]};
  CLI::App app{"Tests whether a Modbus slave does what its manual and the standard say.", "mbconform"};
  app.set_version_flag("--version", fmt::format("mbconform {}", version()));
  app.require_subcommand(1);
  app.footer("Example:\n  mbconform run --port /dev/ttyUSB0 --baud 9600\n\nEach command has its own --help.");
  std::vector<std::string> names;
  for (const CommandEntry& entry : kCommands) {
    entry.define(*app.add_subcommand(entry.name, entry.summary), arguments);
    names.emplace_back(entry.name);
  }
  if (words.size() > 1 && words[1][0] != '-' && std::find(names.begin(), names.end(), words[1]) == names.end()) {
    throw InputError{unknown_name_message("command", words[1], names)};
  }
  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError{fmt::format("{}; see --help", error.what())};
  }
  for (const CommandEntry& entry : kCommands) {
    if (app.got_subcommand(entry.name)) return entry.run(arguments);
  }
  return kExitBadInput;
}

int report(const std::exception& error, int status) {
  static_cast<void>(std::fputs(("mbconform: " + printable(error.what()) + '\n').c_str(), stderr));
  return status;
}

}  // namespace
}  // namespace mbconform

// Firmware that was built with ASan brings its library along, which would refuse to be loaded after ours.
// NOLINTBEGIN(readability-identifier-naming): the names are ASan's.
extern "C" const char* __asan_default_options() { return "verify_asan_link_order=0"; }
extern "C" void __asan_on_error() { mbconform::end_muted_child(); }
// NOLINTEND(readability-identifier-naming)

int main(int count, char** words) {
  using namespace mbconform;
  // A closed pipe must not end a run before it has put the device's values back.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  try {
    return run_program({words, static_cast<std::size_t>(count)});
  } catch (const InputError& error) {
    return report(error, kExitBadInput);
  } catch (const OutputError& error) {
    return report(error, kExitBadInput);
  } catch (const std::exception& error) {
    return report(error, kExitNoVerdict);
  }
}
