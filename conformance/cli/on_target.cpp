#include "conformance/cli/on_target.h"

#include <fmt/format.h>

#include "conformance/cli/outputs.h"
#include "conformance/cli/signals.h"
#include "conformance/lab/journal.h"
#include "conformance/lab/rehearsal.h"
#include "conformance/load/profile_loader.h"
#include "reports/text.h"

namespace mbconform {
namespace {

JournalHeading heading_of(const Arguments& arguments, const Plan& plan) {
  const TargetKind& kind = arguments.kind();
  JournalHeading heading{plan.profile_argument, kind.journal_key(), arguments.address(),
                         plan.options.line,     plan.options.unit,  plan.options.allowed};
  // It may be used from another folder.
  const std::vector<std::string> builtin = builtin_profile_names();
  if (std::count(builtin.begin(), builtin.end(), heading.profile) == 0)
    heading.profile = std::filesystem::absolute(heading.profile);
  if (kind.address_is_a_path) heading.target = std::filesystem::absolute(heading.target);
  return heading;
}

bool user_agrees(const Arguments& arguments, const Plan& plan, const std::string& target) {
  if (plan.options.allowed < Level::kDisruptive || arguments.yes || plan.continues_a_journal) return true;
  std::string question = fmt::format("With --allow {}, this run may do the following to unit {} on {}:\n",
                                     name_of(plan.options.allowed), plan.options.unit.value, printable(target));
  const std::vector<std::string> phrases =
      plan.intent.empty() ? what_may_move(plan.profile, plan.options.settings, plan.options.allowed)
                          : std::vector{plan.intent};
  for (const std::string& phrase : phrases) question += fmt::format("  - {}\n", printable(phrase));
  return ask_on_a_terminal(question + "Go ahead?").value_or(true);
}

RunRecord open_and_work(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const std::unique_ptr<Target> target =
      arguments.kind().open({arguments.address(), arguments.target, plan.document, plan.options, arguments.line});
  RunRecord record = work(target->link());
  record.target = arguments.address();
  target->complete(record);
  return record;
}

RunRecord on_real_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const JournalHeading heading = heading_of(arguments, plan);
  std::vector<std::string> warnings;
  for (const std::filesystem::path& path :
       plan.continues_a_journal ? std::vector<std::filesystem::path>{} : unfinished_journals(heading)) {
    warnings.push_back(fmt::format(
        "an earlier run left an unfinished journal, so this device may not be as it was: mbconform restore {}",
        shell_quoted(path.string())));
    fmt::print(stderr, "mbconform: WARNING: {}\n", printable(warnings.back()));
  }
  std::optional<Journal> journal;
  if (plan.options.allowed > Level::kRead || arguments.journal)
    journal.emplace(arguments.journal, heading, plan.continues_a_journal);
  if (journal)
    plan.options.keep_journal = [&](const Master& master, const RunFacts& facts) { journal->record(master, facts); };

  RunRecord record{.profile = plan.profile.name,
                   .title = plan.profile.title,
                   .target = arguments.address(),
                   .line = plan.options.line,
                   .unit = plan.options.unit};
  try {
    if (!user_agrees(arguments, plan, heading.target)) throw LinkError{"nothing was sent, as you did not agree"};
    plan.options.interrupt = &interrupt_flag();
    record = open_and_work(arguments, plan, work);
  } catch (const LinkError& error) {
    record.stopped_because = error.what();
  }

  record.notes.insert(record.notes.end(), warnings.begin(), warnings.end());
  if (journal && !journal->is_finished()) record.journal = journal->path();
  return record;
}

// Keeps the bytes for --pcap.
class Recorder {
 public:
  void listen_to(RunOptions& options) {
    options.on_exchange = [this, other = options.on_exchange](const ExchangeRecord& exchange) {
      if (other) other(exchange);
      if (traffic_.size() == kMost) return;
      if (traffic_.empty()) start_ = exchange.sent_at;
      traffic_.push_back({.sent = exchange.sent,
                          .received = exchange.received,
                          .latency = exchange.latency,
                          .sent_at = Instant{exchange.sent_at - start_}});
    };
  }

  void move_into(RunRecord& record) {
    if (traffic_.size() == kMost)
      record.notes.push_back(fmt::format("the capture has only the first {} exchanges", kMost));
    record.traffic = std::move(traffic_);
  }

 private:
  static constexpr std::size_t kMost = 200'000;
  std::vector<ExchangeRecord> traffic_;
  Instant start_;
};

}  // namespace

RunRecord on_target(const Arguments& arguments, Plan& plan, const std::function<RunRecord(Link&)>& work) {
  const std::string started = arguments.kind().has_virtual_time ? "" : utc_now();
  if (arguments.trace) arguments.trace->open();
  Recorder traffic;
  if (arguments.pcap) traffic.listen_to(plan.options);
  if (!arguments.is_real()) plan.options.interrupt = &interrupt_flag();
  RunRecord record = arguments.is_real() ? on_real_target(arguments, plan, work) : open_and_work(arguments, plan, work);
  record.version = version();
  record.profile_hash = profile_hash(plan.document);
  record.started = started;
  record.labels = arguments.labels;
  traffic.move_into(record);
  if (arguments.trace && !arguments.trace->trouble().empty()) record.notes.push_back(arguments.trace->trouble());
  return record;
}

}  // namespace mbconform
