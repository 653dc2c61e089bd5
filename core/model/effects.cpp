#include "core/model/effects.h"

namespace mbconform {
namespace {

using MaybeValue = std::optional<std::uint16_t>;

MaybeValue result_of(const Profile& profile, const DeviceState& state, const Effect& effect, std::uint16_t data) {
  if (effect.source == Effect::Source::kData) return data;
  if (effect.source == Effect::Source::kUnknown) return std::nullopt;
  const auto value = value_of(profile, state, effect.operand);
  const MaybeValue old = state.get(effect.target);
  if (!value || (!old && effect.bits != 0xFFFF)) return std::nullopt;
  return apply_masks(old.value_or(0), static_cast<std::uint16_t>(~effect.bits), static_cast<std::uint16_t>(*value));
}

// A slave's own state has no unknowns: there, a value that the manual leaves open stays as it was.
void put(const Profile& profile, DeviceState& state, Cell cell, MaybeValue value) {
  if (state.is_complete) {
    if (value) state.set(cell, value);
    return;
  }
  if ((!value || value != state.get(cell)) && profile.controls_a_gate(cell)) state.forget_gates();
  state.set(cell, value);
}

MaybeValue value_after_write(const Entry& entry, const Request& request, MaybeValue old, std::size_t index) {
  if (const auto* masks = std::get_if<MaskWrite>(&request.body)) {
    if (!old && masks->and_mask != 0) return std::nullopt;
    return apply_masks(old.value_or(0), masks->and_mask, masks->or_mask);
  }
  const MaybeValue data = written_value(request, index);
  if (!data || entry.masked_bits == 0) return data;
  const auto enabled = static_cast<std::uint16_t>(high_byte(*data) & entry.masked_bits);
  if (!old && enabled != entry.masked_bits) return std::nullopt;
  return apply_masks(old.value_or(0), static_cast<std::uint16_t>(~enabled), *data);
}

// Calls `visit(entry, cell, index)` for each cell that the request writes to, unless `take_whole(entry, first, index,
// count)` has dealt with all those of the entry.
template <class Visit, class TakeWhole>
void for_each_target(const Profile& profile, DeviceState& state, const Request& request, Visit visit,
                     TakeWhole take_whole) {
  const auto extent = write_extent(request);
  const auto table = facts_of(request.function).table;
  if (!extent || !table || extent->quantity == 0) return;
  const AddressRange range = AddressRange{extent->start, Address{0xFFFF}}.head(extent->quantity);
  for (const Segment& segment : profile.map(*table).overlapping(range)) {
    const AddressRange part = segment.range.overlap(range).value_or(range);
    if (profile.entry(segment).is_time) state.has_been_sent_a_time = true;
    if (take_whole(profile.entry(segment), profile.stored({*table, part.first()}), range.offset_of(part.first()),
                   part.count()))
      continue;
    for (const Address address : part) {
      visit(profile.entry(segment), profile.stored({*table, address}), range.offset_of(address));
    }
  }
  if (!profile.tables_may_overlap || state.is_complete) return;
  for (const Table other : kWireTables) {
    if (other != *table) state.forget(other);
  }
}

void forget_effects(const Profile& profile, DeviceState& state, const std::vector<Effect>& effects) {
  for (const Effect& effect : effects) put(profile, state, effect.target, std::nullopt);
}

void carry_out_call(const Profile& profile, DeviceState& state, const SubFunction& sub, std::uint16_t data) {
  if (sub.action == Action::kRestart || sub.action == Action::kClearCounters) {
    for (const Counter& counter : profile.counters) state.set(counter.cell, 0);
  }
  if (sub.action == Action::kRestart) restart(profile, state);
  if (sub.action == Action::kListenOnly) state.listen_only = true;
  if (sub.action == Action::kDelimiter) state.delimiter = high_byte(data);
  if (sub.data && !sub.data->contains(data)) return forget_effects(profile, state, sub.effects);
  apply_effects(profile, state, sub.effects, data);
}

}  // namespace

void restart(const Profile& profile, DeviceState& state) {
  state.listen_only = false;
  for (const Table table : {Table::kCoils, Table::kHolding}) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      const std::optional<int> value = profile.entry(segment).resets_to;
      if (!value) continue;
      for (const Address address : segment.range)
        put(profile, state, {table, address}, state.is_complete ? MaybeValue{*value} : std::nullopt);
    }
  }
}

void apply_effects(const Profile& profile, DeviceState& state, const std::vector<Effect>& effects, std::uint16_t data) {
  for (const Effect& effect : effects) {
    const Truth applies = effect.when.contains(data) ? holds(profile, state, effect.only_if) : Truth::kNo;
    if (applies == Truth::kNo) continue;
    put(profile, state, effect.target, applies == Truth::kYes ? result_of(profile, state, effect, data) : std::nullopt);
  }
}

void carry_out(const Profile& profile, DeviceState& state, const Request& request) {
  if (const SubFunction* sub = called_sub_function(profile, request)) {
    Cursor data{std::get<SubFunctionCall>(request.body).data};
    return carry_out_call(profile, state, *sub, data.word());
  }
  const auto store_plain = [&](const Entry& entry, Cell first, std::size_t index, std::size_t count) {
    const auto* write = std::get_if<WriteMultiple>(&request.body);
    const Table table = facts_of(request.function).table.value_or(Table::kHolding);
    if (write == nullptr || bytes_for_items(table, index + count) > write->data.size()) return false;
    if (!entry.is_present() || !entry.is_writable() || entry.masked_bits != 0 || !entry.effects.empty()) return false;
    if (!state.is_complete && !profile.gates.empty()) return false;
    std::array<std::uint16_t, items_in_bytes(Table::kCoils, 0xFF)> values;
    unpack_items(table, write->data, std::span{values}.first(index + count));
    state.set_run(first, std::span{values}.subspan(index, count));
    return true;
  };
  for_each_target(
      profile, state, request,
      [&](const Entry& entry, Cell cell, std::size_t index) {
        if (entry.access == Access::kIgnoresWrites || entry.presence == Presence::kAbsent) return;
        const MaybeValue value = value_after_write(entry, request, state.get(cell), index);
        put(profile, state, cell, value);
        value ? apply_effects(profile, state, entry.effects, *value) : forget_effects(profile, state, entry.effects);
      },
      store_plain);
}

void forget_targets(const Profile& profile, DeviceState& state, const Request& request) {
  if (const SubFunction* sub = called_sub_function(profile, request)) forget_effects(profile, state, sub->effects);
  for_each_target(
      profile, state, request,
      [&](const Entry& entry, Cell cell, std::size_t) {
        put(profile, state, cell, std::nullopt);
        forget_effects(profile, state, entry.effects);
      },
      [](auto&&...) { return false; });
}

}  // namespace mbconform
