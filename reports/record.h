#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/address.h"
#include "core/base/bytes.h"
#include "core/framing/line.h"
#include "core/model/rule.h"

namespace mbconform {

enum class Verdict : std::uint8_t { kPass, kFail, kWarn, kSkip, kInconclusive, kWaived };
template <>
inline constexpr auto kNames<Verdict> =
    std::to_array<std::string_view>({"pass", "fail", "warn", "skip", "inconclusive", "waived"});

// Bytes as the line carried them. A secret byte is empty: its value never enters the record.
using RecordedBytes = std::vector<std::optional<std::uint8_t>>;

struct ExchangeRecord {
  RecordedBytes sent;
  std::string sent_meaning;
  std::string expected;
  RecordedBytes received;
  std::string received_meaning;
  std::optional<Duration> latency;  // From the end of the request to the start of the reply.
};

struct CheckResult {
  std::string id;
  Verdict verdict = Verdict::kSkip;
  Rule rule;
  std::string message;
  std::vector<ExchangeRecord> exchanges;  // The last few.
  Duration line_time{};
  std::string vector_file;  // Where a finding was saved.
  std::string rerun;        // The command that repeats it, if that is not the run's with --only.
};

struct WriteCounts {
  std::size_t frames = 0;
  std::size_t most_to_one_cell = 0;
};

struct SoakFigures {
  static constexpr std::array kShares{0.5, 0.9, 0.99, 0.999, 1.0};

  std::uint64_t requests = 0;
  std::uint64_t wrong = 0;  // Or later than a stated limit.
  std::uint64_t damaged = 0;
  std::uint64_t unanswered = 0;
  std::array<Duration, kShares.size()> latencies{};
};

enum class Purpose : std::uint8_t { kTest, kRestore };

// One profile against one target.
struct RunRecord {
  std::string profile;
  std::string title;
  std::string target;
  LineSettings line;
  Unit unit;
  Level level = Level::kRead;
  std::uint64_t seed = 0;
  std::string command;  // Repeats the run; `--only ID` after it repeats one check.

  std::string stopped_because;  // Empty if the run is complete.
  bool was_interrupted = false;
  std::vector<std::string> notes;         // What the survey found, and what else the user should know.
  std::vector<std::string> left_changed;  // What could not be put back.
  std::vector<Rule> deviations;           // The manual's, from the standard.
  std::vector<CheckResult> results;
  std::size_t exchange_count = 0;
  Duration line_time{};
  Duration least_line_time{};  // That those exchanges could have taken.
  WriteCounts writes;          // On a real target.
  std::optional<SoakFigures> soak;
  std::string journal;  // The file, if it still has something to put back.
  Purpose purpose = Purpose::kTest;
};

using Runs = std::span<const RunRecord>;

class Summary {
 public:
  explicit Summary(Runs runs);
  explicit Summary(const RunRecord& run) : Summary{Runs{&run, 1}} {}

  [[nodiscard]] std::size_t count(Verdict verdict) const { return counts_[static_cast<std::size_t>(verdict)]; }
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  // 0 conforms, 1 does not, 3 no verdict, 130 interrupted.
  [[nodiscard]] int exit_status() const;

 private:
  std::array<std::size_t, kNames<Verdict>.size()> counts_{};
  bool is_complete_ = true;
  bool was_interrupted_ = false;
};

inline constexpr int kExitConforms = 0;
inline constexpr int kExitFails = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitNoVerdict = 3;
inline constexpr int kExitInterrupted = 130;

}  // namespace mbconform
