// Legal writes, each followed by a look at the target and its neighbours.

#include <list>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/agreement.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

constexpr const char* kNothingTaken = "the device refused every value tried, as its documents allow";

// Among neighbours that are all on, and then all off, a write that spills in either way shows.
void fill_coils(CheckContext& context, AddressRange range, std::uint16_t value) {
  if (!context.profile.entry({Table::kCoils, range.first()}).is_scratch) return;
  for (const Address address : range) context.device.cells.set({Table::kCoils, address}, value);
}

void read_back(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const AddressRange area = pick_target(context, table, {.count = holds_bits(table) ? 24U : 5U});
  Watch whole_scratch{context, table, area, context.profile.entry({table, area.first()}).is_scratch ? 300 : 0};
  Watch watch{context, table, area};
  const std::size_t limit = write_limit(context.profile, function);
  const std::array parts{area.slice(area.count() / 2, 1),
                         area.head(1),
                         area.tail(1),
                         area.slice(1, 3),
                         area.slice(2, 9),
                         area.slice(1, 16),
                         area};
  bool has_taken = false;
  std::size_t variant = 0;
  for (const int background : {1, 0}) {
    if (holds_bits(table)) fill_coils(context, area, static_cast<std::uint16_t>(background));
    for (const AddressRange wanted : parts) {
      const AddressRange part = wanted.head(limit);
      Values values = other_values(context, table, part, variant++);
      // A pattern with no symmetry shows bits in the wrong order.
      for (std::size_t index = 2; holds_bits(table) && index < values.size(); index += 1 + index / 2)
        values[index] ^= 1U;
      has_taken = watch.write(write_request(function, part.first(), values)).is_served() || has_taken;
    }
    // Parameters live in EEPROM, which wears.
    if (!context.profile.entry({table, area.first()}).is_scratch) break;
  }
  // Values that firmware likes to reserve for "no value".
  const Entry& entry = context.profile.entry({table, area.first()});
  for (const std::uint16_t value : std::to_array<std::uint16_t>({0xFFFF, 0x0000, 0x8000})) {
    if (holds_bits(table) || !entry.is_scratch ||
        !entry.accepts.value_or(entry.representable()).contains(entry.number(value)))
      continue;
    watch.write(write_request(function, area.at(1), value));
  }
  whole_scratch.verify(context.profile.spec(function).rule, "several writes nearby", function);
  if (!has_taken) throw CheckSkipped{kNothingTaken};
}

// The first and the last address that may be written, where a range check is off by one.
void ends(CheckContext& context, Function function) {
  const Table table = table_of(function);
  pick_target(context, table);
  const std::vector<AddressRange> runs = context.profile.runs(table, [](const Entry& entry) {
    return entry.is_present() && entry.is_writable() && entry.level <= Level::kIrreversible && entry.level;
  });
  Budget{context, 8s}.sweep(runs, "runs", [&](AddressRange run) {
    for (const AddressRange end :
         {run.head(1), run.tail(1), run.tail(std::min<std::size_t>(write_limit(context.profile, function), 2))}) {
      if (!is_ordinary(context.profile, {table, end.first()}) || !is_ordinary(context.profile, {table, end.last()}) ||
          !context.device.backup.try_prepare_write(table, end, true).empty()) {
        continue;
      }
      Watch{context, table, end}.write(write_request(function, end.first(), other_values(context, table, end)));
    }
  });
}

// It first writes the values that the cells hold. No device may refuse those, so a refusal is about the quantity.
void quantities(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const std::size_t limit = write_limit(context.profile, function);
  const auto enough = try_pick_target(context, table, {.count = limit, .least = limit, .will_change = false});
  const AddressRange area = enough ? *enough : pick_target(context, table, {.count = limit, .will_change = false});
  if (!enough) {
    context.note = fmt::format("only {} addresses in a row may be written, of the {} that one request may write",
                               area.count(), limit);
  }
  Watch watch{context, table, area};
  for (const AddressRange part : {area.head(area.count() - 1), area}) {
    watch.write(write_request(function, part.first(), held_values(context, table, part)));
  }
  if (!context.profile.entry({table, area.first()}).is_scratch) return;
  watch.write(write_request(function, area.first(), other_values(context, table, area)));
  std::vector<std::size_t> counts;
  for (std::size_t count = 1; count < area.count(); count += holds_bits(table) && count > 40 ? 29 : 1)
    counts.push_back(count);
  Budget{context, 4s}.sweep(spread(counts), "quantities", [&](std::size_t count) {
    const AddressRange part = area.slice(context.random.below(area.count() - count + 1), count);
    Watch{context, table, part}.write(write_request(function, part.first(), other_values(context, table, part, count)));
  });
}

