#pragma once

#include <set>

#include "conformance/verdict/cause_links.h"

namespace mbconform {

// Links wrong answers that are each about one address: by that address, or by the gate that guards it.
class PlaceLinker {
 public:
  explicit PlaceLinker(CauseLinks& links) : links_{links} {}

  void add(std::size_t member, Cell cell);
  // Once all have been added.
  void link();

 private:
  using Places = std::map<Locus, Members>;

  void link_places(const Places& places);
  void link_gates(Places& places);
  [[nodiscard]] Places places_that_blame(GateIndex gate, const std::set<std::string>& guarded, Places places,
                                         bool by_being_served) const;

  CauseLinks& links_;
  // By their effects, and by whether a value was out of range.
  std::map<std::pair<Symptom, bool>, Places> open_places_;
  // A register that needs the wrong password is both served and refused wrongly, so these are not kept apart by effect.
  Places guarded_places_;
};

}  // namespace mbconform
