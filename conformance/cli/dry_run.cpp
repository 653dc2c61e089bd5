#include "conformance/cli/dry_run.h"

#include <fmt/format.h>

#include <utility>

#include "conformance/lab/rehearsal.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {

void print_dry_run(const Plan& plan, const Checks& checks) {
  std::string text;
  std::string heading;
  RunOptions options = plan.options;
  options.on_progress = [&](std::string_view what, std::size_t) { heading = printable(what) + '\n'; };
  options.on_exchange = [&](const ExchangeRecord& exchange) {
    text += fmt::format("{}  {:<24}  {}\n", std::exchange(heading, ""), wire_text(exchange.sent, options.line.mode),
                        printable(exchange.sent_meaning));
  };
  const RunRecord run = rehearse(plan.profile, checks, options);
  const std::size_t skipped = Summary{run}.count(Verdict::kSkip);
  text += fmt::format(
      "\nDry run of {} up to {}: nothing was sent. {} checks would run, and {} would be skipped.\n"
      "They would send {} frames, {} of them writes; at most {} reach any one register or coil.\n"
      "That takes {} at {}, if the device answers at once and is like the profile's reference slave.\n",
      printable(plan.profile.name), name_of(run.level), run.results.size() - skipped, skipped, run.exchange_count,
      run.writes.frames, run.writes.most_to_one_cell, duration_text(run.line_time), options.line.text());
  OutputFile{"-"}.write(text);
}

}  // namespace mbconform
