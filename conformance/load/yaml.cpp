#include "conformance/load/yaml.h"

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <cerrno>
#include <fstream>
#include <set>
#include <sstream>

#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kMaxFileBytes = std::size_t{32} << 20U;
constexpr std::size_t kMaxNodes = 2'000'000;
constexpr int kMaxDepth = 32;
constexpr int kSchemaVersion = 1;

class Converter {
 public:
  explicit Converter(const std::string& name) : file_{std::make_shared<const std::string>(name)} {}

  Node convert(const YAML::Node& source, int depth) {
    Node node{.file = file_, .line = std::max(source.Mark().line, 0) + 1};
    if (depth > kMaxDepth) node.reject(fmt::format("nested more than {} deep", kMaxDepth));
    if (++nodes_ > kMaxNodes) node.reject(fmt::format("more than {} values, with aliases expanded", kMaxNodes));
    if (source.IsScalar()) {
      node.kind = Node::Kind::kScalar;
      node.scalar = source.Scalar();
    } else if (source.IsSequence()) {
      node.kind = Node::Kind::kList;
      for (const YAML::Node& item : source) node.children.push_back(convert(item, depth + 1));
    } else if (source.IsMap()) {
      node.kind = Node::Kind::kMap;
      convert_members(source, node, depth);
    }
    return node;
  }

 private:
  void convert_members(const YAML::Node& source, Node& map, int depth) {
    std::set<std::string> keys;
    std::vector<Node> merged;
    for (const auto& pair : source) {
      const Node key = convert(pair.first, depth + 1);
      Node member = convert(pair.second, depth + 1);
      member.key = key.text();
      member.line = key.line;
      if (!keys.insert(member.key).second) key.reject(fmt::format("the key '{}' comes twice", member.key));
      if (member.key != "<<") {
        map.children.push_back(std::move(member));
      } else {
        merged = member.kind == Node::Kind::kList ? std::move(member.children) : std::vector{member};
      }
    }
    // As YAML has it, the map's own keys win, and then the earlier of the merged maps.
    for (const Node& other : merged) {
      for (const Node& member : other.members()) {
        if (keys.insert(member.key).second) map.children.push_back(member);
      }
    }
  }

  std::shared_ptr<const std::string> file_;
  std::size_t nodes_ = 0;
};

void cite_document(Node& node, const std::string& document) {
  if (node.key == "source" && node.kind == Node::Kind::kScalar) node.scalar = document + ", " + node.scalar;
  for (Node& child : node.children) cite_document(child, document);
}

YAML::Node parse_yaml(std::string_view text, const std::string& name) {
  try {
    std::vector<YAML::Node> documents = YAML::LoadAll(std::string{text});
    std::erase_if(documents, [](const YAML::Node& document) { return document.IsNull(); });
    if (documents.empty()) throw InputError{name + ":1: the file is empty"};
    if (documents.size() > 1) {
      throw InputError{
          fmt::format("{}:{}: a second YAML document; use one a file", name, documents[1].Mark().line + 1)};
    }
    return documents.front();
  } catch (const YAML::Exception& error) {
    throw InputError{fmt::format("{}:{}: not valid YAML: {}", name, error.mark.line + 1, error.msg)};
  }
}

}  // namespace

std::string yaml_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char character : printable(text))
    quoted += character == '"' || character == '\\' ? std::string{'\\', character} : std::string{character};
  return quoted + '"';
}

Node parse_document(std::string_view text, const std::string& name) {
  Node root = Converter{name}.convert(parse_yaml(text, name), 0);
  const Node& schema = root.required("schema");
  if (schema.integer(1, 1'000'000) > kSchemaVersion) {
    schema.reject(
        fmt::format("schema {} is newer than this mbconform, which reads schema {}", schema.scalar, kSchemaVersion));
  }
  if (root["document"]) cite_document(root, std::string{root["document"].text()});
  return root;
}

Node read_document(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError{path.string() + " is a folder, not a file"};
  std::ifstream stream{path, std::ios::binary};
  if (!stream) {
    throw InputError{fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno))};
  }
  std::string text;
  std::array<char, 0x10000> block{};
  while (stream.read(block.data(), block.size()) || stream.gcount() > 0) {
    text.append(block.data(), static_cast<std::size_t>(stream.gcount()));
    if (text.size() > kMaxFileBytes) {
      throw InputError{fmt::format("{} is larger than {} MiB", path.string(), kMaxFileBytes >> 20U)};
    }
  }
  return parse_document(text, path.string());
}

}  // namespace mbconform
