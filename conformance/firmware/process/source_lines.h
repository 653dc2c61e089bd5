#pragma once

#include <map>

#include "conformance/firmware/process/elf_file.h"

namespace mbconform {

struct SourceLine {
  std::string function;  // Each of these three is empty, or 0, if it is not known.
  std::string file;
  int line = 0;
  std::uint64_t address = 0;
};

// Turns addresses in a firmware's file into places in its source.
class SourceLines {
 public:
  explicit SourceLines(std::string path) : path_{std::move(path)} {}

  // The place itself first, and then each call that was inlined on the way to it.
  const std::vector<SourceLine>& at(std::uint64_t address);

 private:
  std::string path_;
  std::map<std::uint64_t, std::vector<SourceLine>> known_;
};

}  // namespace mbconform
