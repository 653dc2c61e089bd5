#include "core/model/state.h"

#include <cstring>

namespace mbconform {
namespace {

Truth at_most(std::optional<int> low, std::optional<int> high) {
  return low && high ? truth_of(*low <= *high) : Truth::kMaybe;
}

Truth any_holds(const Profile& profile, const DeviceState& state, const std::vector<Clause>& clauses) {
  Truth any = Truth::kNo;
  for (const Clause& clause : clauses) any = std::max(any, holds(profile, state, clause));
  return any;
}

}  // namespace

template <class Visit>
void DeviceState::take_pages(PageSet& pages, std::size_t table, Visit visit) {
  while (void* found = std::memchr(&pages[table * kPagesInTable], static_cast<int>(Flag::kYes), kPagesInTable)) {
    auto* page = static_cast<Flag*>(found);
    *page = Flag::kNo;
    visit(static_cast<std::size_t>(page - pages.data()) * kPageSize);
  }
}

void DeviceState::set_run(Cell first, std::span<const std::uint16_t> values) {
  if (values.empty()) return;
  const std::size_t begin = first.index();
  std::copy(values.begin(), values.end(), &values_[begin]);
  std::fill_n(&known_[begin], values.size(), Flag::kYes);
  for (std::size_t page = begin - begin % kPageSize; page < begin + values.size(); page += kPageSize) {
    note_change(page);
  }
}

bool DeviceState::contradicts(Cell first, std::span<const std::uint16_t> values) const {
  const std::size_t begin = first.index();
  if (std::equal(values.begin(), values.end(), &values_[begin])) return false;
  unsigned differing = 0;
  const auto compare = [&](std::size_t offset) {
    differing |= static_cast<unsigned>(known_[begin + offset]) &
                 static_cast<unsigned>(values_[begin + offset] != values[offset]);
  };
  // gcc vectorises a loop at -O2 only if it knows its length.
  constexpr std::size_t kBlock = 16;
  std::size_t done = 0;
  for (; done + kBlock <= values.size(); done += kBlock) {
    for (std::size_t index = 0; index < kBlock; ++index) compare(done + index);
  }
  for (; done < values.size(); ++done) compare(done);
  return differing != 0;
}

void DeviceState::forget(Table table) {
  take_pages(used_pages_, index_of(table), [&](std::size_t first) {
    changed_pages_[first / kPageSize] = Flag::kYes;
    std::fill_n(&known_[first], kPageSize, Flag::kNo);
    std::fill_n(&values_[first], kPageSize, std::uint16_t{0});
  });
}

void DeviceState::rewind_to(const DeviceState& origin) {
  for (std::size_t table = 0; table < kTableCount; ++table) {
    take_pages(changed_pages_, table, [&](std::size_t first) {
      std::copy_n(&origin.known_[first], kPageSize, &known_[first]);
      std::copy_n(&origin.values_[first], kPageSize, &values_[first]);
    });
  }
  used_pages_ = origin.used_pages_;
  sensed_gates = origin.sensed_gates;
  conformity = origin.conformity;
  listen_only = origin.listen_only;
  delimiter = origin.delimiter;
  has_been_sent_a_time = origin.has_been_sent_a_time;
}

std::optional<int> value_of(const Profile& profile, const DeviceState& state, Cell cell) {
  const auto raw = state.get(profile.stored(cell));
  return raw ? std::optional{profile.entry(cell).number(*raw)} : std::nullopt;
}

std::optional<int> value_of(const Profile& profile, const DeviceState& state, const Operand& operand) {
  if (!operand.cell) return operand.constant;
  const auto base = value_of(profile, state, *operand.cell);
  return base ? std::optional{*base + operand.constant} : std::nullopt;
}

Truth holds(const Profile& profile, const DeviceState& state, const Condition& condition) {
  const auto value = value_of(profile, state, condition.cell);
  return std::min(at_most(value_of(profile, state, condition.low), value),
                  at_most(value, value_of(profile, state, condition.high)));
}

Truth holds(const Profile& profile, const DeviceState& state, const Clause& clause) {
  Truth all = Truth::kYes;
  for (const Condition& condition : clause) all = std::min(all, holds(profile, state, condition));
  return all;
}

Truth is_open_by_values(const Profile& profile, const DeviceState& state, const Gate& gate) {
  return std::max(any_holds(profile, state, gate.open),
                  std::min(Truth::kMaybe, any_holds(profile, state, gate.unsure)));
}

// Out of line, or the flattened decide() would hold a copy for each kind of request.
[[gnu::noinline]] Truth is_open(const Profile& profile, const DeviceState& state, GateIndex gate) {
  const Truth by_values = is_open_by_values(profile, state, profile.gates[gate]);
  const std::optional<bool> sensed = state.sensed_gates[gate];
  return by_values == Truth::kMaybe && sensed ? truth_of(*sensed) : by_values;
}

Truth within_bounds(const Profile& profile, const DeviceState& state, const Entry& entry, int value) {
  return std::min(entry.min ? at_most(value_of(profile, state, *entry.min), value) : Truth::kYes,
                  entry.max ? at_most(value, value_of(profile, state, *entry.max)) : Truth::kYes);
}

}  // namespace mbconform
