#include "conformance/load/scenario_reader.h"

#include <fmt/format.h>

#include <map>

#include "conformance/load/scenario_steps.h"
#include "conformance/load/yaml.h"

namespace mbconform {
namespace {

std::string read_scenario_id(const Node& node) {
  constexpr std::size_t kLongestId = 100;
  const std::string& id = node.text();
  const auto is_allowed = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-' || c == '_' || c == '.';
  };
  if (id.empty() || id.size() > kLongestId || !std::all_of(id.begin(), id.end(), is_allowed))
    node.reject(fmt::format("the id '{:.100}' should be up to 100 letters, digits, '-', '_' and '.'", id));
  return id;
}

Scenario read_scenario(const Node& node, const Profile& profile) {
  node.allow_keys({"id", "rule", "source", "steps"});
  if (!node["id"]) node.reject("a scenario needs the key 'id'");
  Scenario scenario{read_scenario_id(node["id"]),
                    {node["rule"].text_or("Each step of the scenario gets the reply that it expects."),
                     node["source"].text_or(std::filesystem::path{node.file->name()}.filename().string())}};
  for (const Node& step : node["steps"].items()) scenario.steps.push_back(read_scenario_step(step, profile));
  const auto sends = [](const ScenarioStep& step) { return step.kind != ScenarioStep::Kind::kWait; };
  if (std::none_of(scenario.steps.begin(), scenario.steps.end(), sends)) {
    node.reject(
        fmt::format("the scenario '{}' tests nothing: its 'steps' need a read, a write or a send", scenario.id));
  }
  return scenario;
}

}  // namespace

std::vector<Node> scenario_nodes(const Node& document) {
  document.allow_keys({"schema", "document", "templates", "scenarios"});
  const std::vector<Node>& items = document["scenarios"].items();
  if (items.empty()) document.reject("the file needs the key 'scenarios', with a list of at least one scenario");
  return items;
}

std::vector<Node> load_scenario_nodes(const std::vector<std::string>& paths) {
  std::vector<Node> nodes;
  for (const std::string& path : paths) {
    const std::vector<std::filesystem::path> files = yaml_files_in(path);
    if (files.empty()) throw InputError{fmt::format("the folder {} has no .yaml or .yml file", path)};
    for (const std::filesystem::path& file : files) {
      for (Node& node : scenario_nodes(read_document(file))) nodes.push_back(std::move(node));
    }
  }
  return nodes;
}

std::vector<Scenario> read_scenarios(std::span<const Node> nodes, const Profile& profile) {
  std::vector<Scenario> scenarios;
  std::map<std::string, const Node*> by_id;
  for (const Node& node : nodes) {
    const Scenario& scenario = scenarios.emplace_back(read_scenario(node, profile));
    if (const auto [first, is_new] = by_id.emplace(scenario.id, &node); !is_new) {
      node["id"].reject(fmt::format("the id '{}' is used twice; it is also at {}:{}", scenario.id,
                                    first->second->file->name(), first->second->line));
    }
  }
  return scenarios;
}

}  // namespace mbconform
