#include <fmt/format.h>

#include "conformance/cli/on_target.h"
#include "conformance/cli/outputs.h"
#include "conformance/lab/recovery.h"
#include "reports/text.h"

namespace mbconform {
namespace {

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

int restore_command(const Arguments& given) {
  JournalContents journal = load_journal(*given.journal);
  if (journal.is_finished()) {
    OutputFile{"-"}.write(printable(*given.journal) + " is finished: nothing is left to put back\n");
    return kExitConforms;
  }
  if (!given.is_real() && target_is_newer(journal.heading, *given.journal)) {
    throw InputError{
        fmt::format("{} has been created again since the journal was written, so another device may be on it; name the "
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
