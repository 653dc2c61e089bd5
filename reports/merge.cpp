#include "reports/merge.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "reports/figures.h"
#include "reports/text.h"

namespace mbconform {
namespace {

bool are_shards_of_one_run(const RunRecord& a, const RunRecord& b) {
  const auto key = [](const RunRecord& run) {
    return std::tie(run.shard.count, run.profile, run.profile_hash, run.labels, run.unit, run.level, run.seed,
                    run.line.mode, run.filter);
  };
  // Each machine may have the same library in another folder.
  const auto library = [](const RunRecord& run) {
    return run.target.starts_with("firmware ") ? run.target.substr(run.target.find_last_of("/ ") + 1) : "";
  };
  return key(a) == key(b) && library(a) == library(b);
}

void add_new(std::vector<std::string>& texts, const std::vector<std::string>& more) {
  std::copy_if(more.begin(), more.end(), std::back_inserter(texts),
               [&](const std::string& text) { return std::count(texts.begin(), texts.end(), text) == 0; });
}

// Percentiles cannot be added up, so each is the slower shard's.
void add_times(std::vector<ResponseTimes>& times, const ResponseTimes& more) {
  const auto row =
      std::find_if(times.begin(), times.end(), [&](const ResponseTimes& one) { return one.function == more.function; });
  if (row == times.end()) return times.push_back(more);
  row->count += more.count;
  row->latencies[0] = std::min(row->latencies[0], more.latencies[0]);
  for (std::size_t index = 1; index < more.latencies.size(); ++index)
    row->latencies[index] = std::max(row->latencies[index], more.latencies[index]);
}

// A check about the run as a whole may be in several shards, and its worst result stands.
void add_results(RunRecord& whole, std::vector<CheckResult> results) {
  constexpr std::array kBadness{1, 5, 2, 0, 4, 3};
  const auto badness = [&](const CheckResult& result) { return kBadness[static_cast<std::size_t>(result.verdict)]; };
  std::map<std::string, std::size_t> places;
  for (std::size_t index = 0; index < whole.results.size(); ++index) places.emplace(whole.results[index].id, index);
  for (CheckResult& result : results) {
    if (const auto place = places.find(result.id); place == places.end()) {
      whole.results.push_back(std::move(result));
    } else if (badness(result) > badness(whole.results[place->second])) {
      whole.results[place->second] = std::move(result);
    }
  }
}

void add_shard(RunRecord& whole, RunRecord shard) {
  if (shard.command != whole.command) {
    for (CheckResult& result : shard.results) result.rerun = rerun_command(shard, result);
  }
  add_results(whole, std::move(shard.results));
  if (whole.target.find(shard.target) == std::string::npos) whole.target += ", " + shard.target;
  add_new(whole.notes, shard.notes);
  add_new(whole.left_changed, shard.left_changed);
  add_new(whole.identity, shard.identity);
  if (whole.stopped_because.empty()) whole.stopped_because = shard.stopped_because;
  if (whole.journal.empty()) whole.journal = shard.journal;
  whole.exchange_count += shard.exchange_count;
  whole.line_time += std::min(shard.line_time, Duration::max() - whole.line_time);
  whole.writes = {whole.writes.frames + shard.writes.frames,
                  whole.writes.most_to_one_cell + shard.writes.most_to_one_cell};
  whole.map.insert(whole.map.end(), shard.map.begin(), shard.map.end());
  for (const ResponseTimes& row : shard.response_times) add_times(whole.response_times, row);
  whole.target_output += shard.target_output;
}

void close_merged(RunRecord& whole, const std::set<std::size_t>& numbers) {
  std::vector<std::size_t> missing;
  for (std::size_t number = 1; number <= whole.shard.count; ++number) {
    if (!numbers.contains(number)) missing.push_back(number);
  }
  if (!missing.empty()) {
    whole.stopped_because +=
        fmt::format("{}of its {} shards, {} {} missing", whole.stopped_because.empty() ? "" : "; ", whole.shard.count,
                    fmt::join(missing, ", "), missing.size() > 1 ? "are" : "is");
  }
  if (numbers.size() > 1) whole.map = CoverageMap{whole.map}.spans();
  whole.shard = {};
}

}  // namespace

std::vector<RunRecord> merge_shards(std::vector<RunRecord> runs) {
  std::vector<RunRecord> merged;
  std::vector<std::set<std::size_t>> numbers;
  for (RunRecord& run : runs) {
    std::size_t place = 0;
    while (place < merged.size() &&
           (numbers[place].contains(run.shard.number) || !are_shards_of_one_run(merged[place], run)))
      ++place;
    numbers.resize(std::max(numbers.size(), place + 1));
    numbers[place].insert(run.shard.number);
    place < merged.size() ? add_shard(merged[place], std::move(run)) : merged.push_back(std::move(run));
  }
  for (std::size_t place = 0; place < merged.size(); ++place) close_merged(merged[place], numbers[place]);
  return merged;
}

}  // namespace mbconform
