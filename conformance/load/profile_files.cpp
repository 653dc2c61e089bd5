// Finding a profile's file, and the files that it extends.

#include <fmt/format.h>
#include <sha2.h>

#include "conformance/load/builtin.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/scenario_reader.h"
#include "conformance/load/yaml.h"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kRootProfile = "standard";

const Node* builtin_profile(std::string_view name, bool may_be_base) {
  for (const BuiltinFile& file : builtin_files()) {
    const bool is_profile = file.folder == "profiles" || (may_be_base && file.folder == "profiles/base");
    if (is_profile && file.stem == name) return &builtin_document(file);
  }
  return nullptr;
}

bool looks_like_a_path(const fs::path& path) {
  std::error_code error;
  return path.has_parent_path() || path.has_extension() || fs::exists(path, error);
}

// A profile keeps the scenarios of the one that it extends, unless it has its own with the same id.
// An item that is only text names a file or a folder of scenarios.
std::vector<Node> merged_scenarios(const Node& inherited, const Node& own, const fs::path& folder) {
  std::vector<Node> added;
  for (const Node& item : own.items()) {
    if (item.kind != Node::Kind::kScalar) {
      added.push_back(item);
      continue;
    }
    const fs::path path = folder / item.scalar;
    if (std::error_code error; item.scalar.empty() || !fs::exists(path, error))
      item.reject("there is no file or folder " + path.string());
    for (Node& node : load_scenario_nodes({path.string()})) added.push_back(std::move(node));
  }
  std::vector<Node> all = inherited.items();
  std::erase_if(all, [&](const Node& old) {
    return std::any_of(added.begin(), added.end(),
                       [&](const Node& one) { return one["id"].scalar == old["id"].scalar; });
  });
  all.insert(all.end(), added.begin(), added.end());
  return all;
}

Node merged_with_parents(const Node& document, const fs::path& folder, int depth) {
  constexpr int kMaxAncestors = 16;
  if (&document == builtin_profile(kRootProfile, true)) return document;
  const Node& extends = document["extends"];
  if (depth > kMaxAncestors) {
    (extends ? extends : document)
        .reject(fmt::format("profiles extend each other in a circle, or more than {} deep", kMaxAncestors));
  }
  const std::string parent = extends.text_or(kRootProfile);
  Node merged;
  if (const Node* builtin = builtin_profile(parent, true)) {
    merged = merged_with_parents(*builtin, folder, depth + 1);
  } else {
    const fs::path path = folder / parent;
    if (std::error_code error; !fs::exists(path, error)) {
      extends.reject(looks_like_a_path(parent) ? "there is no file " + path.string()
                                               : unknown_name_message("profile", parent, builtin_profile_names()));
    }
    merged = merged_with_parents(read_document(path), path.parent_path(), depth + 1);
  }
  // These speak of one file, and are not inherited.
  std::erase_if(merged.children, [](const Node& member) {
    return member.key == "name" || member.key == "title" || member.key == "templates";
  });
  const std::vector<Node> scenarios = merged_scenarios(merged["scenarios"], document["scenarios"], folder);
  merged.overlay(document);
  for (Node& member : merged.children) {
    if (member.key == "scenarios") member.children = scenarios;
  }
  return merged;
}

void add_to_hash(SHA2_CTX& hash, const Node& node) {
  const std::string text =
      fmt::format("{}:{}{}:{}{};", node.key.size(), node.key, node.scalar.size(), node.scalar, node.children.size());
  SHA256Update(&hash, reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
  for (const Node& child : node.children) add_to_hash(hash, child);
}

}  // namespace

std::string profile_hash(const Node& document) {
  SHA2_CTX hash{};
  SHA256Init(&hash);
  add_to_hash(hash, document);
  std::array<char, SHA256_DIGEST_STRING_LENGTH> digits{};
  return std::string{"sha256:"} + SHA256End(&hash, digits.data());
}

std::vector<std::string> builtin_profile_names() {
  std::vector<std::string> names;
  for (const BuiltinFile& file : builtin_files()) {
    if (file.folder == "profiles") names.emplace_back(file.stem);
  }
  std::sort(names.begin(), names.end());
  return names;
}

Node resolve_extends(const Node& document, const std::string& folder) {
  return merged_with_parents(document, folder, 0);
}

Node load_profile_document(const std::string& name_or_path) {
  if (const Node* builtin = builtin_profile(name_or_path, false)) return resolve_extends(*builtin, "");
  const fs::path path{name_or_path};
  if (!looks_like_a_path(path))
    throw InputError{unknown_name_message("profile", name_or_path, builtin_profile_names())};
  return resolve_extends(read_document(path), path.parent_path());
}

}  // namespace mbconform
