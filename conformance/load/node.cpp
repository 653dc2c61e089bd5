#include "conformance/load/node.h"

#include <fmt/format.h>

#include <map>

#include "conformance/load/invisible.h"
#include "conformance/load/numbers.h"
#include "core/base/hex.h"

namespace mbconform {

void Node::reject(std::string_view cause, std::string_view undefined_name) const {
  throw NodeError{file ? file->message(line, cause) : SourceFile{"?"}.message(line, cause), this, undefined_name};
}

void Node::expect(Kind wanted) const {
  constexpr auto kKinds = std::to_array<std::string_view>({"empty", "a single value", "a list", "a mapping"});
  if (kind == wanted || (kind == Kind::kNull && wanted != Kind::kScalar)) return;
  reject(fmt::format("{} should be {}, but is {}", key.empty() ? "this" : "'" + key + "'",
                     kKinds[static_cast<std::size_t>(wanted)], kKinds[static_cast<std::size_t>(kind)]));
}

const std::vector<Node>& Node::members() const {
  expect(Kind::kMap);
  return children;
}

const std::vector<Node>& Node::items() const {
  expect(Kind::kList);
  return children;
}

const Node& Node::operator[](std::string_view name) const {
  static const Node kMissing;
  for (const Node& member : members()) {
    if (member.key == name) return member;
  }
  return kMissing;
}

const Node& Node::required(std::string_view name) const {
  const Node& member = (*this)[name];
  if (!member) reject(fmt::format("{} needs the key '{}'", key.empty() ? "this" : "'" + key + "'", name));
  return member;
}

void Node::allow_keys(const std::vector<std::string_view>& names) const {
  for (const Node& member : members()) {
    if (std::find(names.begin(), names.end(), member.key) == names.end()) {
      member.reject(unknown_name_message("key", member.key, std::span{names}));
    }
  }
}

const std::string& Node::text() const {
  expect(Kind::kScalar);
  return scalar;
}

const std::string& Node::identifier() const {
  if (find_invisible(text())) reject(fmt::format("'{}' has a character that cannot be seen", scalar));
  return scalar;
}

int Node::integer(int low, int high) const {
  const auto number = parse_integer(text());
  if (!number || *number < low || *number > high) {
    reject(fmt::format("'{}' should be a whole number from {} to {}", scalar, low, high));
  }
  return static_cast<int>(*number);
}

double Node::real(double low, double high) const {
  const std::optional<double> number = parse_real(text());
  if (!number || *number < low || *number > high) {
    reject(fmt::format("'{}' should be a number from {} to {}", scalar, low, high));
  }
  return *number;
}

bool Node::flag(bool fallback) const {
  if (!*this) return fallback;
  for (const std::string_view word : {"true", "True", "TRUE", "yes", "Yes", "on"}) {
    if (text() == word) return true;
  }
  for (const std::string_view word : {"false", "False", "FALSE", "no", "No", "off"}) {
    if (text() == word) return false;
  }
  reject(fmt::format("'{}' should be true or false", scalar));
}

ByteString Node::hex() const {
  auto bytes = from_hex(text());
  if (!bytes) reject(fmt::format("'{}' should be pairs of hex digits", scalar));
  return *std::move(bytes);
}

std::vector<AddressRange> Node::ranges() const {
  if (kind == Kind::kScalar) {
    auto ranges = parse_ranges(scalar);
    if (!ranges) reject(fmt::format("'{}' should be numbers from 0 to 65535 or rising ranges, like 0-99, 256", scalar));
    return *std::move(ranges);
  }
  std::vector<AddressRange> all;
  for (const Node& item : items()) {
    for (const AddressRange range : item.ranges()) all.push_back(range);
  }
  return all;
}

void Node::overlay(const Node& changes) {
  if (kind != Kind::kMap || changes.kind != Kind::kMap) {
    *this = changes;
    return;
  }
  file = changes.file;
  line = changes.line;
  std::map<std::string, std::size_t> positions;
  for (std::size_t index = 0; index < children.size(); ++index) positions[children[index].key] = index;
  for (const Node& change : changes.children) {
    const auto found = positions.find(change.key);
    if (found == positions.end()) {
      children.push_back(change);
    } else {
      children[found->second].overlay(change);
    }
  }
  std::erase_if(children, [](const Node& member) { return !member; });
}

}  // namespace mbconform
