#pragma once

#include <filesystem>

#include "conformance/fuzzing/case.h"
#include "conformance/load/node.h"
#include "conformance/run/runner.h"

namespace mbconform {

// How the device was addressed when a finding was made.
struct FindingSetup {
  std::string profile;  // A name or a path.
  Unit unit{1};
  Mode mode = Mode::kRtu;
  std::vector<std::string> settings;  // Those that declare the map, as KEY=VALUE.
};

FindingSetup setup_of(const std::string& profile, const RunOptions& options);

// A finding or a golden vector of the user's, ready to be sent to any target.
struct StoredVector {
  std::string id;
  Rule rule;
  std::string group;  // Of a finding.
  bool is_a_warning = false;
  bool is_about_an_early_reply = false;
  bool is_about_a_crash = false;
  FindingSetup setup;
  std::optional<Answer> captured;  // What a good device answered.
  bool has_a_response = false;
  const Node* node = nullptr;  // In `document`.
  std::shared_ptr<const Node> document;
};

// "finding.no-reply-other-unit-1a2b3c4d". It depends on the group alone.
std::string finding_id(const std::string& group);

// A file in the vector format. Known passwords appear in it by their --set keys.
std::string finding_text(const std::string& id, const Case& found, const Master& master, const FindingSetup& setup);

// These throw an InputError for a bad file. A folder stands for its *.yaml and *.yml files, at any depth.
std::vector<StoredVector> read_stored_vectors(Node document);
std::vector<StoredVector> load_stored_vectors(const std::filesystem::path& file_or_folder);

// Throws CheckSkipped if it needs a password that `passwords`, by --set key, lacks.
Sequence sequence_of(const StoredVector& vector, const std::map<std::string, std::uint16_t>& passwords);

// Those that the user gave.
std::map<std::string, std::uint16_t> passwords_by_key(const Master& master);

}  // namespace mbconform
