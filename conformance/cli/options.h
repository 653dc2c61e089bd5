#pragma once

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "conformance/cli/commands.h"
#include "conformance/load/input_error.h"
#include "conformance/load/option_values.h"

namespace mbconform {

inline constexpr std::string_view kExitStatuses =
    "\n\nExit status: 0 conforms, 1 does not conform, 2 wrong usage or input, 3 no verdict, 130 interrupted.";

// Options are read as text and converted here, so that every mistake gets the same kind of message.
class Options {
 public:
  using Setter = std::function<void(const std::string&)>;

  Options(CLI::App& command, Arguments& arguments) : command_{command}, arguments_{arguments} {}

  CLI::Option* text(const std::string& name, const std::string& type, const std::string& help, const Setter& set) {
    return command_.add_option_function<std::string>(name, set, help)->type_name(type);
  }
  CLI::Option* text(const std::string& name, const std::string& type, const std::string& help,
                    std::optional<std::string>& target) {
    return text(name, type, help, [&target](const std::string& value) { target = value; });
  }
  CLI::Option* texts(const std::string& name, const std::string& type, const std::string& help,
                     std::vector<std::string>& target) {
    return command_.add_option(name, target, help + " (repeatable)")->type_name(type)->allow_extra_args(false);
  }
  template <class Number, class Target>
  void number(const std::string& name, const std::string& type, const std::string& help, Number low, Number high,
              Target& target) {
    text(name, type, help, [=, &target](const std::string& value) {
      target = static_cast<Number>(option_number(name, value, low, high, type));
    });
  }
  template <class Enum>
  CLI::Option* choice(const std::string& name, const std::string& help, std::size_t count,
                      std::optional<Enum>& target) {
    const auto names = std::span{kNames<Enum>}.first(count);
    std::string type;
    for (const std::string_view one : names) type += fmt::format("{}{}", type.empty() ? "" : "|", one);
    return text(name, type, help, [=, &target](const std::string& value) {
      target = static_cast<Enum>(option_choice(name, value, names));
    });
  }

  void profile(const std::string& help) { text("--profile", "NAME|FILE", help, arguments_.profile); }
  void json(const std::string& what) {
    text("--json", "FILE", "Write " + what + " as JSON; - is standard output", arguments_.json);
  }
  void reports() {
    json("the results");
    text("--junit", "FILE", "Write the results as JUnit XML", arguments_.junit);
    text("--html", "FILE", "Write the report as one self-contained HTML page", arguments_.html);
    text("--markdown", "FILE", "Write a summary for a CI job's page", arguments_.markdown);
    text("--pcap", "FILE", "Write the traffic, for Wireshark", arguments_.pcap);
    texts("--label", "TEXT", "Goes into every report, such as a firmware version or a serial number",
          arguments_.labels);
    command_.add_flag("-v,--verbose", arguments_.verbose, "List every check, and why each skipped one was skipped");
  }
  CLI::Option* files(const std::string& name, const std::string& help) {
    return command_.add_option(name, arguments_.files, help)->type_name("FILE")->required();
  }
  void output(const std::string& what) {
    command_.add_option("-o,--output", arguments_.output, "Where " + what + " goes (default: standard output)")
        ->type_name("FILE");
  }

  CLI::Option* mode(std::size_t count = 2) {
    return choice("--mode", "Framing (default: the profile's)", count, arguments_.line.mode);
  }

  void switch_of(const std::string& name, std::array<std::string_view, 2> words, const std::string& help,
                 std::optional<bool>& target) {
    text(name, fmt::format("{}|{}", words[0], words[1]), help,
         [=, &target](const std::string& value) { target = option_switch(name, value, words); });
  }

  // The options of one kind of target. Returns the one that chooses it.
  CLI::Option* target(const TargetKind& kind) {
    CLI::Option* chooser = target_option(kind.option);
    for (const TargetOption& option : kind.more_options) target_option(option);
    return chooser;
  }

  enum class Targets : std::uint8_t { kAll, kReal };
  // Of these, one may be named.
  void choose_a_target(Targets which) {
    std::vector<std::pair<CLI::Option*, const TargetKind*>> choosers;
    for (const TargetKind& kind : target_kinds()) {
      if (which == Targets::kReal && !kind.is_real) continue;
      CLI::Option* chooser = target(kind);
      for (const auto& [earlier, earlier_kind] : choosers) earlier->excludes(chooser);
      choosers.emplace_back(chooser, &kind);
    }
    line();
    for (const auto& [chooser, kind] : choosers) {
      if (kind->mode) chooser->excludes("--mode");
    }
    text("--trace", "FILE", "Write each frame there as it happens, with its time and meaning; - is standard output",
         arguments_.trace_path);
    config();
  }
  // The same, with the times that a device may need.
  void targets(Targets which) {
    choose_a_target(which);
    number("--timeout", "MS", "How long a reply may take to begin, in milliseconds (default: 1000)", 1, 600'000,
           arguments_.timeout_ms);
    number("--pause", "MS", "Silence that the device needs after each reply (default: measured)", 0, 600'000,
           arguments_.pause_ms);
    number("--settle", "MS", "How long a write may take to show in a read (default: measured)", 0, 600'000,
           arguments_.settle_ms);
    number("--connect-delay", "MS", "How long to wait after a TCP connection opens (default: measured)", 0, 600'000,
           arguments_.connect_delay_ms);
  }
  void config() {
    text("--config", "FILE", "Take options from this TOML file, such as baud = 9600; the command line wins",
         arguments_.config);
  }
  // What may be done to the device.
  void permissions() {
    choice("--allow", "The most that may be done to the device (default on a real device: read)", 4, arguments_.allow);
    texts("--set", "KEY=VALUE",
          "A fact about the device: its map (holding=0-99), what is safe to write (scratch_holding=50-99), what must "
          "not be "
          "touched (avoid_holding=7), or a password. Also for coils, discrete and input",
          arguments_.settings);
    command_.add_flag("-y,--yes", arguments_.yes,
                      "Do not ask before going ahead with --allow disruptive or irreversible");
    text("--journal", "FILE",
         "Where old values are saved before a write (default: a new file in ~/.local/state/mbconform)",
         arguments_.journal);
  }
  void judging() {
    command_.add_flag("--alone", arguments_.alone,
                      "No other device is on the bus, so a reply for any other unit is this device's fault");
    command_.add_flag("--strict", arguments_.strict, "Treat warnings as failures");
  }
  void line() {
    number("--unit", "N", "The slave's address (default: 1)", 0, 255, arguments_.unit);
    number("--baud", "N", "Line speed (default: the profile's)", 50U, 4'000'000U, arguments_.line.baud);
    choice("--parity", "Parity; N, E and O work too (default: the profile's)", 3, arguments_.line.parity);
    number("--stop-bits", "1|2", "Stop bits (default: the profile's; else 2 without parity, 1 with)", 1, 2,
           arguments_.line.stop_bits);
    mode();
  }

 private:
  CLI::Option* target_option(const TargetOption& option) {
    TargetWords& words = arguments_.target;
    if (option.value_name.empty()) {
      return command_.add_flag_callback(option.name, [&words, name = option.name] { words[name] = ""; }, option.help);
    }
    return text(option.name, option.value_name, option.help,
                [&words, name = option.name](const std::string& value) { words[name] = value; });
  }

  CLI::App& command_;
  Arguments& arguments_;
};

}  // namespace mbconform
