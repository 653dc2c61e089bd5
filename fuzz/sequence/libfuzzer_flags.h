#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/base/bytes.h"

namespace mbconform {

// libFuzzer's command line, for a search that may have to be started many times.
class LibFuzzerFlags {
 public:
  // `words` begin with the program.
  explicit LibFuzzerFlags(std::vector<std::string> words);

  // Whether it is a plain search with a time limit. libFuzzer's other jobs need it to stop at a finding.
  [[nodiscard]] bool is_a_timed_search() const;
  // Without a folder, a search that starts again would have to find everything again.
  void make_sure_of_a_corpus();
  void remove_own_corpus() const;

  [[nodiscard]] bool has_time_left() const;
  // With the time that is left, and another seed for each start.
  [[nodiscard]] std::vector<std::string> for_start(std::size_t number) const;
  // Saves it as libFuzzer would, and returns where. Throws an OutputError.
  [[nodiscard]] std::string save_input(Bytes input) const;

 private:
  [[nodiscard]] std::optional<std::string> value_of(std::string_view flag) const;
  [[nodiscard]] std::int64_t number_of(std::string_view flag) const;
  [[nodiscard]] std::vector<std::filesystem::path> paths() const;
  [[nodiscard]] std::int64_t seconds_left() const;

  std::vector<std::string> words_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  std::filesystem::path own_corpus_;
};

}  // namespace mbconform
