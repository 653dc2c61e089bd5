#include "conformance/faults/catalogue.h"

#include <fmt/format.h>

#include "conformance/faults/behaviours.h"
#include "conformance/load/builtin.h"
#include "conformance/load/profile_loader.h"

namespace mbconform {
namespace {

Fault read_fault(const Node& node, const Node& file, const Behaviours& behaviours) {
  node.allow_keys({"title", "profile", "mode", "caught_by", "verdict", "change"});
  Fault fault{.name = node.key,
              .title = node.required("title").text(),
              .profile = node["profile"].text_or(file["only_for"].text_or("generic")),
              .is_for_that_profile_only = static_cast<bool>(file["only_for"]),
              .mode = node["mode"].choice_or(Mode::kRtu),
              .verdict = node["verdict"].choice_or(Verdict::kFail),
              .change = node["change"] ? &node["change"] : nullptr};
  for (const Node& id : node.required("caught_by").items()) fault.caught_by.push_back(id.text());
  if (const auto found = behaviours.find(fault.name); found != behaviours.end()) fault.behaviour = found->second;
  if (fault.change == nullptr && !fault.behaviour)
    node.reject("the fault has no 'change', and no behaviour has its name");
  return fault;
}

}  // namespace

const std::vector<Fault>& fault_catalogue() {
  static const std::vector<Fault> kFaults = [] {
    Behaviours behaviours = data_behaviours();
    behaviours.merge(service_behaviours());
    behaviours.merge(line_behaviours());
    std::vector<Fault> faults;
    for (const BuiltinFile& file : builtin_files()) {
      if (file.folder != "faults") continue;
      const Node& document = builtin_document(file);
      document.allow_keys({"schema", "only_for", "faults"});
      for (const Node& node : document["faults"].members()) faults.push_back(read_fault(node, document, behaviours));
    }
    return faults;
  }();
  return kFaults;
}

const Fault& find_fault(std::string_view name) {
  std::vector<std::string> names;
  for (const Fault& fault : fault_catalogue()) {
    if (fault.name == name) return fault;
    names.push_back(fault.name);
  }
  throw InputError{unknown_name_message("fault", name, names) + " ('mbconform list faults' shows them)"};
}

std::vector<const Fault*> find_faults(const std::vector<std::string>& names) {
  std::vector<const Fault*> faults;
  faults.reserve(names.size());
  for (const std::string& name : names) faults.push_back(&find_fault(name));
  return faults;
}

std::unique_ptr<SerialSlave> make_slave(const Node& document, const SlaveChoices& choices) {
  Node changed = document;
  // They are for the master, and may name what a fault takes away.
  std::erase_if(changed.children, [](const Node& member) { return member.key == "scenarios"; });
  std::vector<TurnHandler> behaviours = choices.behaviours;
  for (const Fault* fault : choices.faults) {
    if (fault == nullptr) continue;
    if (fault->is_for_that_profile_only && document["name"].text_or("") != fault->profile)
      throw InputError{fmt::format("the fault {} needs --profile {}", fault->name, fault->profile)};
    if (fault->change != nullptr) changed.overlay(*fault->change);
    behaviours.push_back(fault->behaviour);
  }
  Profile device = reference_profile(read_profile(changed), choices.settings);
  if (choices.change) choices.change(device);
  return std::make_unique<SerialSlave>(ReferenceSlave{std::move(device), choices.unit}, choices.line,
                                       combined(std::move(behaviours)), choices.least_gap);
}

}  // namespace mbconform
