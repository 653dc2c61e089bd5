#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/base/address.h"
#include "core/base/bytes.h"
#include "core/framing/line.h"
#include "core/model/rule.h"
#include "core/pdu/function.h"

namespace mbconform {

enum class Verdict : std::uint8_t { kPass, kFail, kWarn, kSkip, kInconclusive, kWaived };
template <>
inline constexpr auto kNames<Verdict> =
    std::to_array<std::string_view>({"pass", "fail", "warn", "skip", "inconclusive", "waived"});

// Bytes as the line carried them. A secret byte is empty: its value never enters the record.
using RecordedBytes = std::vector<std::optional<std::uint8_t>>;

// Nothing if any of them is secret.
std::optional<ByteString> unmasked(const RecordedBytes& bytes);

// Hides the frame's bytes from `first` to before `end`, counted from its unit as if it were binary.
void hide(RecordedBytes& wire, Mode mode, std::size_t first, std::size_t end = kAddressSpace);
// The unit, the function code and the byte count.
inline constexpr std::size_t kBeforeReadData = 3;

// Part of a frame, counted from its unit as if it were binary.
struct FrameSpan {
  std::size_t first = 0;
  std::size_t end = 0;
};

struct ExchangeRecord {
  RecordedBytes sent;
  std::string sent_meaning;
  std::string expected;
  RecordedBytes received;
  std::string received_meaning;
  std::optional<Duration> latency;  // From the end of the request to the start of the reply.
  FrameSpan wrong;                  // Of what was received.
  Instant sent_at;
};

// How bad a failure is, the worst first.
enum class Gravity : std::uint8_t { kCrashOrHang, kWrongData, kLostRequest, kWrongException };
template <>
inline constexpr auto kNames<Gravity> =
    std::to_array<std::string_view>({"crash-or-hang", "wrong-data", "lost-request", "wrong-exception"});

// The revision of the checks rises when they come to find faults that they used to miss.
inline constexpr int kFirstRevision = 1;  // That of release 0.1.0.
inline constexpr int kRevisionWithCauses = 2;
inline constexpr int kChecksRevision = kRevisionWithCauses;

// A check that meets several faults has a result for each: ID, ID+2, ID+3 and so on.
std::string further_id(const std::string& check, std::size_t number);
// The check that a result's id belongs to.
std::string check_of(const std::string& id);

struct CheckResult {
  std::string id;
  Verdict verdict = Verdict::kSkip;
  Rule rule;
  std::string message;
  std::vector<ExchangeRecord> exchanges;  // The last few.
  Duration line_time{};
  std::string vector_file;  // Where a finding was saved.
  std::string rerun;        // The command that repeats it, if that is not the run's with --only.
  // How it went wrong, in words that live data, timing and the seed do not change.
  std::string symptom;
  std::string stopped_by;         // The check that reports the fault for which this one was skipped.
  std::optional<Verdict> found;   // Where a baseline has changed the verdict.
  bool is_about_the_run = false;  // It judges what the other checks did, so it depends on which of them ran.
  // Of a failure or a warning: the id of the first result with the same cause. Empty stands for its own.
  std::string cause;
  Gravity gravity = Gravity::kWrongData;
  std::set<Function> functions;   // In which the fault showed.
  int revision = kFirstRevision;  // Of the checks, from which on they can find this.
  // The checks that it takes to show the fault again, if that is more than its own. Empty for the whole run.
  std::optional<std::vector<std::string>> needs_checks;
  // Of a skipped check.
  std::string needs_options;                 // That would lift its obstacle, such as "--allow write".
  std::optional<Function> missing_function;  // The device lacks this, and that is the obstacle.

  [[nodiscard]] const std::string& cause_id() const { return cause.empty() ? id : cause; }

  [[nodiscard]] Verdict own_verdict() const { return found.value_or(verdict); }
  [[nodiscard]] bool shows_a_fault() const {
    return own_verdict() == Verdict::kFail || own_verdict() == Verdict::kWaived;
  }
  [[nodiscard]] bool has_passed() const { return own_verdict() == Verdict::kPass || own_verdict() == Verdict::kWarn; }
};

enum class Coverage : std::uint8_t { kUntested, kRead, kWritten, kFailed };
template <>
inline constexpr auto kNames<Coverage> = std::to_array<std::string_view>({"untested", "read", "written", "failed"});

struct MapSpan {
  Table table;
  AddressRange range;
  Coverage coverage;
};

struct ResponseTimes {
  static constexpr std::array kShares{0.0, 0.5, 0.99, 1.0};

  std::string function;
  std::uint64_t count = 0;
  std::array<Duration, kShares.size()> latencies{};
};

struct Shard {
  static constexpr std::size_t kMost = 10000;
  std::size_t number = 1;
  std::size_t count = 1;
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

enum class Purpose : std::uint8_t { kTest, kRestore, kCapture };

template <>
inline constexpr auto kNames<Purpose> = std::to_array<std::string_view>({"test", "restore", "capture"});

struct FrameCounts {
  std::uint64_t valid = 0;
  std::uint64_t damaged = 0;
};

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
  std::uint64_t exchange_count = 0;
  Duration line_time{};
  Duration least_line_time{};  // That the bytes of those exchanges, and the gaps that end their frames, must take.
  Duration waiting_time{};     // Spent in waiting out silences and pauses.
  WriteCounts writes;          // On a real target.
  std::optional<SoakFigures> soak;
  std::string journal;  // The file, if it still has something to put back.
  Purpose purpose = Purpose::kTest;
  bool is_self_test = false;  // The target was our own reference slave.

  std::string version;
  int checks_revision = kChecksRevision;
  std::string profile_hash;
  std::string started;  // In UTC. Empty on virtual time, where the same run gives the same record.
  std::vector<std::string> labels;
  std::vector<std::string> identity;  // As the device gave it.
  Shard shard;
  std::string filter;                 // The options that chose its checks.
  std::optional<FrameCounts> frames;  // Of a capture, in its first run.
  std::vector<MapSpan> map;
  std::vector<ResponseTimes> response_times;
  Duration reply_limit{};
  bool limit_is_stated = false;         // Otherwise it is only the timeout.
  std::string target_output;            // The end of what --exec's command printed.
  std::vector<ExchangeRecord> traffic;  // All of it, if a capture was asked for. Only their bytes and times are set.
};

using Runs = std::span<const RunRecord>;

class Summary {
 public:
  explicit Summary(Runs runs);
  explicit Summary(const RunRecord& run) : Summary{Runs{&run, 1}} {}

  [[nodiscard]] std::size_t count(Verdict verdict) const { return counts_[static_cast<std::size_t>(verdict)]; }
  // Of the failures.
  [[nodiscard]] std::size_t causes() const { return causes_; }
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  // 0 conforms, 1 does not, 3 no verdict, 130 interrupted.
  [[nodiscard]] int exit_status() const;

 private:
  std::array<std::size_t, kNames<Verdict>.size()> counts_{};
  std::size_t causes_ = 0;
  bool is_complete_ = true;
  bool was_interrupted_ = false;
};

inline constexpr int kExitConforms = 0;
inline constexpr int kExitFails = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitNoVerdict = 3;
inline constexpr int kExitInterrupted = 130;

}  // namespace mbconform
