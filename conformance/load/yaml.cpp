#include "conformance/load/yaml.h"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "conformance/load/numbers.h"
#include "conformance/load/text_file.h"
#include "conformance/load/yaml_size.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kMaxMebibytes = 32;
constexpr std::size_t kMaxNodes = 2'000'000;
constexpr std::size_t kMaxAliased = 300'000;
constexpr std::size_t kMaxDepth = 32;
constexpr int kMaxEmptyDocuments = 100;
constexpr int kSchemaVersion = 1;

// Builds the tree from the parser's events, so that a file is refused as soon as it passes a limit.
class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::shared_ptr<const SourceFile> file) : file_{std::move(file)} {}

  void OnDocumentStart(const YAML::Mark& mark) override {
    // After some stray characters, the parser finds empty documents for ever.
    if (++documents_ > kMaxEmptyDocuments) node_at(mark, Node::Kind::kNull).reject("not valid YAML: a stray character");
    anchored_.clear();
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { add(node_at(mark, Node::Kind::kNull), anchor); }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = node_at(mark, Node::Kind::kScalar);
    node.scalar = value;
    add(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) node_at(mark, Node::Kind::kNull).reject("an alias is nested inside its own anchor");
    const std::size_t before = values_;
    weigh(found->second, open_.size());
    aliased_ += values_ - before;
    if (aliased_ > kMaxAliased)
      node_at(mark, Node::Kind::kNull).reject(fmt::format("its aliases expand to more than {} values", kMaxAliased));
    add(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.emplace_back(node_at(mark, Node::Kind::kList), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.emplace_back(node_at(mark, Node::Kind::kMap), anchor);
  }
  void OnSequenceEnd() override {
    auto [node, anchor] = std::move(open_.back());
    open_.pop_back();
    add(std::move(node), anchor);
  }
  void OnMapEnd() override {
    pair_up(open_.back().first);
    OnSequenceEnd();
  }

  Node root;

 private:
  Node node_at(const YAML::Mark& mark, Node::Kind kind) {
    Node node{.kind = kind, .file = file_, .line = std::max(mark.line, 0) + 1};
    weigh(node, open_.size());
    return node;
  }

  void weigh(const Node& node, std::size_t depth) {
    if (depth > kMaxDepth) node.reject(fmt::format("nested more than {} deep", kMaxDepth));
    // Long text counts for more.
    values_ += 1 + (node.scalar.size() + node.key.size()) / 64;
    if (values_ > kMaxNodes) node.reject(fmt::format("more than {} values", kMaxNodes));
    for (const Node& child : node.children) weigh(child, depth + 1);
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) weigh(anchored_[anchor] = node, 0);
    if (!open_.empty()) return open_.back().first.children.push_back(std::move(node));
    if (root && node) node.reject("a second YAML document; use one a file");
    if (node) root = std::move(node);
  }

  // Its children are keys and values in turn.
  static void pair_up(Node& map) {
    std::set<std::string> keys;
    std::vector<Node> merged;
    std::vector<Node> parts = std::exchange(map.children, {});
    map.children.reserve(parts.size() / 2);
    for (std::size_t index = 0; index + 1 < parts.size(); index += 2) {
      const Node& key = parts[index];
      Node& member = parts[index + 1];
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

  std::shared_ptr<const SourceFile> file_;
  std::vector<std::pair<Node, YAML::anchor_t>> open_;
  std::map<YAML::anchor_t, Node> anchored_;
  std::size_t values_ = 0;
  std::size_t aliased_ = 0;
  int documents_ = 0;
};

void cite_document(Node& node, const std::string& document) {
  if (node.key == "source" && node.kind == Node::Kind::kScalar) node.scalar = document + ", " + node.scalar;
  for (Node& child : node.children) cite_document(child, document);
}

void refuse_before_parsing(std::string_view text, const SourceFile& file) {
  if (const auto line = line_with_too_many_values(text, kMaxNodes))
    throw InputError{file.message(*line, fmt::format("more than {} values", kMaxNodes))};
  // The parser takes one of these for an escape, and the other for the end of the file.
  if (const std::size_t at = text.find_first_of(std::string_view{"\0\4", 2}); at != std::string_view::npos) {
    const auto line = static_cast<int>(line_at(text, at));
    throw InputError{file.message(line, "not valid YAML: it has a control character")};
  }
}

Node parse_yaml(std::string_view text, const std::string& name) {
  const auto file = std::make_shared<const SourceFile>(name, text);
  refuse_before_parsing(text, *file);
  TreeBuilder builder{file};
  try {
    std::istringstream stream{std::string{text}};
    for (YAML::Parser parser{stream}; parser.HandleNextDocument(builder);) {
    }
  } catch (const YAML::Exception& error) {
    // The library has one type for all errors, but a constant for each.
    const bool is_unclosed =
        error.msg == YAML::ErrorMsg::END_OF_MAP_FLOW || error.msg == YAML::ErrorMsg::END_OF_SEQ_FLOW;
    throw InputError{file->syntax_message(
        error.mark.line + 1, is_unclosed ? "a comma, } or ] is missing here or on an earlier line" : error.msg)};
  }
  if (!builder.root) throw InputError{name + ":1: the file is empty"};
  return std::move(builder.root);
}

}  // namespace

std::string yaml_quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char character : printable(text))
    quoted += character == '"' || character == '\\' ? std::string{'\\', character} : std::string{character};
  return quoted + '"';
}

std::string yaml_word(std::string_view text) {
  const std::set<std::string_view> keywords{"null", "true", "false", "yes", "no", "on", "off", "y", "n"};
  const bool is_a_name =
      text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-.") == std::string_view::npos && text >= "a";
  return is_a_name && !keywords.contains(text) ? std::string{text} : yaml_quoted(text);
}

Node parse_document(std::string_view text, const std::string& name) {
  Node root = parse_yaml(text, name);
  const Node& schema = root.required("schema");
  if (schema.integer(1, 1'000'000) > kSchemaVersion) {
    schema.reject(
        fmt::format("schema {} is newer than this mbconform, which reads schema {}", schema.scalar, kSchemaVersion));
  }
  if (root["document"]) cite_document(root, std::string{root["document"].text()});
  return root;
}

std::vector<std::filesystem::path> yaml_files_in(const std::filesystem::path& file_or_folder) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (!fs::is_directory(file_or_folder, error)) return {file_or_folder};
  std::vector<fs::path> files;
  std::set<fs::path> folders{fs::canonical(file_or_folder, error)};
  for (fs::recursive_directory_iterator item{file_or_folder, fs::directory_options::follow_directory_symlink, error};
       !error && item != fs::recursive_directory_iterator{}; item.increment(error)) {
    const fs::path& path = item->path();
    const std::string extension = in_lower_case(path.extension().string());
    if (std::error_code ignored; item->is_directory(ignored)) {
      // A link may lead back to a folder that has been seen.
      if (!folders.insert(fs::canonical(path, ignored)).second) item.disable_recursion_pending();
    } else if ((extension == ".yaml" || extension == ".yml") && !path.filename().string().starts_with('.')) {
      files.push_back(path);
    }
  }
  if (error) throw InputError{fmt::format("cannot read {}: {}", file_or_folder.string(), error.message())};
  std::sort(files.begin(), files.end());
  return files;
}

Node read_document(const std::filesystem::path& path) {
  return parse_document(read_text_file(path, kMaxMebibytes), path.string());
}

}  // namespace mbconform
