#pragma once

#include <span>
#include <string_view>

#include "conformance/load/node.h"

namespace mbconform {

// A file of vectors/, compiled into the program.
struct BuiltinFile {
  std::string_view folder;  // "profiles", "profiles/base", "examples" and so on.
  std::string_view stem;
  std::string_view text;
};

// In order of path. The build generates the definition.
std::span<const BuiltinFile> builtin_files();

// Parsed on first use.
const Node& builtin_document(const BuiltinFile& file);

}  // namespace mbconform
