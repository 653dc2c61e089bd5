#pragma once

#include "conformance/fuzzing/vector_file.h"

namespace mbconform {

// What a search has found: each fault once, shrunk, with a count of its sightings.
class Findings {
 public:
  struct Group {
    Case smallest;
    std::string id;
    std::string first_group;           // Before its plainest cause was sought. A waiver may hold that.
    Verdict verdict = Verdict::kFail;  // Or waived; or inconclusive, if the line explains it as well as the device.
    std::size_t sightings = 0;
    std::string remark;
    std::filesystem::path file;
  };

  // With an empty `folder`, nothing is saved. `waived` are files or folders of findings that are known already.
  // Throws an InputError or an OutputError.
  Findings(std::filesystem::path folder, const std::vector<std::string>& waived, FindingSetup setup);

  void count_sequence() { ++sequences_; }
  // Whether a failure on the last of these steps is like one that has been seen. If so, it is counted.
  bool count_if_known(const Violation& violation, std::span<const FrameStep> played);
  // Reproduces, shrinks and saves any other. Returns its group, or null if it proves to be nothing.
  const Group* add(Player& player, const Case& found, const std::function<bool()>& is_out_of_time);

  [[nodiscard]] const std::map<std::string, Group>& groups() const { return groups_; }
  [[nodiscard]] static CheckResult result_of(const Group& group);

 private:
  struct Sighting {
    Group* group = nullptr;
    std::size_t count = 0;
    std::size_t next_shrinking =
        0;  // The count at which one is shrunk again, in case it is another fault. 0 for never.
  };

  static std::optional<Group> shrunk(Player& player, const Case& found, const std::function<bool()>& is_out_of_time);
  // The id of the finding that waives it, if one does.
  std::optional<std::string> waiver_of(const Group& group, Player& player);
  [[nodiscard]] bool is_taken(const std::string& id) const;
  void name_and_save(Group& group, Player& player) const;

  std::filesystem::path folder_;
  FindingSetup setup_;
  std::vector<StoredVector> waived_;
  std::optional<std::map<std::string, std::string>> waivers_of_places_;
  std::map<std::string, Group> groups_;
  std::map<std::string, Sighting> sightings_;
  // A fault may give wrong values at any address, and shrinking each of those would leave no time for the search.
  std::map<Symptom, Group*> groups_of_wrong_values_;
  std::size_t wrong_values_shrunk_ = 0;
  std::size_t sequences_ = 0;
};

}  // namespace mbconform
