#pragma once

#include <map>

#include "conformance/verdict/causes.h"

namespace mbconform {

// What the parts of the search for causes share. Only they include this.

// Sightings, by their indexes.
using Members = std::vector<std::size_t>;

// A register that the profile names, with all its instances; or else one address.
struct Locus {
  Table table;
  std::string name;
  Address address;
  friend auto operator<=>(const Locus&, const Locus&) = default;  // NOLINT(readability-implicit-bool-conversion)
};

// A slip in shared code shows in so many functions or addresses, or in so many named registers. Separate faults hardly
// ever go wrong in the same way in as many.
inline constexpr std::size_t kSeveral = 3;
inline constexpr std::size_t kManyRegisters = 5;

// The sightings of a run, and which of them have been linked to one cause so far.
class CauseLinks {
 public:
  CauseLinks(std::span<const Sighting> all, const RightAnswers& right_answers, const Profile& own_profile,
             Mode line_mode);

  [[nodiscard]] const Violation& at(std::size_t index) const { return *sightings[index].violation; }
  [[nodiscard]] Function function_of(std::size_t index) const;
  // With what its wrong answer has shown about it.
  [[nodiscard]] RequestTraits request_of(std::size_t index) const;
  [[nodiscard]] Locus place_of(Cell cell) const;

  void join(const Members& members, const std::string& trigger = {});
  template <class Key>
  void join_all(const std::map<Key, Members>& groups, const std::string& trigger = {}) {
    Members all;
    for (const auto& [key, members] : groups) all.insert(all.end(), members.begin(), members.end());
    join(all, trigger);
  }
  void forget_trigger(const Members& members) {
    for (const std::size_t member : members) triggers_[member].clear();
  }
  // Those of one function have one cause. So have those of a pair of functions, or of several.
  void join_by_function(const Members& members);
  [[nodiscard]] std::vector<Cause> causes();

  const std::span<const Sighting> sightings;
  const RightAnswers& right;
  const Profile& profile;
  const Mode mode;

 private:
  std::size_t leader_of(std::size_t index);

  Members leaders_;
  std::vector<std::string> triggers_;
};

// How the device went wrong, whatever the request was.
Symptom effect_of(const Violation& violation);

// Each links one kind of sighting. These have requests that were sent to the device, and got wrong answers or none.
void link_wrong_answers(CauseLinks& links, const Members& members);
// These have a `miscount`. Returns those that no fault of counting explains.
Members link_wrong_counts(CauseLinks& links, const Members& members);
// These are wrong values. Their stimulus is the write before them, if there was one.
void link_wrong_values(CauseLinks& links, const Members& members, const Members& wrong_answers);

}  // namespace mbconform
