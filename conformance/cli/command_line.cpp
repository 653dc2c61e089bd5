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

constexpr std::string_view kExitStatuses =
    "\n\nExit status: 0 conforms, 1 does not, 2 wrong usage or input, 3 no verdict, 130 interrupted.";

// What every command that tests a target has.
void define_testing(CLI::App& command, Arguments& arguments, const std::string& default_profile) {
  Options options{command, arguments};
  options.profile("The device's profile (default: " + default_profile + ")");
  options.targets(Options::Targets::kAll);
  options.choice("--allow", "The most that may be done to the device (default on a port: read)", 4, arguments.allow);
  options.texts("--set", "KEY=VALUE",
                "Facts about this device: coils, discrete, holding, input, scratch_holding, scratch_coils, "
                "avoid_holding, avoid_input, avoid_coils, avoid_discrete, absent_unit, and the profile's own",
                arguments.settings);
  command.add_flag("-y,--yes", arguments.yes, "Do not ask before a run at disruptive or above");
  options.text("--journal", "FILE", "Where old values are kept (default: a new file in ~/.local/state/mbconform)",
               arguments.journal);
  options.number("--write-budget", "N",
                 "The most writes to any one register of a real device (default: 500; fuzz: 100)", 0U, 0xFFFFFFFFU,
                 arguments.write_budget);
  command.add_flag("--alone", arguments.alone,
                   "No other device is on the bus: try every unit, and fail a reply for another");
  command.add_flag("--strict", arguments.strict, "Make warnings fail");
  options.number("--seed", "N", "Vary the addresses and data that are picked (default: 0)", 0U, 0xFFFFFFFFU,
                 arguments.seed);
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
  options.text("--shard", "I/N", "Run the Ith of N equal parts of the checks",
               [&](const std::string& value) { arguments.shard = shard_of(value); });
  options.text("--baseline", "FILE", "Waive its known failures, and fail on any other change", arguments.baseline);
  options.text("--vectors", "DIR", "Run the findings and vectors of this folder, in place of the generated checks",
               arguments.vectors);
  command.add_flag("--thorough", arguments.thorough,
                   "Try every address and quantity on a real device, however long it takes");
  CLI::Option* dry_run = command.add_flag("--dry-run", arguments.dry_run,
                                          "Show what would be sent, the writes and the time, and send nothing");
  options
      .text("--soak", "MINUTES", "In place of the checks, send mixed reads for so long, and count errors",
            [&](const std::string& value) {
              const Node minutes{.kind = Node::Kind::kScalar,
                                 .scalar = value,
                                 .file = std::make_shared<const std::string>("--soak"),
                                 .line = 0};
              arguments.soak = std::chrono::round<Duration>(minutes.real(0.001, 1e6) * 1.0min);
            })
      ->excludes(dry_run)
      ->excludes("--vectors")
      ->excludes("--shard")
      ->excludes("--baseline");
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

void define_scan(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.target(port_target())->description("The serial port to search")->required();
  options.line();
  options.number("--timeout", "MS", "How long each try waits (default: 100)", 1, 600'000, arguments.timeout_ms);
  command.footer(
      "It sends only reads, and tries only what you leave open.\n\nExample:\n  mbconform scan --port /dev/ttyUSB0 "
      "--baud 9600");
}

void define_restore(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.text("journal", "FILE", "The journal of the run that did not finish", arguments.journal)->required();
  options.profile("If the journal's has moved");
  options.targets(Options::Targets::kReal);
  options.texts("--set", "KEY=VALUE", "Passwords, which no journal holds", arguments.settings);
  options.json("the outcome");
  command.add_flag("-y,--yes", arguments.yes, "Accepted as for run; restore does not ask");
  command.footer(
      "The target and the line settings default to the journal's.\n\nExample:\n  mbconform restore oven.journal --port "
      "/dev/ttyUSB0 --set password2=222");
}

void define_baseline(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.files("results", "A run's JSON report, or those of all its shards");
  options.output("the baseline");
  options.text("--reason", "TEXT", "For each new waiver", arguments.reason);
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
  options.target(reference_target())->description("Break it in this way");
  CLI::Option* port = options.target(port_target())
                          ->description("Serve on this port (default: make a pseudo-terminal, and print its path)");
  options
      .text("--listen", "HOST:PORT", "Serve Modbus TCP and RTU over TCP there, and print the address; port 0 is any",
            arguments.listen)
      ->excludes(port);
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
  options.mode(kNames<Mode>.size());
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
  options.number("--at-once", "N", "Put N faults or mutants into one slave, and count the causes reported", 1U, 12U,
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
  options.text("--to-vectors", "DIR", "Save the right exchanges, for run --vectors", arguments.to_vectors);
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
  options.number("--base", "0|1",
                 "0: its numbers are those on the wire. 1: they are one more, or references such as 40001", 0, 1,
                 import.base);
  options.choice("--table", "The table of rows that name none", kWireTables.size(), import.table);
  options.switch_of("--references", {"yes", "no"}, "Whether the first digit names the table (default: see --base)",
                    import.has_references);
  options.choice("--limits", "What the limits of scaled values are in", kNames<LimitUnits>.size(), import.limits);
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
          fmt::format("A column's header, its number or none, for {} (repeatable)", fmt::join(kNames<Column>, ", ")))
      ->type_name("FIELD=HEADER")
      ->allow_extra_args(false);
  options.text("--encoding", "NAME", "Of a file that is not Unicode, such as WINDOWS-1251 (default: found out)",
               [&](const std::string& value) { import.encoding = value; });
  options.text("--sheet", "NAME", "The one sheet of a workbook to read (default: all)",
               [&](const std::string& value) { import.sheet = value; });
  command.footer("Example:\n  mbconform profile import registers.csv -o acme.yaml --base 1 --table holding");
}

void define_learn(CLI::App& command, Arguments& arguments) {
  Options options{command, arguments};
  options.targets(Options::Targets::kAll);
  options.output("the profile");
  options.profile("With no target: whose reference slave to read");
  options.number("--seconds", "N", "How long it may ask (default: 300)", 1, 1'000'000, arguments.seconds);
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
    {"run", "Test a device, or the profiles' reference slaves", define_run, run_command},
    {"fuzz", "Search a device for faults with generated sequences of frames", define_fuzz, fuzz_command},
    {"replay", "Send a finding to a target again", define_replay, run_command},
    {"scan", "Find a device's unit, speed, parity and mode", define_scan, scan_command},
    {"restore", "Put back the values of a run that was cut off", define_restore, restore_command},
    {"baseline", "Write a run's failures as a file of waivers", define_baseline, baseline_command},
    {"diff", "Say what was fixed and what broke between two runs", define_diff, diff_command},
    {"report", "Merge stored results, and write them in other formats", define_report, report_command},
    {"check", "Judge recorded traffic", define_check, check_command},
    {"profile", "Import, learn, lint or show a profile", define_group, nullptr},
    {"import", "Make a profile from a register spreadsheet", define_import, import_command, "profile"},
    {"learn", "Make a profile by reading a device", define_learn, learn_command, "profile"},
    {"lint", "List a profile's mistakes", define_named_profile, lint_command, "profile"},
    {"show", "Print a profile's functions and map", define_named_profile, show_command, "profile"},
    {"list", "List profiles, checks, faults or serial ports", define_list, list_command},
    {"vectors", "Replay the manuals' examples on the reference slaves", define_vectors, vectors_command},
    {"serve", "Be a reference slave on a port or a pseudo-terminal", define_serve, serve_command},
    {"decode", "Explain a frame field by field", define_decode, decode_command},
    {"mutate", "Measure how many one-fact changes to a profile its checks catch", define_mutate, mutate_command},
});

}  // namespace

void define_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  for (const CommandEntry& entry : kCommands) {
    CLI::App& command =
        *(entry.group != nullptr ? app.get_subcommand(entry.group) : &app)->add_subcommand(entry.name, entry.summary);
    if (entry.run != nullptr) command.callback([&chosen, &entry] { chosen = entry.run; });
    entry.define(command, arguments);
  }
}

}  // namespace mbconform
