#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "reports/c_file.h"

namespace mbconform {

class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Where a report goes: a file, or standard output for "-". Making one proves that it can be written, so that no run
// is wasted, and touches nothing that is there.
class OutputFile {
 public:
  enum class Sync : std::uint8_t { kNo, kYes };

  explicit OutputFile(std::filesystem::path path);

  [[nodiscard]] bool is_standard_output() const { return descriptor_ == 1; }
  // A regular file is replaced whole or not at all, unless it is one that this program was given open.
  // With Sync::kYes, it outlasts a power cut once this returns.
  void write(std::string_view text, Sync sync = Sync::kNo) const;

  // For output that grows as a run goes on. It empties a regular file at once.
  [[nodiscard]] CFile open_stream() const;

 private:
  [[nodiscard]] std::filesystem::path draft_path() const;
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path_;
  std::filesystem::path target_;   // With links followed.
  std::optional<int> descriptor_;  // If the path names a file that is open already, as /dev/stdout does.
  bool is_stream_ = false;         // A pipe or a device, which cannot be replaced.
};

}  // namespace mbconform
