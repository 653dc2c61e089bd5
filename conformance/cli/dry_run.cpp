#include "conformance/cli/dry_run.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/lab/rehearsal.h"
#include "reports/console.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {

void print_dry_run(const Arguments& arguments, const Plan& plan, const Checks& checks) {
  std::string frames;
  std::string heading;
  RunOptions options = plan.options;
  if (arguments.trace) arguments.trace->open();
  options.on_progress = [&](const Progress& now) {
    heading = printable(now.what) + '\n';
    if (arguments.trace) arguments.trace->heading(now.what);
  };
  options.on_exchange = [&](const ExchangeRecord& exchange) {
    if (!arguments.verbose) return;
    frames += fmt::format("{}  {:<24}  {}\n", std::exchange(heading, ""), wire_text(exchange.sent, options.line.mode),
                          printable(exchange.sent_meaning));
  };
  const RunRecord run = rehearse(plan.profile, checks, options);
  const std::size_t skipped = Summary{run}.count(Verdict::kSkip);
  const std::string summary = fmt::format(
      "Dry run of {} with --allow {}: nothing was sent. {} checks would run, and {} would be skipped.\n"
      "They would send {} frames, {} of them writes; at most {} writes reach any one register or coil.\n"
      "That takes {} at {}, if the device answers at once and is like the profile's reference slave.\n",
      printable(plan.profile.name), name_of(run.level), run.results.size() - skipped, skipped, run.exchange_count,
      run.writes.frames, run.writes.most_to_one_cell, duration_text(run.line_time), options.line.text());
  OutputFile{"-"}.write(summary + skipped_section(run, {.verbose = arguments.verbose}) + '\n' +
                        (arguments.verbose ? frames : "--verbose lists the frames.\n"));
}

}  // namespace mbconform
