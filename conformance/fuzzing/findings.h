#pragma once

#include "conformance/fuzzing/vector_file.h"

namespace mbconform {

// What a search has found: each fault once, shrunk, with a count of its sightings.
class Findings {
 public:
  struct Group {
    Case smallest;
    Verdict verdict = Verdict::kFail;  // Or waived; or inconclusive, if the line explains it as well as the device.
    std::size_t sightings = 0;
    std::string remark;
    std::filesystem::path file;
  };

  // With an empty `folder`, nothing is saved. `waived` are files or folders of findings that are known already.
  // Throws an InputError or an OutputError.
  Findings(std::filesystem::path folder, const std::vector<std::string>& waived, FindingSetup setup);

  // Reproduces, shrinks and saves the case, unless it is like one that has been seen. Returns its group, or null if it
  // proves to be nothing.
  const Group* add(Player& player, const Case& found, const std::function<bool()>& is_out_of_time);

  [[nodiscard]] const std::map<std::string, Group>& groups() const { return groups_; }
  [[nodiscard]] static CheckResult result_of(const Group& group);

 private:
  void save(Group& group, Player& player) const;

  std::filesystem::path folder_;
  FindingSetup setup_;
  std::set<std::string> waived_;
  std::map<std::string, Group> groups_;
  std::map<std::string, std::string> group_of_sighting_;
};

}  // namespace mbconform
