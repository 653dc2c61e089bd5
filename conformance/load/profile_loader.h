#pragma once

#include "conformance/load/node.h"
#include "core/model/profile.h"

namespace mbconform {

std::vector<std::string> builtin_profile_names();

// A built-in profile's name, or the path of a file. The result has everything that it extends merged into it.
Node load_profile_document(const std::string& name_or_path);

// Merges a parsed profile with what it extends. Relative paths start at `folder`.
Node resolve_extends(const Node& document, const std::string& folder);

Profile read_profile(const Node& document);

// "sha256:...", of what a merged profile says: comments and layout do not count.
std::string profile_hash(const Node& document);

inline Profile load_profile(const std::string& name_or_path) {
  return read_profile(load_profile_document(name_or_path));
}

}  // namespace mbconform
