#include "conformance/fuzzing/findings.h"

#include <fmt/format.h>

#include "conformance/fuzzing/plainest_cause.h"
#include "conformance/verdict/retry.h"
#include "conformance/verdict/same_cause.h"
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

std::optional<Violation> violation_of(const StoredVector& vector, Player& player) {
  try {
    std::optional<SequenceFailure> failure =
        replay_finding(player, sequence_of(vector, passwords_by_key(player.master())), vector.group);
    return failure ? std::optional{std::move(failure->violation)} : std::nullopt;
  } catch (const CheckSkipped&) {
    return std::nullopt;
  }
}

bool still_shows(const std::filesystem::path& file, const Violation& violation, Player& player) {
  try {
    const std::vector<StoredVector> vectors = load_stored_vectors(file);
    return std::any_of(vectors.begin(), vectors.end(), [&](const StoredVector& vector) {
      const std::optional<Violation> shown = violation_of(vector, player);
      return shown && is_broadly_the_same(*shown, violation);
    });
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

Findings::Findings(std::filesystem::path folder, const std::vector<std::string>& waived, FindingSetup setup)
    : folder_{std::move(folder)}, setup_{std::move(setup)} {
  for (const std::string& path : waived) {
    if (std::error_code error; !std::filesystem::exists(path, error) && !error) {
      throw InputError{
          fmt::format("cannot read {}: it does not exist. Note that git does not keep empty folders", path)};
    }
    for (StoredVector& vector : load_stored_vectors(path)) waived_.push_back(std::move(vector));
  }
  if (folder_.empty()) return;
  // The folder is made only for a finding, but that must then be possible.
  std::filesystem::path first_missing = folder_ / "finding.yaml";
  for (std::error_code error;
       first_missing.has_parent_path() && !std::filesystem::exists(first_missing.parent_path(), error);)
    first_missing = first_missing.parent_path();
  static_cast<void>(OutputFile{first_missing.parent_path() / "finding.yaml"});
}

bool Findings::is_taken(const std::string& id) const {
  return std::any_of(groups_.begin(), groups_.end(), [&](const auto& item) { return item.second.id == id; });
}

// Two crashes in one function have one group, and so the second gets a number.
void Findings::name_and_save(Group& group, Player& player) const {
  const bool has_a_place = !group.smallest.violation.site.place.empty();
  const std::string plain_id = finding_id(group_of(group.smallest));
  for (int number = 1;; ++number) {
    const std::string id = number > 1 ? fmt::format("{}-{}", plain_id, number) : plain_id;
    const auto has_this_id = [&](const StoredVector& vector) { return vector.id == id; };
    // The user will want to put its file beside the waived ones.
    if (has_a_place && (is_taken(id) || std::any_of(waived_.begin(), waived_.end(), has_this_id))) continue;
    const std::filesystem::path file = folder_ / (id + ".yaml");
    const bool is_saved = !folder_.empty() && group.verdict == Verdict::kFail;
    std::error_code error;
    // A file that is there stays, since the user may have added to it.
    const bool is_there = is_saved && std::filesystem::exists(file, error);
    if (is_there && group.remark.empty() && !still_shows(file, group.smallest.violation, player)) continue;
    group.id = has_a_place ? id : plain_id;
    if (is_saved) group.file = file;
    if (!is_saved || is_there) return;
    std::filesystem::create_directories(folder_, error);
    return OutputFile{file}.write(finding_text(id, group.smallest, player.master(), setup_));
  }
}

std::optional<std::string> Findings::waiver_of(const Group& group, Player& player) {
  const Case& found = group.smallest;
  // Two crashes in one function have one group, so that counts only for a crash that will not come again.
  const bool goes_by_its_group = found.violation.site.place.empty() || !group.remark.empty();
  for (const std::string& text : {goes_by_its_group ? group_of(found) : "", group_by_steps(found), group.first_group}) {
    const auto has_it = [&](const StoredVector& vector) { return vector.group == text; };
    if (!text.empty() && std::any_of(waived_.begin(), waived_.end(), has_it)) return finding_id(text);
  }
  if (found.violation.site.place.empty()) return std::nullopt;
  // A crash's line changes as the code is edited, so the waived findings are sent again to see where they crash now.
  if (!waivers_of_places_) {
    waivers_of_places_.emplace();
    for (const StoredVector& vector : waived_) {
      const std::optional<Violation> shown = vector.is_about_a_crash ? violation_of(vector, player) : std::nullopt;
      if (shown) waivers_of_places_->try_emplace(shown->site.place, vector.id);
    }
  }
  const auto waiver = waivers_of_places_->find(found.violation.site.place);
  return waiver != waivers_of_places_->end() ? std::optional{waiver->second} : std::nullopt;
}

bool Findings::count_if_known(const Violation& violation, std::span<const FrameStep> played) {
  const auto seen = sightings_.find(sighting_of(violation, played));
  if (seen != sightings_.end() && seen->second.count + 1 != seen->second.next_shrinking) {
    ++seen->second.count;
    ++seen->second.group->sightings;
    return true;
  }
  constexpr std::size_t kFreeShrinkings = 16;
  constexpr std::size_t kSequencesForAnother = 200;
  const auto like_it = groups_of_wrong_values_.find(violation.finding.symptom);
  if (like_it == groups_of_wrong_values_.end() ||
      wrong_values_shrunk_ < kFreeShrinkings + sequences_ / kSequencesForAnother)
    return false;
  ++like_it->second->sightings;
  return true;
}

std::optional<Findings::Group> Findings::shrunk(Player& player, const Case& found,
                                                const std::function<bool()>& is_out_of_time) {
  Group group{found};
  if (std::optional<Case> again = confirm(player, found)) {
    group.smallest = shrink(player, *std::move(again), is_out_of_time);
    group.first_group = group_by_steps(group.smallest);
    if (player.master().link.has_virtual_time()) group.smallest = plainest_cause(player, std::move(group.smallest));
  } else if (player.stop_trusting_resets()) {
    return std::nullopt;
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
  return group;
}

const Findings::Group* Findings::add(Player& player, const Case& found, const std::function<bool()>& is_out_of_time) {
  std::optional<Group> group = shrunk(player, found, is_out_of_time);
  if (!group) return nullptr;
  std::string key = found.violation.site.place;
  // A sequence that was not shrunk has steps that do not matter, so it is grouped by its symptom alone.
  if (key.empty())
    key = group->remark.empty() ? group_of(group->smallest) : group_of(found.violation, {}) + group->remark;
  const auto [entry, is_new] = groups_.try_emplace(key, *std::move(group));
  Group& kept = entry->second;
  if (const std::optional<std::string> waiver = is_new ? waiver_of(kept, player) : std::nullopt) {
    kept.verdict = Verdict::kWaived;
    if (!is_taken(*waiver)) kept.id = *waiver;
  }
  if (kept.id.empty()) name_and_save(kept, player);
  ++kept.sightings;
  if (kept.verdict == Verdict::kInconclusive) return &kept;
  Sighting& sighting = sightings_[sighting_of(found.violation, found.sequence)];
  sighting.group = &kept;
  ++sighting.count;
  // One address may get its wrong values from several faults. On virtual time it costs little to look again now and
  // then.
  if (player.master().link.has_virtual_time() && found.violation.kind() == FindingKind::kWrongValue) {
    sighting.next_shrinking = 3 * sighting.count;
    groups_of_wrong_values_.try_emplace(found.violation.finding.symptom, &kept);
    ++wrong_values_shrunk_;
  }
  return &kept;
}

CheckResult Findings::result_of(const Group& group) {
  const Violation& violation = group.smallest.violation;
  return {.id = group.id,
          .verdict = group.verdict,
          .rule = violation.finding.rule,
          .message = fmt::format("{}{} (seen {} time{})", violation.finding.message, group.remark, group.sightings,
                                 group.sightings == 1 ? "" : "s"),
          .exchanges = violation.exchanges,
          .vector_file = group.file.string(),
          .symptom = group_of(group.smallest)};
}

}  // namespace mbconform