// All of the scratch is written before any is read, in each direction, so that a write that also lands far away shows.
void every_address(CheckContext& context, Function function) {
  constexpr std::size_t kMostOnAPort = 128;
  const Table table = table_of(function);
  pick_target(context, table);
  std::vector<AddressRange> parts;
  std::list<Watch> watches;
  std::size_t room = context.timing.is_thorough() ? kAddressSpace : kMostOnAPort;
  for (const AddressRange run : context.profile.scratch_runs(table)) {
    if (room == 0 || !context.device.backup.try_prepare_write(table, run.head(room), true).empty()) continue;
    const AddressRange taken = run.head(room);
    room -= taken.count();
    watches.emplace_back(context, table, taken, 0);
    const std::size_t step = std::min<std::size_t>(write_limit(context.profile, function), 11);
    for (std::size_t done = 0; done < taken.count(); done += step) parts.push_back(taken.slice(done, step));
  }
  if (parts.empty()) throw CheckSkipped{"needs a scratch range"};
  for (const std::size_t variant : {0U, 3U}) {
    for (const AddressRange part : parts)
      context.ask_as_a_step(write_request(function, part.first(), other_values(context, table, part, variant)));
    for (Watch& watch : watches) watch.verify(context.rule, "writes to every address", function);
    std::reverse(parts.begin(), parts.end());
  }
}

void spare_bits(CheckContext& context, Function function) {
  const AddressRange area = pick_target(context, Table::kCoils, {.count = 8, .least = 2});
  fill_coils(context, area, 0);
  Watch watch{context, Table::kCoils, area};
  // Each spare bit is the opposite of the coil that it would land on.
  Values bits = other_values(context, Table::kCoils, area);
  bits[0] = held_value(context, {Table::kCoils, area.first()});
  const Pdu data = pack_items(Table::kCoils, bits);
  watch.write(block_write_request(function, {{area.first(), 1}, 1, data}));
}

// The manual does not say what becomes of such a value, but the request must be answered.
void unlisted_value(CheckContext& context, Function function) {
  const Cell cell{Table::kHolding, pick_target(context, Table::kHolding).first()};
  const int value = context.profile.entry(cell).accepts.value_or(ValueRange{}).high + 1;
  context.session.ask(write_request(function, cell.address, static_cast<std::uint16_t>(value)));
  context.belief.set(cell, std::nullopt);
}

bool takes_only_some_values(const Profile& profile) {
  const auto surveyed = profile.unsurveyed[index_of(Table::kHolding)];
  return surveyed && profile.entries[*surveyed].accepts && !profile.entries[*surveyed].accepts_all();
}

void masks(CheckContext& context, Function function) {
  const AddressRange target = pick_target(context, Table::kHolding);
  Watch watch{context, Table::kHolding, target};
  // The manual's example, bits that both masks have, and each mask alone.
  constexpr auto kMasks = std::to_array<std::pair<std::uint16_t, std::uint16_t>>({{0x0000, 0x0012},
                                                                                  {0x00F2, 0x0025},
                                                                                  {0xFFFF, 0xFFFF},
                                                                                  {0x0F0F, 0x55AA},
                                                                                  {0xF0F0, 0x0000},
                                                                                  {0x0000, 0xC3A5},
                                                                                  {0xFF00, 0x0FF0}});
  for (const auto& [and_mask, or_mask] : kMasks)
    watch.write(encode(Request{function, MaskWrite{target.first(), and_mask, or_mask}}));
}

