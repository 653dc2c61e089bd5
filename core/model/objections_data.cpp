// Objections to a request as a whole, and to reads and writes of the four tables.

#include "core/base/overloaded.h"
#include "core/model/objections.h"

namespace mbconform {
namespace {

Truth is_missing(const Entry& entry) {
  return entry.presence == Presence::kOptional ? Truth::kMaybe : truth_of(entry.presence == Presence::kAbsent);
}

bool is_freely_readable(const Entry& entry) {
  return entry.is_readable() && entry.item_size == 1 && entry.needs.empty();
}

bool splits_an_item(const Entry& entry, AddressRange segment, AddressRange part) {
  return segment.offset_of(part.first()) % entry.item_size != 0 || part.count() % entry.item_size != 0;
}

}  // namespace

void Objector::object(Situation situation, Truth applies, std::optional<Cell> cell, std::optional<GateIndex> gate) {
  if (applies == Truth::kNo) return;
  decision.add({situation, &profile_.policy(situation, request_.function), applies == Truth::kYes, cell, gate});
}

void Objector::examine() {
  object(Situation::kUnsupportedFunction, negation(spec_.supported));
  if (request_.fit == Fit::kShort) return object(Situation::kShortRequest);
  if (request_.fit == Fit::kLong) object(Situation::kLongRequest);
  if (spec_.supported == Truth::kNo) return;
  if (profile_.layout(request_.function) == Layout::kOpaque) return object(Situation::kUnknownFormat);
  std::visit(Overloaded{
                 [](const Opaque&) {},
                 [&](const Extent& body) { examine_read(body); },
                 [&](const WriteSingle& body) { examine_write(body); },
                 [&](const WriteMultiple& body) {
                   examine_write(body, spec_.limit, facts_of(request_.function).max_quantity);
                 },
                 [&](const MaskWrite& body) { examine_addresses(table(), {body.address, 1}, Use::kWrite); },
                 [&](const ReadWrite& body) {
                   examine_read(body.read);
                   examine_write(body.write, spec_.write_limit, kMaxReadWriteWrites);
                 },
                 [&](const SubFunctionCall& body) { examine_call(body); },
                 [&](const FileAccess& body) { examine_files(body); },
                 [&](const ReadFifo& body) { examine_fifo(body.pointer); },
                 [&](const ReadIdentification& body) { examine_identification(body); },
             },
             request_.body);
}

void Objector::examine_read(Extent extent) {
  examine_quantity(extent.quantity, spec_.limit, facts_of(request_.function).max_quantity);
  examine_addresses(table(), extent, Use::kRead);
}

void Objector::examine_write(const WriteSingle& write) {
  if (holds_bits(table()) && write.value != 0 && write.value != kCoilOn) object(Situation::kCoilValue);
  examine_addresses(table(), {write.address, 1}, Use::kWrite);
}

void Objector::examine_write(const WriteMultiple& write, std::uint16_t limit, std::uint16_t standard_limit) {
  examine_quantity(write.extent.quantity, limit, standard_limit);
  if (write.byte_count != bytes_for_items(table(), write.extent.quantity)) object(Situation::kByteCount);
  examine_addresses(table(), write.extent, Use::kWrite);
}

void Objector::examine_quantity(std::uint16_t quantity, std::uint16_t limit, std::uint16_t standard_limit) {
  if (quantity == 0) {
    object(Situation::kZeroQuantity);
  } else if (quantity > standard_limit) {
    object(Situation::kAboveStandardLimit);
  } else if (quantity > limit) {
    object(Situation::kAboveLimit);
  }
}

void Objector::examine_addresses(Table table, Extent extent, Use use) {
  // A device that drops a malformed request never looks at its addresses.
  if (decision.passing() == AnswerSet{Answer::silence()}) return;
  // A quantity of zero may upset a range check too, but only the start is known to be looked at.
  const AddressRange to_the_top{extent.start, Address{0xFFFF}};
  const AddressRange range = to_the_top.head(extent.quantity);
  const std::span<const Segment> segments = profile_.map(table).overlapping(range);
  const Truth bad_start = is_missing(profile_.entry(segments.front()));
  object(Situation::kBadStart, bad_start, Cell{table, extent.start});
  if (bad_start == Truth::kYes) return;
  if (extent.quantity > to_the_top.count()) object(Situation::kWrap);
  for (const Segment& segment : segments) {
    const Entry& entry = profile_.entry(segment);
    if (use == Use::kRead && is_freely_readable(entry)) continue;
    const AddressRange part = segment.range.overlap(range).value_or(range);
    const Cell first{table, part.first()};
    if (part.last() != extent.start) object(Situation::kBadEnd, is_missing(entry), first);
    if (entry.presence == Presence::kAbsent) continue;
    if (splits_an_item(entry, segment.range, part)) object(Situation::kPartialItem, Truth::kYes, first);
    examine_gates(entry.needs, first);
    if (use == Use::kRead && entry.access == Access::kWriteOnly) object(Situation::kWriteOnly, Truth::kYes, first);
    if (use == Use::kWrite) examine_writing(entry, table, part, extent.start);
  }
}

void Objector::examine_gates(const std::vector<GateIndex>& gates, Cell cell) {
  for (const GateIndex gate : gates) {
    object(Situation::kAccessDenied, negation(is_open(profile_, state_, gate)), cell, gate);
  }
}

// Out of line, so that reads do not pay for its stack frame.
[[gnu::noinline, gnu::flatten]] void Objector::examine_writing(const Entry& entry, Table table, AddressRange part,
                                                               Address start) {
  const Cell first{table, part.first()};
  examine_gates(entry.write_needs, first);
  if (entry.access == Access::kIgnoresWrites) return;
  if (entry.access == Access::kReadOnly) return object(Situation::kReadOnly, Truth::kYes, first);
  if (entry.access == Access::kMaybeWritable) object(Situation::kReadOnly, Truth::kMaybe, first);
  if (entry.accepts_all() && !entry.min && !entry.max && entry.masked_bits == 0) return;
  const auto* masks = std::get_if<MaskWrite>(&request_.body);
  const AddressRange written{start, part.last()};
  // No frame carries more values, and the missing ones are all alike.
  for (const Address address : part.head(holds_bits(table) ? 8 * kMaxPdu : kMaxPdu / 2)) {
    const Cell cell{table, address};
    const auto old = state_.get(profile_.stored(cell));
    examine_value(entry, cell,
                  masks != nullptr && old ? apply_masks(*old, masks->and_mask, masks->or_mask)
                                          : written_value(request_, written.offset_of(address)));
    // Without bounds, the other values can add nothing to that.
    if (!entry.min && !entry.max && decision.is_certain(Situation::kUnlistedValue)) return;
  }
}

void Objector::examine_value(const Entry& entry, Cell cell, std::optional<std::uint16_t> raw) {
  const bool is_bounded = entry.min || entry.max;
  if (!raw) {
    if (is_bounded) object(Situation::kOutOfRange, Truth::kMaybe, cell);
    if (!entry.accepts_all()) object(Situation::kUnlistedValue, Truth::kYes, cell);
    return;
  }
  const Truth within = within_bounds(profile_, state_, entry, entry.number(*raw));
  object(Situation::kOutOfRange, negation(within), cell);
  if (within == Truth::kNo) return;

  const bool has_unused_bits = entry.masked_bits != 0 && (*raw & ~entry.data_for(0xFFFF)) != 0;
  const bool is_held_already = entry.is_scratch && state_.get(profile_.stored(cell)) == raw;
  const bool is_listed = entry.accepts && entry.accepts->contains(entry.number(*raw));
  if (entry.is_odd_time(*raw) || has_unused_bits || (!is_listed && !is_held_already)) {
    object(Situation::kUnlistedValue, Truth::kYes, cell);
  }
}

}  // namespace mbconform
