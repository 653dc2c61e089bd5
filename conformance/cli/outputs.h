#pragma once

#include "conformance/cli/commands.h"
#include "reports/output_file.h"

namespace mbconform {

// Where the user wants the results. Making it proves that they can be written.
class Outputs {
 public:
  explicit Outputs(const Arguments& arguments);
  // Returns the exit status. `own_console` takes the place of the usual console report.
  [[nodiscard]] int write(Runs runs, const std::optional<std::string>& own_console = {}) const;

 private:
  using Writer = std::string (*)(Runs);

  std::vector<std::pair<OutputFile, Writer>> files_;
  bool is_verbose_;
};

// Throws an InputError if an output would replace an input, or another output.
void refuse_shared_files(const Arguments& arguments);

// Nothing if nobody is there to ask.
std::optional<bool> ask_on_a_terminal(const std::string& question);

// A line on a terminal that is written over, and is gone at the end.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { show(""); }

  [[nodiscard]] bool is_shown() const { return is_shown_; }
  void show(std::string_view text) const;

 private:
  bool is_shown_;
};

}  // namespace mbconform
