#include "conformance/cli/command_line.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "conformance/cli/options.h"
#include "conformance/load/node.h"
#include "conformance/load/numbers.h"
#include "conformance/target/port_target.h"
#include "conformance/target/reference_target.h"

namespace mbconform {
namespace {

// What every command that tests a target has.
void define_testing(CLI::App& command, Arguments& arguments, const std::string& default_profile) {
  Options options{command, arguments};
  options.profile("The device's profile (default: " + default_profile + ")");
  options.targets(Options::Targets::kAll);
  options.permissions();
  options.number("--write-budget", "N",
                 "The most writes to any one register of a real device (default: 500; fuzz: 100)", 0U, 0xFFFFFFFFU,
                 arguments.write_budget);
  options.judging();
  options.number("--seed", "N", "Pick other addresses and data; the same seed gives the same run (default: 0)", 0U,
                 0xFFFFFFFFU, arguments.seed);
  options.reports();
}

Shard shard_of(const std::string& text) {
  const std::size_t slash = std::min(text.find('/'), text.size());
  const std::int64_t number = parse_integer(text.substr(0, slash)).value_or(0);
  const std::int64_t count = parse_integer(text.substr(std::min(slash + 1, text.size()))).value_or(0);
  if (number < 1 || number > count || std::cmp_greater(count, Shard::kMost))
    throw InputError{fmt::format("--shard takes I/N, with I from 1 to N, not '{}'", text)};
  return {static_cast<std::size_t>(number), static_cast<std::size_t>(count)};
}

void define_run(CLI::App& command, Arguments& arguments) {
  define_testing(command, arguments, "generic; with no target either, all built-in ones");
  Options options{command, arguments};
  options.texts("--only", "GLOB", "Run only the checks whose ids match", arguments.only);
  options.texts("--skip", "GLOB", "Leave out the checks whose ids match", arguments.skip);
  options.text("--shard", "I/N", "Split the checks into N equal parts, and run only part I",
               [&](const std::string& value) { arguments.shard = shard_of(value); });
  options.text("--baseline", "FILE", "Accept the known failures that this file lists, and fail on any other change",
               arguments.baseline);
  options.text("--vectors", "DIR",
               "Send the fuzzer's findings and other saved frames of this folder, in place of the generated checks",
               arguments.vectors);
  options
      .texts("--scenarios", "FILE|DIR", "Run your own scenarios, in place of the generated checks", arguments.scenarios)
      ->excludes("--vectors");
  command.add_flag("--thorough", arguments.thorough,
                   "Try every address and quantity on a real device, however long it takes");
  CLI::Option* dry_run = command.add_flag(
      "--dry-run", arguments.dry_run,
      "Send nothing, but say how many writes a run would make and how long it would take; --verbose lists its frames");
  options
      .text("--soak", "MINUTES", "In place of the checks, send mixed reads for this long, and count the errors",
            [&](const std::string& value) {
              const Node minutes{.kind = Node::Kind::kScalar,
                                 .scalar = value,
                                 .file = std::make_shared<const SourceFile>("--soak"),
                                 .line = 0};
              arguments.soak = std::chrono::round<Duration>(minutes.real(0.001, 1e6) * 1.0min);
            })
      ->excludes(dry_run)
      ->excludes("--vectors")
      ->excludes("--scenarios")
      ->excludes("--shard")
      ->excludes("--baseline");
  command.footer(
      fmt::format("Examples:\n"
                  "  mbconform run --port /dev/ttyUSB0 --baud 9600 --unit 17\n"
                  "  mbconform run --port /dev/ttyUSB0 --allow write --set scratch_holding=100-199 --junit report.xml\n"
                  "  mbconform run --tcp 192.0.2.7:502 --scenarios requirements.yaml\n"
                  "  mbconform run --firmware build/libslave.so\n"
                  "  mbconform run --image release.elf --chip stm32f103 --baud 19200\n"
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

void define_restore(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.text("journal", "FILE", "The journal of the run that did not finish", arguments.journal)->required();
  options.profile("The profile, if its file has moved since the journal was written");
  options.targets(Options::Targets::kReal);
  options.texts("--set", "KEY=VALUE", "The device's passwords; a journal never holds them", arguments.settings);
  options.json("the outcome");
  command.add_flag("-y,--yes", arguments.yes, "Has no effect, since restore never asks");
  command.footer(
      "The target and the line settings default to the journal's.\n\nExample:\n  mbconform restore oven.journal --port "
      "/dev/ttyUSB0 --set password2=222");
}

void define_baseline(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.files("results", "A run's JSON report, or those of all its shards");
  options.output("the baseline");
  options.text("--reason", "TEXT", "Why the failures are accepted; it goes into each new waiver", arguments.reason);
  options.text("--expires", "DATE", "The last day of each new waiver, such as 2027-01-31", arguments.expires);
  command.footer(
      "Waivers that the file already has keep their reasons and dates.\n\nExample:\n  mbconform baseline result.json "
      "-o baseline.yaml");
}

void define_diff(CLI::App& command, Arguments& arguments) {
  Options{command, arguments}.files("results", "The older JSON report, and the newer")->expected(2);
  command.footer(
      "Example:\n  mbconform diff v1.json v2.json\n\nExit status: 1 if something broke or fails in another way, else "
      "0.");
}

void define_report(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.files("results", "JSON reports: of shards, or of several devices");
  options.reports();
  command.footer(
      fmt::format("Example:\n  mbconform report shard-*.json --html report.html --junit report.xml{}", kExitStatuses));
}

void define_serve(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.profile("The device to imitate (default: generic)");
  options.target(reference_target())->description("Give it this fault (see 'list faults')");
  CLI::Option* port = options.target(port_target())
                          ->description("Serve on this port (default: make a pseudo-terminal, and print its path)");
  options
      .text("--listen", "HOST:PORT",
            "Serve Modbus TCP and RTU over TCP at this address, and print it; port 0 picks a free port",
            arguments.listen)
      ->excludes(port);
  options.line();
  options.texts("--set", "KEY=VALUE", "The slave's table sizes, address base or passwords", arguments.settings);
  command.footer("Example:\n  mbconform serve --profile despatch-protocol-plus --unit 17");
}

void define_list(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options
      .text("what", "profiles|checks|faults|ports|chips", "What to list, as in 'mbconform list profiles'",
            [&arguments](const std::string& value) {
              constexpr auto kSubjects =
                  std::to_array<std::string_view>({"profiles", "checks", "faults", "ports", "chips"});
              if (std::find(kSubjects.begin(), kSubjects.end(), value) == kSubjects.end())
                throw InputError{unknown_name_message("list", value, kSubjects)};
              arguments.subject = value;
            })
      ->required();
  options.profile("Whose checks (default: generic) or faults to list");
  options.mode(kNames<Mode>.size());
  options.texts("--scenarios", "FILE|DIR", "With checks: list these scenarios, or say what is wrong with them",
                arguments.scenarios);
  options.config();
  command.footer("Example:\n  mbconform list checks --profile westlock-intellis");
}

void define_vectors(CLI::App& command, Arguments& arguments) {
  Options{command, arguments}.json("the vectors");
  command.footer("Example:\n  mbconform vectors --json vectors.json");
}

void define_mutate(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.profile("The profile to mutate (default: all built-in ones)");
  options.json("every mutant's outcome");
  options.number("--at-once", "N",
                 "Put N faults into one slave at the same time, and count the causes that are reported", 1U, 12U,
                 arguments.at_once);
  options.number("--sets", "N", "With --at-once: how many such slaves for each profile (default: 25)", 1U, 100'000U,
                 arguments.sets);
  options.number("--seed", "N", "With --at-once: draw other sets (default: 0)", 0U, 0xFFFFFFFFU, arguments.seed);
  command.add_flag("-v,--verbose", arguments.verbose, "List every mutant, or every set");
  command.footer(
      "Examples:\n  mbconform mutate --profile pego-plusr-dl3\n  mbconform mutate --profile generic --at-once 4\n\n"
      "Exit status: 0 if every forbidden mutant fails and every allowed one passes, else 1. With --at-once: 0 if every "
      "fault is found and no two share a cause, else 1.");
}

void define_check(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.files("capture", "A text log, a raw dump, or a pcap or pcapng file; - is standard input")->expected(1);
  options.profile("The devices' profile (default: generic)");
  options.number("--unit", "N", "The one unit that the profile is about (default: all)", 0, 255, arguments.unit);
  options.texts("--set", "KEY=VALUE", "The device's tables, or its address base", arguments.settings);
  command.add_flag("--strict", arguments.strict, "Make warnings about a slave fail");
  options.text("--to-vectors", "DIR", "Save the correct exchanges, so that 'run --vectors' can send them again",
               arguments.to_vectors);
  options.config();
  options.reports();
  command.footer(fmt::format(
      "Example:\n  mbconform check field.log --profile pego-plusr-dl3 --unit 3 --html field.html{}", kExitStatuses));
}

void define_named_profile(CLI::App& command, Arguments& arguments) {
  Options{command, arguments}.text("profile", "NAME|FILE", "The profile", arguments.profile)->required();
  command.footer(fmt::format("Example:\n  mbconform profile {} pego-plusr-dl3", command.get_name()));
}

void define_import(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  ImportOptions& import = arguments.import;
  options.files("map", "A register map, as CSV, TSV or .xlsx")->expected(1);
  options.output("the profile");
  options.number(
      "--base", "0|1",
      "0: the map's numbers are the addresses on the wire. 1: they are one higher, or are references such as 40001", 0,
      1, import.base);
  options.choice("--table", "The table for rows that do not name one", kWireTables.size(), import.table);
  options.switch_of("--references", {"yes", "no"}, "Whether the first digit names the table (default: see --base)",
                    import.has_references);
  options.choice("--limits", "Whether the map gives limits as raw register values, or with the scale applied",
                 kNames<LimitUnits>.size(), import.limits);
  command
      .add_option_function<std::vector<std::string>>(
          "--column",
          [&](const std::vector<std::string>& choices) {
            for (const std::string& choice : choices) {
              const std::size_t equals = choice.find('=');
              const auto column = from_name<Column>(choice.substr(0, equals));
              if (equals == std::string::npos)
                throw InputError{fmt::format("--column takes FIELD=HEADER, not '{}'", choice)};
              if (!column) {
                throw InputError{"--column: " +
                                 unknown_name_message("field", choice.substr(0, equals), kNames<Column>)};
              }
              import.columns[*column] = choice.substr(equals + 1);
            }
          },
          fmt::format("Which column holds a field: its header, its number, or none. The fields are {} (repeatable)",
                      fmt::join(kNames<Column>, ", ")))
      ->type_name("FIELD=HEADER")
      ->allow_extra_args(false);
  options.text("--encoding", "NAME", "The file's encoding, such as WINDOWS-1251 (default: detected)",
               [&](const std::string& value) { import.encoding = value; });
  options.texts("--sheet", "NAME", "A sheet of a workbook to read, in place of all that are not hidden", import.sheets);
  command.footer("Example:\n  mbconform profile import registers.csv -o acme.yaml --base 1 --table holding");
}

void define_learn(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.targets(Options::Targets::kAll);
  options.output("the profile");
  options.profile("With no target: read the reference slave of this profile");
  options.number("--seconds", "N", "How long it may go on reading (default: 300)", 1, 1'000'000, arguments.seconds);
  options.texts("--set", "KEY=VALUE", "Tables that you know, which are then not searched; and addresses to avoid",
                arguments.settings);
  command.footer("It only reads.\n\nExample:\n  mbconform profile learn --port /dev/ttyUSB0 --baud 9600 -o acme.yaml");
}

void define_group(CLI::App& command, Arguments& /*arguments*/) {
  command.require_subcommand(1);
  command.footer(fmt::format("Example:\n  mbconform {} show pego-plusr-dl3\n\nEach of these has its own --help.",
                             command.get_name()));
}

struct CommandEntry {
  const char* name;
  const char* summary;
  void (*define)(CLI::App&, Arguments&);
  Command run;
  const char* group = nullptr;
};
constexpr auto kCommands = std::to_array<CommandEntry>({
    {"run", "Test a device or firmware; with no target, test the built-in reference slaves", define_run, run_command},
    {"read", "Read values from a device, once or again and again", define_read, read_command},
    {"send", "Send one frame, and show and judge the reply", define_send, send_command},
    {"fuzz", "Search a device for faults with generated sequences of frames", define_fuzz, fuzz_command},
    {"replay", "Send one of the fuzzer's findings to a target again", define_replay, run_command},
    {"scan", "Find the devices on a serial port or behind a host, with their units and settings", define_scan,
     scan_command},
    {"restore", "Put back the values of a run that was cut off", define_restore, restore_command},
    {"baseline", "Save a run's failures as known ones, which later runs accept", define_baseline, baseline_command},
    {"diff", "Say what was fixed and what broke between two runs", define_diff, diff_command},
    {"report", "Merge stored results, and write them in other formats", define_report, report_command},
    {"check", "Judge recorded traffic", define_check, check_command},
    {"profile", "Import, learn, lint or show a profile", define_group, nullptr},
    {"import", "Make a profile from a register spreadsheet", define_import, import_command, "profile"},
    {"learn", "Make a profile by reading a device", define_learn, learn_command, "profile"},
    {"lint", "List a profile's mistakes", define_named_profile, lint_command, "profile"},
    {"show", "Print a profile's functions and map", define_named_profile, show_command, "profile"},
    {"list", "List profiles, checks, faults, serial ports or chips", define_list, list_command},
    {"vectors", "Replay the manuals' examples on the reference slaves", define_vectors, vectors_command},
    {"serve", "Imitate a device, on a serial port, a pseudo-terminal or a TCP port", define_serve, serve_command},
    {"decode", "Explain a frame field by field", define_decode, decode_command},
    {"mutate", "Measure the checks: change one fact of a profile at a time, and count what they catch", define_mutate,
     mutate_command},
});

}  // namespace

std::string full_name(const CLI::App& command) {
  const CLI::App* group = command.get_parent();
  return group != nullptr && group->get_parent() != nullptr ? group->get_name() + ' ' + command.get_name()
                                                            : command.get_name();
}

void define_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  for (const CommandEntry& entry : kCommands) {
    CLI::App& command =
        *(entry.group != nullptr ? app.get_subcommand(entry.group) : &app)->add_subcommand(entry.name, entry.summary);
    if (entry.run != nullptr) command.callback([&chosen, &entry] { chosen = entry.run; });
    entry.define(command, arguments);
  }
}

}  // namespace mbconform
