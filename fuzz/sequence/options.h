#pragma once

#include "conformance/run/reference.h"

namespace mbconform {

struct FuzzerOptions {
  std::string profile = "generic";
  Unit unit{1};
  LineChoices line;
  std::vector<std::string> settings;
  std::vector<std::string> waived;
  std::string out = "findings";
  bool is_strict = false;
  bool stops_at_first = false;

  // Takes the words that begin with "--", as --NAME=VALUE or --NAME VALUE, and returns all of them in a form that
  // libFuzzer passes on to its own subprocesses. Throws an InputError.
  std::vector<std::string> read(std::span<const std::string> words);
};

}  // namespace mbconform
