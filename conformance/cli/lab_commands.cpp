// `scan` and `restore`.

#include <fmt/format.h>

#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/cli/signals.h"
#include "conformance/lab/recovery.h"
#include "conformance/lab/scan.h"
#include "conformance/target/port_target.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::string scan_report(const Arguments& arguments, const ScanResult& found, bool has_line_settings) {
  const LineSettings& line = found.line;
  std::string text = fmt::format("unit {} answers at {}{}\n", found.unit.value, line.text(),
                                 has_line_settings ? "" : ", though a pseudo-terminal has no speed or parity");
  if (!found.identity.empty()) text += fmt::format("it identifies itself: {}\n", printable(found.identity));
  for (const std::string& profile : found.profiles) text += fmt::format("that suits the profile {}\n", profile);
  return text + fmt::format("\n{} run --profile {} --port {} --unit {} --baud {} --parity {} --mode {}\n",
                            shell_quoted(arguments.program),
                            found.profiles.empty() ? "generic" : found.profiles.front(),
                            shell_quoted(arguments.address()), found.unit.value, line.baud, name_of(line.parity),
                            name_of(line.mode));
}

// What the user leaves open is as the run had it.
Arguments completed_by(Arguments arguments, const JournalHeading& run) {
  if (!arguments.is_real()) arguments.target["--" + run.target_key] = run.target;
  LineChoices& line = arguments.line;
  line = {line.baud.value_or(run.line.baud), line.parity.value_or(run.line.parity),
          line.stop_bits.value_or(run.line.stop_bits), line.mode};
  if (!line.mode && run.line.mode != Mode::kTcp && !arguments.kind().mode) line.mode = run.line.mode;
  arguments.profile = arguments.profile.value_or(run.profile);
  arguments.unit = arguments.unit.value_or(run.unit.value);
  arguments.allow = run.allowed;
  return arguments;
}

}  // namespace

int scan_command(const Arguments& arguments) {
  const std::optional<Unit> unit_given = arguments.unit ? std::optional{chosen_unit(arguments)} : std::nullopt;
  const std::atomic<bool>& interrupt = interrupt_flag();
  const std::unique_ptr<Port> port = open_port(arguments.target, {.baud = 9600, .parity = Parity::kNone});
  std::optional<ScanResult> found;
  try {
    const ProgressLine progress;
    found = scan(*port, {.line = arguments.line,
                         .unit = unit_given,
                         .has_line_settings = !port->is_pseudo_terminal(),
                         .timeout = std::chrono::milliseconds{arguments.timeout_ms.value_or(100)},
                         .configure = [&](LineSettings line) { port->configure(line); },
                         .on_progress =
                             [&](LineSettings line, Unit unit, std::size_t done, std::size_t all) {
                               if (interrupt) throw Interrupted{};
                               progress.show(fmt::format("[{}/{}] {}, unit {}", done, all, line.text(), unit.value));
                             }});
  } catch (const Interrupted&) {
    return kExitInterrupted;
  }
  if (!found) {
    throw LinkError{
        "no device answered. Check the wiring and the power, and try swapping A and B; a slow device needs a longer "
        "--timeout"};
  }
  OutputFile{"-"}.write(scan_report(arguments, *found, !port->is_pseudo_terminal()));
  return kExitConforms;
}

int restore_command(const Arguments& given) {
  JournalContents journal = load_journal(*given.journal);
  if (journal.is_finished()) {
    OutputFile{"-"}.write(printable(*given.journal) + " is finished: nothing is left to put back\n");
    return kExitConforms;
  }
  if (!given.is_real() && target_is_newer(journal.heading, *given.journal)) {
    throw InputError{
        fmt::format("{} has been made anew since the journal was written, so another device may be on it; name the "
                    "right one with --port",
                    journal.heading.target)};
  }
  const Arguments arguments = completed_by(given, journal.heading);
  Plan plan = make_plan(arguments, *arguments.profile);
  plan.continues_a_journal = true;
  journal.heading.unit = plan.options.unit;
  const Outputs outputs{arguments};
  RunRecord record =
      on_target(arguments, plan, [&](Link& link) { return restore_from(journal, plan.profile, link, plan.options); });
  for (CheckResult& result : record.results)
    result.rerun = fmt::format("{} restore {}", shell_quoted(arguments.program), shell_quoted(*arguments.journal));
  record.purpose = Purpose::kRestore;
  return outputs.write({&record, 1});
}

}  // namespace mbconform
