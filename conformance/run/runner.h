#pragma once

#include "conformance/checks/check.h"
#include "conformance/load/settings.h"
#include "reports/record.h"

namespace mbconform {

struct Progress {
  std::string_view what;  // The id of the check that is about to run, or "survey".
  std::size_t done = 0;
  std::size_t failed = 0;
};

struct RunOptions {
  LineSettings line;
  Unit unit{1};
  Level allowed = Level::kRead;  // kUnrestricted makes the target disposable.
  std::optional<Duration> timeout;
  Settings settings;
  bool credentials_are_known_good = false;  // The passwords are the reference slave's own.
  bool is_self_test = false;
  bool is_strict = false;
  bool stops_at_first_failure = false;
  std::uint64_t seed = 0;
  std::optional<std::size_t> write_budget;
  std::optional<Duration> pause;
  std::optional<Duration> settle_time;
  std::optional<Duration> connect_delay;
  bool is_thorough = false;
  bool is_alone = false;                        // No other device is on the bus.
  Duration most_survey_time = Duration::max();  // For each table.
  const std::atomic<bool>* interrupt = nullptr;
  // If set, no other table is explored. A few frames of the user's need only those that they write to.
  std::optional<std::set<Table>> explored_tables;
  std::function<void(const Progress&)> on_progress;
  std::function<void(const TracedFrame&)> on_frame;
  std::function<void(const ExchangeRecord&)> on_exchange;
  // Called before a frame that could change something new goes out, and when values have been put back.
  std::function<void(const Master&, const RunFacts&)> keep_journal;
  // In place of making contact and surveying.
  std::function<void(Master&, Device&, RunFacts&)> prepare;
  std::function<void(const Master&)> on_finish;
};

MasterOptions master_options(const RunOptions& options);

// Makes contact, surveys what the profile leaves open, runs the checks and puts everything back.
// It does not throw for anything that the device or the link does: the record says what happened.
RunRecord run_checks(const Profile& profile, const Checks& checks, Link& link, const RunOptions& options);

}  // namespace mbconform
