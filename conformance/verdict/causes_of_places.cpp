#include "conformance/verdict/causes_of_places.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

std::set<std::string> names_behind(const Profile& profile, GateIndex gate) {
  std::set<std::string> names;
  for (const Entry& entry : profile.entries) {
    if (entry.is_present() && std::count(entry.needs.begin(), entry.needs.end(), gate) +
                                      std::count(entry.write_needs.begin(), entry.write_needs.end(), gate) >
                                  0)
      names.insert(entry.name);
  }
  return names;
}

}  // namespace

void PlaceLinker::add(std::size_t member, Cell cell) {
  const Symptom effect = effect_of(links_.at(member));
  const RequestTraits request = links_.request_of(member);
  const Entry& entry = links_.profile.entry(cell);
  const bool is_about_bounds =
      request.situations == situations_of({Situation::kOutOfRange}) || effect.answer == kIllegalValue;
  const bool is_guarded = !entry.needs.empty() || (request.written && !entry.write_needs.empty());
  const bool is_about_access = effect.kind == FindingKind::kWrongAnswer && !is_about_bounds && is_guarded;
  Places& places = is_about_access ? guarded_places_ : open_places_[{effect, is_about_bounds}];
  places[links_.place_of(cell)].push_back(member);
}

void PlaceLinker::link() {
  link_gates(guarded_places_);
  link_places(guarded_places_);
  for (const auto& [effect, places] : open_places_) link_places(places);
}

// Those at one place have one cause. So have those at many places.
void PlaceLinker::link_places(const Places& places) {
  for (const auto& [place, members] : places) {
    const std::string trigger = place.name.empty() ? "requests that reach " + describe(Cell{place.table, place.address})
                                                   : "requests for " + place.name;
    links_.join(members, members.size() > 1 ? trigger : "");
  }
  std::map<Table, Places> unnamed;
  for (const auto& [place, members] : places) {
    if (place.name.empty()) unnamed[place.table][place] = members;
  }
  const std::string trigger = "requests for many addresses";
  for (const auto& [table, some] : unnamed) {
    if (some.size() >= kSeveral) links_.join_all(some, trigger);
  }
  if (places.size() >= kManyRegisters) links_.join_all(places, trigger);
}

// A gate is to blame if most of what it guards is served while it is closed, or is refused while it is open. Those
// places are taken out of `places`.
void PlaceLinker::link_gates(Places& places) {
  if (places.empty()) return;
  std::vector<std::set<std::string>> guarded;
  std::multimap<std::size_t, GateIndex> by_size;
  for (GateIndex gate = 0; gate < links_.profile.gates.size(); ++gate)
    by_size.emplace(guarded.emplace_back(names_behind(links_.profile, gate)).size(), gate);
  std::map<GateIndex, Members> by_gate;
  for (const auto& [size, gate] : by_size) {
    Places blamed = places_that_blame(gate, guarded[gate], places, true);
    blamed.merge(places_that_blame(gate, guarded[gate], places, false));
    links_.join_all(blamed, fmt::format("the registers that '{}' guards", links_.profile.gates[gate].name));
    std::erase_if(places, [&](const auto& item) { return blamed.contains(item.first); });
    if (!blamed.empty()) by_gate[gate] = blamed.begin()->second;
  }
  if (by_gate.size() < kSeveral) return;
  // The fault is in code that all gates share, so it explains the other places that were served too.
  links_.join_all(by_gate);
  for (const auto& [place, members] : places) {
    if (links_.request_of(members.front()).closed_gate) links_.join({by_gate.begin()->second.front(), members.front()});
  }
}

// None, unless they are enough.
PlaceLinker::Places PlaceLinker::places_that_blame(GateIndex gate, const std::set<std::string>& guarded, Places places,
                                                   bool by_being_served) const {
  const auto blames_it = [&](std::size_t member) {
    if (links_.at(member).finding.symptom.answer.is_served() != by_being_served) return false;
    return !by_being_served || links_.request_of(member).closed_gate == gate;
  };
  std::erase_if(places, [&](const auto& item) {
    return !guarded.contains(item.first.name) || std::none_of(item.second.begin(), item.second.end(), blames_it);
  });
  const bool are_enough = places.size() >= (by_being_served ? kSeveral : kManyRegisters) ||
                          (places.size() > 1 && 2 * places.size() > guarded.size());
  return are_enough ? places : Places{};
}

}  // namespace mbconform
