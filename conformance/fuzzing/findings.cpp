#include "conformance/fuzzing/findings.h"

#include <fmt/format.h>

#include "conformance/verdict/retry.h"
#include "reports/output_file.h"

namespace mbconform {
namespace {

std::optional<Case> confirm(Player& player, const Case& found) {
  std::optional<Case> again = reproduce(player, found);
  const int needed = replays_needed(player.master().link.has_virtual_time());
  for (int replays = 1; replays < needed && again && !player.device_is_lost(); ++replays)
    again = reproduce(player, *again);
  return again;
}

bool still_fails(const std::filesystem::path& file, Player& player) {
  try {
    const std::vector<StoredVector> vectors = load_stored_vectors(file);
    return std::any_of(vectors.begin(), vectors.end(), [&](const StoredVector& vector) {
      return player.replay(sequence_of(vector, passwords_by_key(player.master()))).has_value();
    });
  } catch (const InputError&) {
    return false;
  } catch (const CheckSkipped&) {
    return false;
  }
}

}  // namespace

Findings::Findings(std::filesystem::path folder, const std::vector<std::string>& waived, FindingSetup setup)
    : folder_{std::move(folder)}, setup_{std::move(setup)} {
  for (const std::string& path : waived) {
    if (std::error_code error; !std::filesystem::exists(path, error) && !error) {
      throw InputError{
          fmt::format("cannot read {}: it does not exist. If it is an empty folder, git has not kept it", path)};
    }
    for (const StoredVector& vector : load_stored_vectors(path)) waived_.insert(vector.group);
  }
  if (folder_.empty()) return;
  // The folder is made only for a finding, but that must then be possible.
  std::filesystem::path first_missing = folder_ / "finding.yaml";
  for (std::error_code error;
       first_missing.has_parent_path() && !std::filesystem::exists(first_missing.parent_path(), error);)
    first_missing = first_missing.parent_path();
  static_cast<void>(OutputFile{first_missing.parent_path() / "finding.yaml"});
}

void Findings::save(Group& group, Player& player) const {
  if (folder_.empty() || group.verdict != Verdict::kFail) return;
  // A file that is there stays, since the user may have added to it.
  std::error_code error;
  for (int number = 1;; ++number) {
    const std::string id = finding_id(group_of(group.smallest)) + (number > 1 ? fmt::format("-{}", number) : "");
    group.file = folder_ / (id + ".yaml");
    if (std::filesystem::exists(group.file, error)) {
      if (!group.remark.empty() || still_fails(group.file, player)) return;
      continue;
    }
    std::filesystem::create_directories(folder_, error);
    return OutputFile{group.file}.write(finding_text(id, group.smallest, player.master(), setup_));
  }
}

const Findings::Group* Findings::add(Player& player, const Case& found, const std::function<bool()>& is_out_of_time) {
  const std::string sighting = sighting_of(found);
  if (const auto seen = group_of_sighting_.find(sighting); seen != group_of_sighting_.end()) {
    Group& group = groups_.at(seen->second);
    ++group.sightings;
    return &group;
  }
  Group group{found};
  if (std::optional<Case> again = confirm(player, found)) {
    group.smallest = shrink(player, *std::move(again), is_out_of_time);
  } else if (player.stop_trusting_resets()) {
    return nullptr;
  } else if (player.device_is_lost()) {
    group.remark = "; the device was not restarted, so this was not shrunk";
  } else if (found.violation.attribution == Attribution::kCounted ||
             (!player.omission().empty() && found.violation.attribution == Attribution::kDevice)) {
    group.remark = "; sending it again could do harm, so it was not shrunk";
  } else {
    group.verdict = verdict_without_replay(found.violation, player.master().link.has_virtual_time());
    group.remark = group.verdict == Verdict::kFail
                       ? "; it did not happen again, so it was not shrunk"
                       : fmt::format("; it did not happen again. Suspect {}, and then the device",
                                     suspects_on(player.master().link, player.master().line.mode));
  }
  // A sequence that was not shrunk has steps that do not matter, so it is grouped by its symptom alone.
  const std::string key =
      group.remark.empty() ? group_of(group.smallest) : group_of(found.violation, {}) + group.remark;
  if (waived_.contains(group_of(group.smallest))) group.verdict = Verdict::kWaived;
  if (group.verdict != Verdict::kInconclusive) group_of_sighting_[sighting] = key;
  const auto [entry, is_new] = groups_.try_emplace(key, std::move(group));
  if (is_new) save(entry->second, player);
  ++entry->second.sightings;
  return &entry->second;
}

CheckResult Findings::result_of(const Group& group) {
  const Violation& violation = group.smallest.violation;
  return {.id = finding_id(group_of(group.smallest)),
          .verdict = group.verdict,
          .rule = violation.finding.rule,
          .message = fmt::format("{}{} (seen {} time{})", violation.finding.message, group.remark, group.sightings,
                                 group.sightings == 1 ? "" : "s"),
          .exchanges = violation.exchanges,
          .vector_file = group.file.string(),
          .symptom = group_of(group.smallest)};
}

}  // namespace mbconform
