#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include <csignal>

#include "conformance/cli/command_line.h"
#include "conformance/cli/outputs.h"
#include "conformance/firmware/arduino_source.h"
#include "conformance/firmware/process/children.h"
#include "conformance/load/input_error.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

CLI::App& parsed_command(CLI::App& app) {
  const std::vector<CLI::App*> parsed = app.get_subcommands();
  return parsed.empty() ? app : parsed_command(*parsed.front());
}

int run_program(std::span<char*> words) {
  if (words.size() == 3 && std::string_view{words[1]} == kLauncherOption)
    launch_workers(kLaunchersSocket, loader_of(words[2]));
  if (words.size() == 3 && std::string_view{words[1]} == "--adapt-arduino-source")
    return adapt_arduino_file(words[2]), kExitConforms;
  Arguments arguments{.program = words.empty() ? "mbconform" : words[0]};
  CLI::App app{"Tests whether a Modbus slave does what its manual and the standard say.", "mbconform"};
  app.set_version_flag("--version", fmt::format("mbconform {}", version()));
  app.require_subcommand(1);
  app.footer(
      "Examples:\n  mbconform scan --port /dev/ttyUSB0\n  mbconform run --port /dev/ttyUSB0 --baud 9600 --html "
      "report.html\n"
      "  mbconform read holding 0-9 --tcp 192.0.2.7:502\n\n'mbconform help COMMAND' shows a command's options.");
  Command chosen = nullptr;
  define_commands(app, arguments, chosen);

  if (words.size() == 2 && std::string_view{words[1]} == "--manual-page") {
    OutputFile{"-"}.write(manual_page(app));
    return kExitConforms;
  }
  std::vector<std::string> given{words.begin() + (words.empty() ? 0 : 1), words.end()};
  if (given.empty()) throw InputError{"give a command, such as run, read or scan; 'mbconform --help' lists them all"};
  if (given.front() == "help") {
    given.erase(given.begin());
    given.emplace_back("--help");
  }
  refuse_unknown_words(app, given);
  try {
    // CLI11 takes them last first.
    app.parse(std::vector<std::string>{given.rbegin(), given.rend()});
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError{explain(error, parsed_command(app))};
  }
  if (arguments.config) apply_config(app, parsed_command(app), arguments);
  refuse_shared_files(arguments);
  if (arguments.trace_path) arguments.trace = std::make_shared<Trace>(*arguments.trace_path);
  return chosen(arguments);
}

int report(const std::exception& error, int status) {
  static_cast<void>(std::fputs(("mbconform: " + printable(error.what()) + '\n').c_str(), stderr));
  return status;
}

}  // namespace
}  // namespace mbconform

// These are for the process in which firmware runs. A library that the firmware links may bring ASan along, which would
// refuse to be loaded after ours. Firmware never ends, so it has no leaks. NOLINTBEGIN(readability-identifier-naming):
// the names are the sanitizers'.
extern "C" const char* __asan_default_options() { return "verify_asan_link_order=0:detect_leaks=0"; }
extern "C" void __asan_on_error() { mbconform::on_asan_error(); }
extern "C" void __ubsan_on_report() { mbconform::on_ubsan_report(false); }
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
