#pragma once

#include <stdexcept>
#include <string>

#include "reports/record.h"

namespace mbconform {

inline constexpr int kResultSchema = 1;

// vectors/schema/result.schema.json describes the format.
std::string json_report(Runs runs, std::string_view version);

// It says what is wrong, but not in which file.
class BadResults : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The reverse, but for the traffic, which no report holds.
std::vector<RunRecord> read_json_report(std::string_view text);

}  // namespace mbconform
