#include "conformance/fuzzing/value_tracker.h"

#include "conformance/device/chunks.h"
#include "conformance/safety/neighbourhood.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

AddressRange neighbourhood(Table table, Extent extent) {
  return neighbourhood(table, AddressRange{extent.start, Address{0xFFFF}}.head(extent.quantity));
}

bool is_watchdogs(const Profile& profile, Cell cell) {
  return profile.watchdog && std::any_of(profile.watchdog->effects.begin(), profile.watchdog->effects.end(),
                                         [&](const Effect& effect) { return effect.target == cell; });
}

bool reaches_more_than_settings(const Profile& profile, Table table, Extent written) {
  const auto segments =
      profile.map(table).overlapping(AddressRange{written.start, Address{0xFFFF}}.head(written.quantity));
  return std::any_of(segments.begin(), segments.end(),
                     [&](const Segment& segment) { return profile.entry(segment).level != Level::kWrite; });
}

}  // namespace

ValueTracker::ValueTracker(Master& master) : master_{master} {
  Profile& profile = master.model.profile;
  // A real device's plant moves whatever we write.
  const Level highest = master.guard.is_disposable() ? Level::kIrreversible : Level::kWrite;
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      Entry& entry = profile.entries[segment.entry];
      const Cell first{table, segment.range.first()};
      if (!entry.is_present() || entry.is_scratch || entry.steadiness == Steadiness::kLive ||
          entry.access != Access::kReadWrite || entry.level.value_or(Level::kNever) > highest || entry.is_secret ||
          profile.controls_a_gate(first) || is_watchdogs(profile, first)) {
        continue;
      }
      if (entry.steadiness == Steadiness::kPlain) entry.steadiness = Steadiness::kStable;
      for (const Address address : segment.range) settings_.push_back({table, address});
    }
    const bool is_read = profile.spec(read_function(table)).supported == Truth::kYes;
    for (const AddressRange run : profile.runs(table, [&](const Entry& entry) {
           return is_read && entry.is_present() && (entry.is_writable() || !profile.gates.empty()) &&
                  entry.level.value_or(Level::kNever) != Level::kNever;
         })) {
      for (const AddressRange chunk : readable_chunks(profile, table, run, profile.spec(read_function(table)).limit))
        blocks_.push_back({table, chunk});
    }
  }
}

void ValueTracker::before(const Request& request, bool follows_a_pause) {
  if (settings_.empty()) return;
  const Profile& profile = master_.model.profile;
  const FunctionFacts& facts = facts_of(request.function);
  const Table table = profile.stored({facts.table.value_or(Table::kHolding), {}}).table;
  const std::optional<Extent> written = write_extent(request);
  const bool acts = written ? reaches_more_than_settings(profile, table, *written) : !facts.only_reads;
  if (acts || (plant_may_move_ && (follows_a_pause || !facts.only_reads))) {
    std::optional<AddressRange> kept = written ? std::optional{neighbourhood(table, *written)} : std::nullopt;
    if (kept && plant_may_move_) {
      kept = last_read_ && last_read_->table == table && !follows_a_pause ? kept->overlap(last_read_->range)
                                                                          : std::nullopt;
    }
    for (const Cell cell : settings_) {
      if (!kept || cell.table != table || !kept->contains(cell.address)) master_.model.belief.set(cell, std::nullopt);
    }
  }
  plant_may_move_ = plant_may_move_ || acts;
  const auto read = facts.only_reads ? read_extent(request).value_or(Extent{}).range() : std::nullopt;
  last_read_ = read ? std::optional{Block{table, *read}} : std::nullopt;
}

void ValueTracker::add_reads_of_targets(Sequence& sequence) const {
  for (std::size_t index = 0, played = sequence.size(); index < played; ++index) {
    const auto table = facts_of(sequence[index].function()).table;
    const auto written = table ? write_extent(parse_request(master_.model.profile, sequence[index].pdu)) : std::nullopt;
    if (!written) continue;
    const AddressRange around = neighbourhood(*table, *written);
    for (const Block& block : blocks_) {
      const auto part = block.table == *table ? block.range.overlap(around) : std::nullopt;
      if (!part) continue;
      const Pdu read = read_request(*table, *part);
      const auto is_same = [&](const FrameStep& step) { return same_bytes(step.pdu, read); };
      if (std::none_of(sequence.begin() + static_cast<std::ptrdiff_t>(played), sequence.end(), is_same))
        sequence.push_back({read});
    }
  }
}

void ValueTracker::add_reads_of_map(Sequence& sequence, std::size_t most, std::uint64_t seed) const {
  for (std::size_t index = 0; index < std::min(most, blocks_.size()); ++index) {
    const Block& block = blocks_[static_cast<std::size_t>((seed + index) % blocks_.size())];
    sequence.push_back({read_request(block.table, block.range)});
  }
}

}  // namespace mbconform
