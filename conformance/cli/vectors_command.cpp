#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "conformance/cli/commands.h"
#include "conformance/load/numbers.h"
#include "conformance/run/replay.h"
#include "core/base/hex.h"
#include "reports/output_file.h"

namespace mbconform {
namespace {

using Json = nlohmann::ordered_json;

// As the file has it. Hex bytes and texts stay strings, though they may look like numbers.
Json json_of(const Node& node, bool is_text = false) {
  constexpr auto kTextKeys = std::to_array<std::string_view>(
      {"texts", "text", "wire", "server_id", "checksums", "corrected", "before", "ranges"});
  is_text = is_text || std::find(kTextKeys.begin(), kTextKeys.end(), node.key) != kTextKeys.end();
  if (node.kind == Node::Kind::kScalar) {
    const auto number = parse_integer(node.scalar);
    return number && !is_text ? Json(*number) : Json(node.scalar);
  }
  Json json = node.kind == Node::Kind::kList ? Json::array() : Json::object();
  for (const Node& child : node.children)
    (json.is_array() ? json.emplace_back() : json[child.key]) = json_of(child, is_text);
  return json;
}

Json json_of(const Example& example) {
  Json json = json_of(*example.node);
  json["request"] = to_hex(example.printed.request);
  json["response"] = to_hex(example.printed.response);
  json["profiles"] = example.profiles;
  json["derived"] = example.is_derived;
  json.erase("profile");
  return json;
}

}  // namespace

int vectors_command(const Arguments& arguments) {
  const std::optional<OutputFile> json_file =
      arguments.json ? std::optional<OutputFile>{*arguments.json} : std::nullopt;
  const ExampleSet& examples = builtin_examples();
  Json json{{"schema", 1}, {"vectors", Json::array()}, {"worked_examples", Json::array()}};
  std::string text;
  std::size_t printed = 0;
  std::size_t wrong = 0;
  for (const Example& example : examples.exchanges) {
    std::string difference;
    for (const Mode mode : modes_of(example)) difference += replay_example(example, mode);
    text +=
        fmt::format("{}  {:<44} {} -> {}{}{}{}{}\n", difference.empty() ? "pass" : "FAIL", example.id,
                    to_hex(example.printed.request),
                    example.printed.response.empty() ? "silence" : to_hex(example.printed.response),
                    example.is_derived ? "  (derived)" : "", example.illustrative.empty() ? "" : "  (illustrative)",
                    example.erratum.empty() ? "" : "  (erratum)", difference.empty() ? "" : "\n      " + difference);
    json["vectors"].push_back(json_of(example));
    if (!example.is_derived) ++printed;
    if (!difference.empty()) ++wrong;
  }
  for (const Node* worked : examples.worked) json["worked_examples"].push_back(json_of(*worked));
  text += fmt::format(
      "\n{} exchanges ({} printed in the manuals, {} derived) replayed on the reference slaves, {} wrong; {} worked "
      "examples\n",
      examples.exchanges.size(), printed, examples.exchanges.size() - printed, wrong, examples.worked.size());
  if (json_file) json_file->write(json.dump(1) + '\n');
  if (!json_file || !json_file->is_standard_output()) OutputFile{"-"}.write(text);
  return wrong == 0 ? kExitConforms : kExitFails;
}

}  // namespace mbconform
