#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "conformance/run/reference.h"

namespace mbconform {

// The command line, parsed. Each command uses the fields that it has options for.
struct Arguments {
  std::optional<std::string> profile;
  std::optional<std::string> port;
  std::optional<std::string> firmware;
  std::optional<std::string> fault;
  int unit = 1;
  LineChoices line;
  std::optional<int> timeout_ms;
  std::optional<Level> allow;
  std::vector<std::string> settings;
  std::vector<std::string> only;
  std::vector<std::string> skip;
  bool strict = false;
  bool verbose = false;
  std::uint64_t seed = 0;
  std::optional<std::string> json;
  std::optional<std::string> junit;
  std::optional<std::string> vectors;  // A file or a folder to run in place of the generated checks.
  std::optional<int> seconds;
  std::optional<std::size_t> sequences;
  std::size_t write_budget = 100;
  std::string out = "findings";
  std::vector<std::string> waived;
  std::optional<std::string> reset_command;
  std::string subject;             // What to list.
  std::vector<std::string> words;  // What to decode.
  std::string program = "mbconform";
};

// Each returns the exit status, or throws an InputError, an OutputError or a LinkError.
int run_command(const Arguments& arguments);
int fuzz_command(const Arguments& arguments);
int serve_command(const Arguments& arguments);
int list_command(const Arguments& arguments);
int vectors_command(const Arguments& arguments);
int decode_command(const Arguments& arguments);
int mutate_command(const Arguments& arguments);

// The profile that the user named, or else that of the fault, or else `generic`.
std::string chosen_profile(const Arguments& arguments);
Unit chosen_unit(const Arguments& arguments, const Profile& profile);

// Set by SIGINT and SIGTERM from the first call on. A second signal ends the program at once.
const std::atomic<bool>& interrupt_flag();

std::string_view version();

}  // namespace mbconform
