#pragma once

#include <map>

#include "conformance/lab/value_reader.h"

namespace mbconform {

// The rounds of `read`, as the rows of a table. It marks each value that differs from the last time that it was read.
class ValueTable {
 public:
  explicit ValueTable(bool shows_time) : shows_time_{shows_time} {}

  // The first has the heading too.
  std::string rows_of(const ReadRound& round);

 private:
  bool shows_time_;
  bool has_begun_ = false;
  std::vector<std::size_t> widths_;
  std::map<Cell, ReadValue> earlier_;
};

// One line of JSON.
std::string round_json(const ReadRound& round);

// "holding 10-11: the device answers exception 02 (illegal data address)".
std::string problem_text(const ReadProblem& problem);

}  // namespace mbconform
