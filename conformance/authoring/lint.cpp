#include "conformance/authoring/lint.h"

#include "conformance/load/profile_loader.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostMistakes = 100;

// The keys and places that lead to `culprit`, which it takes out. Nothing if that is not below `parent`.
std::optional<std::string> take_out(Node& parent, const Node* culprit) {
  for (auto child = parent.children.begin(); child != parent.children.end(); ++child) {
    const std::string step = '/' + (child->key.empty() ? std::to_string(child->line) : child->key);
    if (&*child == culprit) {
      parent.children.erase(child);
      return step + '/';
    }
    if (const auto rest = take_out(*child, culprit)) return step + *rest;
  }
  return std::nullopt;
}

// Whether it only follows from what has been taken out.
bool is_a_consequence(const NodeError& error, const std::string& path, const std::vector<std::string>& taken_out) {
  return std::any_of(taken_out.begin(), taken_out.end(), [&](const std::string& gone) {
    const bool refers_to_it = !error.undefined_name.empty() && gone.ends_with('/' + error.undefined_name + '/');
    return refers_to_it || gone.starts_with(path);
  });
}

}  // namespace

std::vector<std::string> mistakes_in(Node document) {
  std::vector<std::string> mistakes;
  std::vector<std::string> taken_out;
  while (taken_out.size() < kMostMistakes) {
    try {
      read_profile(document);
      break;
    } catch (const NodeError& error) {
      const std::optional<std::string> path = take_out(document, error.node);
      if (!is_a_consequence(error, path.value_or("/"), taken_out)) mistakes.emplace_back(error.what());
      if (!path) break;
      taken_out.push_back(*path);
    }
  }
  return mistakes;
}

}  // namespace mbconform
