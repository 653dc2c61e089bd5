#pragma once

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "conformance/cli/commands.h"
#include "conformance/load/input_error.h"
#include "conformance/load/option_values.h"

namespace mbconform {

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
  void texts(const std::string& name, const std::string& type, const std::string& help,
             std::vector<std::string>& target) {
    command_.add_option(name, target, help + " (repeatable)")->type_name(type)->allow_extra_args(false);
  }
  template <class Number, class Target>
  void number(const std::string& name, const std::string& type, const std::string& help, Number low, Number high,
              Target& target) {
    text(name, type, help, [=, &target](const std::string& value) {
      target = static_cast<Number>(option_number(name, value, low, high));
    });
  }
  template <class Enum>
  CLI::Option* choice(const std::string& name, const std::string& help, std::size_t count,
                      std::optional<Enum>& target) {
    const auto names = std::span{kNames<Enum>}.first(count);
    std::string type;
    for (const std::string_view one : names) type += fmt::format("{}{}", type.empty() ? "" : "|", one);
    return text(name, type, help, [=, &target](const std::string& value) {
      if (std::find(names.begin(), names.end(), value) == names.end())
        throw InputError{unknown_name_message(name, value, names)};
      target = from_name<Enum>(value);
    });
  }

  void profile(const std::string& help) { text("--profile", "NAME|FILE", help, arguments_.profile); }
  void json(const std::string& what) {
    text("--json", "FILE", "Write " + what + " as JSON; - is standard output", arguments_.json);
  }
  void reports() {
    json("the results");
    text("--junit", "FILE", "Write the results as JUnit XML", arguments_.junit);
    text("--html", "FILE", "Write a report that needs no other file", arguments_.html);
    text("--markdown", "FILE", "Write a summary for a CI job's page", arguments_.markdown);
    text("--pcap", "FILE", "Write the traffic, for Wireshark", arguments_.pcap);
    texts("--label", "TEXT", "Goes into every report, such as a firmware version or a serial number",
          arguments_.labels);
    command_.add_flag("-v,--verbose", arguments_.verbose, "List every result");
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
  void targets(Targets which) {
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
    number("--timeout", "MS", "How long a reply may take to begin (default: 1000)", 1, 600'000, arguments_.timeout_ms);
    number("--pause", "MS", "Silence that the device needs after each reply (default: found out)", 0, 600'000,
           arguments_.pause_ms);
    number("--settle", "MS", "How long a write may take to show in a read (default: found out)", 0, 600'000,
           arguments_.settle_ms);
    number("--connect-delay", "MS", "The wait after a TCP connection opens (default: found out)", 0, 600'000,
           arguments_.connect_delay_ms);
  }
  void line() {
    number("--unit", "N", "The slave's address (default: 1)", 0, 255, arguments_.unit);
    number("--baud", "N", "Line speed (default: the profile's)", 50U, 4'000'000U, arguments_.line.baud);
    choice("--parity", "Parity (default: the profile's)", 3, arguments_.line.parity);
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
