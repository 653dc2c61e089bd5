#pragma once

#include <filesystem>

#include "conformance/load/node.h"

namespace mbconform {

// Parses one of our YAML files: a mapping with `schema: 1`. Aliases and `<<` merges are expanded, and each `source`
// gets the file's `document` before it. `name` is for messages.
Node parse_document(std::string_view text, const std::string& name);

Node read_document(const std::filesystem::path& path);

// A file stands for itself, and a folder for its *.yaml and *.yml files at any depth, in the order of their paths.
std::vector<std::filesystem::path> yaml_files_in(const std::filesystem::path& file_or_folder);

// For the files that we write: any text, as a YAML string on one line.
std::string yaml_quoted(std::string_view text);
// The same, without the quotes if it is plainly a name.
std::string yaml_word(std::string_view text);

}  // namespace mbconform
