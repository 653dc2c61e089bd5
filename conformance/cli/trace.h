#pragma once

#include <functional>

#include "reports/output_file.h"
#include "reports/trace.h"

namespace mbconform {

// The file of --trace. Each line is written at once, so that a run that is killed leaves all of it.
class Trace {
 public:
  // Throws an OutputError if the file cannot be written. It touches nothing that is there.
  explicit Trace(const std::string& path) : path_{path}, file_{path} {}

  // Call it before the first frame. Later calls do nothing.
  void open();
  [[nodiscard]] std::function<void(const TracedFrame&)> listener();
  // Goes before the next frame, if one comes before the next heading.
  void heading(std::string_view text) { heading_ = text; }
  // Why the trace is not whole. A full disk must not end a run, which may still have values to put back.
  [[nodiscard]] const std::string& trouble() const { return trouble_; }

 private:
  void write(const std::string& line);

  std::string path_;
  OutputFile file_;
  CFile stream_;
  bool is_a_terminal_ = false;
  std::optional<Instant> start_;
  Instant latest_;
  std::string heading_;
  std::string trouble_;
};

}  // namespace mbconform
