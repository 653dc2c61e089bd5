#include <fmt/format.h>

#include <thread>

#include "conformance/cli/on_target.h"
#include "conformance/cli/read_output.h"
#include "conformance/cli/signals.h"
#include "conformance/load/places.h"
#include "reports/digest.h"
#include "reports/text.h"

namespace mbconform {
namespace {

void complain(const std::string& text) {
  static_cast<void>(std::fputs(("mbconform: " + printable(text) + '\n').c_str(), stderr));
}

// Manuals often print holding register 0 as 40001.
std::string hint_for(const ReadProblem& problem) {
  if (problem.answer != kIllegalAddress) return "";
  const Address first = problem.range.first();
  if (address_if_a_reference({problem.table, first}))
    return fmt::format(". If {} is a reference and not an address on the wire, add --references", first.value);
  return problem.range.count() > 1 ? ". One missing address is enough for that, so try a smaller range" : "";
}

// Writes each round as it comes.
class RoundWriter {
 public:
  explicit RoundWriter(const Arguments& arguments) : arguments_{arguments}, table_{arguments.read.every.has_value()} {
    if (arguments.json) json_.emplace(*arguments.json);
  }

  // Returns whether anybody is still reading.
  bool write(const ReadRound& round) {
    std::FILE* console = json_ && json_->is_standard_output() ? stderr : stdout;
    static_cast<void>(std::fputs(table_.rows_of(round).c_str(), console));
    static_cast<void>(std::fflush(console));
    for (const ReadProblem& problem : round.problems) {
      complain(problem_text(problem) + (arguments_.references ? "" : hint_for(problem)));
      const bool is_the_devices =
          problem.kind == ReadProblem::Kind::kRefused || problem.kind == ReadProblem::Kind::kBadReply;
      if (status != kExitFails) status = is_the_devices ? kExitFails : kExitNoVerdict;
    }
    try {
      if (json_) json_->write(round_json(round));
    } catch (const OutputError& error) {
      // The run may still have to log out.
      complain(error.what());
      status = kExitBadInput;
      return false;
    }
    return std::ferror(stdout) == 0;
  }

  int status = kExitConforms;

 private:
  const Arguments& arguments_;
  ValueTable table_;
  std::optional<OutputFile> json_;
};

// Virtual time would pass too fast to watch.
void pass_real_time(Duration time) {
  for (const auto end = std::chrono::steady_clock::now() + time;
       std::chrono::steady_clock::now() < end && !interrupt_flag();)
    std::this_thread::sleep_for(std::min<Duration>(time, 20ms));
}

}  // namespace

int read_command(const Arguments& arguments) {
  if (arguments.read.rounds && !arguments.read.every)
    throw InputError{"--count needs --every, which says how often to read"};
  Plan plan = make_plan(arguments, chosen_profile(arguments));
  plan.intent = "read these addresses, where a read may act, and log in if they need that";
  ReadOptions options = arguments.read;
  options.places = parse_places(plan.profile, arguments.words, arguments.references);
  if (options.places.empty()) throw InputError{"read needs something to read, such as 'holding 0-9'"};
  fit_places_to_type(options, plan.profile);
  RoundWriter writer{arguments};
  if (named_kind(arguments.target) == nullptr)
    complain("no target was given, such as --port or --tcp, so these values are the reference slave's");
  const RunRecord run = on_target(arguments, plan, [&](Link& link) {
    return read_values(plan.profile, link, plan.options, options, [&](const ReadRound& round) {
      const bool goes_on = writer.write(round);
      if (goes_on && link.has_virtual_time() && options.every && !options.rounds) pass_real_time(*options.every);
      return goes_on;
    });
  });
  if (run.was_interrupted && run.left_changed.empty() && run.journal.empty()) return kExitInterrupted;
  for (const CheckResult& result : run.results) {
    if (!result.has_passed() && !run.was_interrupted) complain(result.message);
  }
  const bool has_only_stopped = run.left_changed.empty() && run.journal.empty() && !run.stopped_because.empty();
  for (const std::string& alarm : has_only_stopped ? std::vector{run.stopped_because} : alarms_of(run)) complain(alarm);
  if (arguments.trace && !arguments.trace->trouble().empty()) complain(arguments.trace->trouble());
  const int status = Summary{run}.exit_status();
  return status == kExitConforms ? writer.status : status;
}

}  // namespace mbconform
