#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conformance/cli/trace.h"
#include "conformance/import/import.h"
#include "conformance/lab/value_reader.h"
#include "conformance/run/reference.h"
#include "conformance/target/targets.h"

namespace mbconform {

// The command line, parsed. Each command uses the fields that it has options for.
struct Arguments {
  std::optional<std::string> profile;
  TargetWords target;
  std::optional<std::string> listen;
  std::optional<int> unit;
  LineChoices line;
  std::optional<int> timeout_ms;
  std::optional<int> pause_ms;
  std::optional<int> settle_ms;
  std::optional<int> connect_delay_ms;

  std::optional<Level> allow;
  bool yes = false;
  bool dry_run = false;
  bool thorough = false;
  bool alone = false;
  std::optional<Duration> soak;
  std::optional<std::string> journal;
  std::vector<std::string> settings;
  std::vector<std::string> only;
  std::vector<std::string> skip;
  bool strict = false;
  bool verbose = false;
  std::uint64_t seed = 0;
  std::optional<std::string> json;
  std::optional<std::string> junit;
  std::optional<std::string> html;
  std::optional<std::string> markdown;
  std::optional<std::string> pcap;
  std::vector<std::string> labels;
  Shard shard;
  std::optional<std::string> baseline;
  std::vector<std::string> files;  // The command's input.
  std::string output = "-";        // What it makes of them.
  std::optional<std::string> reason;
  std::optional<std::string> expires;
  ImportOptions import;
  std::optional<std::string> to_vectors;
  std::optional<std::string> vectors;  // A file or a folder to run in place of the generated checks.
  std::optional<int> seconds;
  std::optional<std::size_t> sequences;
  std::optional<std::size_t> write_budget;
  std::string out = "findings";
  std::vector<std::string> waived;
  std::optional<std::string> reset_command;
  std::optional<std::size_t> at_once;
  std::optional<std::size_t> sets;
  std::optional<std::string> config;
  std::optional<std::string> trace_path;
  std::shared_ptr<Trace> trace;        // For that path.
  std::vector<std::string> scenarios;  // Files or folders to run in place of the generated checks.
  ReadOptions read;
  bool references = false;
  bool raw = false;
  bool keep = false;
  bool all = false;
  std::string subject;             // What to list.
  std::vector<std::string> words;  // What to read, send or decode.
  std::string program = "mbconform";

  [[nodiscard]] const TargetKind& kind() const { return chosen_kind(target); }
  [[nodiscard]] std::string address() const { return value_of(target, kind().option.name).value_or(""); }
  // Where the target or the user settles it.
  [[nodiscard]] std::optional<Mode> mode() const {
    if (kind().mode || line.mode) return kind().mode ? kind().mode : line.mode;
    return kind().usual_mode != nullptr ? kind().usual_mode(address()) : std::nullopt;
  }
  [[nodiscard]] bool is_real() const { return kind().is_real; }
};

// Each returns the exit status, or throws an InputError, an OutputError or a LinkError.
int run_command(const Arguments& arguments);
int fuzz_command(const Arguments& arguments);
int read_command(const Arguments& arguments);
int send_command(const Arguments& arguments);
int scan_command(const Arguments& arguments);
int restore_command(const Arguments& given);
int baseline_command(const Arguments& arguments);
int diff_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int check_command(const Arguments& arguments);
int show_command(const Arguments& arguments);
int lint_command(const Arguments& arguments);
int import_command(const Arguments& arguments);
int learn_command(const Arguments& arguments);
int serve_command(const Arguments& arguments);
int list_command(const Arguments& arguments);
int vectors_command(const Arguments& arguments);
int decode_command(const Arguments& arguments);
int mutate_command(const Arguments& arguments);
int fault_sets_command(const Arguments& arguments);

// The profile that the user named, or else that of the fault, or else `generic`.
std::string chosen_profile(const Arguments& arguments);
Unit chosen_unit(const Arguments& arguments);

std::string_view version();

// As "2026-12-18T09:30:00Z".
std::string utc_now();

}  // namespace mbconform