void read_part(CheckContext& context, Function function) {
  const AddressRange target = pick_target(context, Table::kHolding, {.count = 2});
  const AddressRange run = longest_readable_run(context, Table::kHolding).value_or(target);
  const Pdu data = pack_items(Table::kHolding, held_values(context, Table::kHolding, target));
  const WriteMultiple write{Extent::of(target), static_cast<std::uint8_t>(data.size()), data};
  for (const AddressRange read : {run.tail(3), run.head(context.device.cells.read_limit(Table::kHolding))}) {
    const View both{
        "function 17h", [&]() -> std::optional<Values> {
          const Response response = context.session.ask(encode(Request{function, ReadWrite{Extent::of(read), write}}));
          return response.is_served() ? std::optional{held_values(context, Table::kHolding, read)} : std::nullopt;
        }};
    expect_agreement(context, cell_namer(context.profile, Table::kHolding, read),
                     view_by_reading(context, Table::kHolding, read, read), both);
  }
}

// Such a frame has a good CRC one byte early too.
void write_whose_crc_ends_in_zero(CheckContext& context, Function function) {
  if (context.line.mode != Mode::kRtu) throw CheckSkipped{"only RTU frames have a CRC"};
  const AddressRange target = pick_target(context, Table::kHolding);
  const Entry& entry = context.profile.entry({Table::kHolding, target.first()});
  if (!entry.is_scratch)
    throw CheckSkipped{"needs a register that takes any value: --set scratch_holding on a profile that allows it"};
  for (std::uint16_t value = 1; value != 0; ++value) {
    const Pdu request = write_request(function, target.first(), value);
    if (context.transport.frame(request).bytes.view().back() != 0) continue;
    // A value that the register holds already cannot be refused for itself.
    context.device.cells.set({Table::kHolding, target.first()}, value);
    Watch{context, Table::kHolding, target}.write(request);
    return;
  }
}

void broadcast(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const AddressRange target =
      pick_target(context, table,
                  {.count = std::min<std::size_t>(write_limit(context.profile, function), holds_bits(table) ? 11 : 3)});
  Watch watch{context, table, target};
  // Values that the device has just taken directly are ones that it cannot refuse.
  const Values old_values = held_values(context, table, target);
  const Values new_values = other_values(context, table, target);
  if (!watch.write(write_request(function, target.first(), new_values)).is_served() ||
      !watch.write(write_request(function, target.first(), old_values)).is_served()) {
    throw CheckSkipped{kNothingTaken};
  }
  context.session.broadcast(write_request(function, target.first(), new_values), kBroadcastIsSilent);
  for (const Address address : target) {
    if (context.profile.spec(function).broadcast == BroadcastUse::kActs)
      context.belief.set(context.profile.stored({table, address}), new_values[target.offset_of(address)]);
  }
  watch.verify(context.rule, "a broadcast write", function);
}

Rule broadcast_rule(const FunctionSpec& spec) {
  constexpr auto kTexts =
      std::to_array<std::string_view>({"This function cannot be broadcast: the device neither answers nor acts.",
                                       "A broadcast of this function is carried out, and not answered.",
                                       "A broadcast of this function is not answered."});
  return {std::string{kTexts[static_cast<std::size_t>(spec.broadcast)]},
          spec.broadcast == BroadcastUse::kIgnored ? spec.rule.source : "Serial Line V1.02, 2.1 and 2.2"};
}

}  // namespace

void add_write_checks(const Profile& profile, Checks& checks) {
  using enum Function;
  for (const Function function : {kWriteCoil, kWriteRegister, kWriteCoils, kWriteRegisters, kMaskWrite, kReadWrite}) {
    const FunctionChecks family{profile, function, checks};
    family.add("read-back", read_back);
    family.add("ends", ends);
    if (write_limit(profile, function) > 1) family.add("quantities", quantities);
    if (profile.unsurveyed[index_of(table_of(function))]) family.add("every-address", every_address);
    if (function == kWriteCoils) family.add("spare-bits", spare_bits);
    if (function == kWriteRegister && takes_only_some_values(profile))
      family.add("unlisted-value", Situation::kUnlistedValue, unlisted_value);
    if (function == kMaskWrite) family.add("masks", masks);
    if (function == kReadWrite) family.add("read-part", read_part);
    if (function == kWriteRegisters && profile.unsurveyed[index_of(Table::kHolding)]) {
      family.add("crc-ends-in-zero",
                 {"Silence ends a frame, not the first place at which its CRC is good.", "Serial Line V1.02, 2.5.1.1"},
                 write_whose_crc_ends_in_zero, kNeedsSerialLine);
    }
    family.add("broadcast", broadcast_rule(profile.spec(function)), broadcast, kNeedsBroadcast);
  }
}

}  // namespace mbconform
