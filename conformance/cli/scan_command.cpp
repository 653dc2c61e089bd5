#include <fmt/format.h>

#include "conformance/cli/outputs.h"
#include "conformance/cli/signals.h"
#include "conformance/lab/scan.h"
#include "conformance/load/profile_loader.h"
#include "conformance/target/network_target.h"
#include "conformance/target/port_target.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// The link, and what there is to search on it.
std::unique_ptr<Link> open_for_scan(const Arguments& arguments, ScanOptions& options) {
  if (arguments.target.contains("--port")) {
    std::unique_ptr<Port> port = open_port(arguments.target, {.baud = 9600, .parity = Parity::kNone});
    options.has_line_settings = !port->is_pseudo_terminal();
    options.configure = [&port = *port](LineSettings line) { port.configure(line); };
    return port;
  }
  // A device server has its own settings for its serial line.
  const LineSettings line = line_for(load_profile("generic"), {arguments.line.baud, arguments.line.parity,
                                                               arguments.line.stop_bits, arguments.mode()});
  options.line = {line.baud, line.parity, line.stop_bits, line.mode};
  options.finds_all = true;
  return connect_to(endpoint_of(arguments.kind().option.name, arguments.address()), line);
}

// A --config file may have others, which are about a profile that is not known yet.
AvoidedRanges avoided_by(std::vector<std::string> settings) {
  std::erase_if(settings, [](const std::string& setting) { return !setting.starts_with("avoid"); });
  return parse_settings(load_profile("generic"), settings).avoided;
}

std::string device_text(const Arguments& arguments, const ScanOutcome& outcome, const ScanResult& device,
                        bool has_line_settings) {
  std::string text = fmt::format("unit {} answers", device.unit.value);
  if (arguments.target.contains("--port")) {
    text += fmt::format(" at {}{}", device.line.text(),
                        has_line_settings ? "" : ", though a pseudo-terminal has no speed or parity");
  }
  text += outcome.answers_every_unit ? ", and so does every other: this server seems to ignore the unit\n" : "\n";
  if (!device.identity.empty()) text += fmt::format("  it identifies itself: {}\n", printable(device.identity));
  for (const std::string& profile : device.profiles) text += fmt::format("  that suits the profile {}\n", profile);
  return text;
}

std::string command_for(const Arguments& arguments, const ScanResult& device) {
  const LineSettings& line = device.line;
  std::string text = fmt::format("{} run --profile {}{} --unit {}", shell_quoted(arguments.program),
                                 device.profiles.empty() ? "generic" : device.profiles.front(),
                                 command_words(arguments.target), device.unit.value);
  if (arguments.target.contains("--port"))
    text += fmt::format(" --baud {} --parity {}", line.baud, name_of(line.parity));
  if (line.mode != Mode::kTcp) text += fmt::format(" --mode {}", name_of(line.mode));
  return text + '\n';
}

}  // namespace

int scan_command(const Arguments& arguments) {
  if (named_kind(arguments.target) == nullptr)
    throw InputError{"scan needs a place to search: --port PATH, --tcp HOST:PORT or --rtu-over-tcp HOST:PORT"};
  validate(arguments.target);
  const std::atomic<bool>& interrupt = interrupt_flag();
  ScanOptions options{.line = arguments.line,
                      .unit = arguments.unit ? std::optional{chosen_unit(arguments)} : std::nullopt,
                      .timeout = std::chrono::milliseconds{arguments.timeout_ms.value_or(100)},
                      .finds_all = arguments.all,
                      .avoided = avoided_by(arguments.settings)};
  if (arguments.trace) {
    arguments.trace->open();
    options.on_frame = arguments.trace->listener();
  }
  const std::unique_ptr<Link> link = open_for_scan(arguments, options);
  ScanOutcome outcome;
  {
    const ProgressLine progress;
    options.on_progress = [&](LineSettings line, Unit unit, std::size_t done, std::size_t all) {
      if (interrupt) throw Interrupted{};
      if (arguments.trace) arguments.trace->heading(fmt::format("{}, unit {}", line.text(), unit.value));
      progress.show(fmt::format("[{}/{}] {}, unit {}", done, all, line.text(), unit.value));
    };
    outcome = scan(*link, options);
  }
  if (outcome.devices.empty() && !outcome.was_interrupted) {
    throw LinkError{arguments.target.contains("--port")
                        ? "no device answered. Check the wiring and the power, and try swapping A and B; a slow device "
                          "needs a longer --timeout"
                        : "the host accepts a connection, but no unit answered. Try the other of --tcp and "
                          "--rtu-over-tcp; a slow device needs a longer --timeout"};
  }
  std::string text;
  for (const ScanResult& device : outcome.devices)
    text += device_text(arguments, outcome, device, options.has_line_settings);
  if (!options.finds_all && !options.unit && !outcome.devices.empty())
    text += "--all looks for more devices on this bus\n";
  if (!outcome.devices.empty()) text += '\n';
  for (const ScanResult& device : outcome.devices) text += command_for(arguments, device);
  OutputFile{"-"}.write(text);
  return outcome.was_interrupted ? kExitInterrupted : kExitConforms;
}

}  // namespace mbconform
