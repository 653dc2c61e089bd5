// Writes that must be refused or dropped. Each carries new values, so that one that is carried out anyway shows.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

bool writes_blocks(Function function) {
  return facts_of(function).layout == Layout::kWriteMultiple || function == Function::kReadWrite;
}

// Writable cells under watch, with new values for them.
struct WriteUnderTest {
  WriteUnderTest(CheckContext& context, Function function, TargetNeeds needs)
      : table{table_of(function)},
        range{pick_target(context, table, needs)},
        watch{context, table, range},
        values{other_values(context, table, range)},
        request{write_request(function, range.first(), values)} {}

  Table table;
  AddressRange range;
  Watch watch;
  Values values;
  Pdu request;
};

// Some of a check's requests may reach further than the level allows; it is skipped only if all do.
void write_those_allowed(CheckContext& context, Watch& watch, const std::vector<Pdu>& requests) {
  bool has_sent = false;
  for (const Pdu& request : requests) {
    const auto reach = context.guard.cells_reached(context.transport.frame(request).bytes);
    if (!context.transport.allows(request) || !std::all_of(reach.begin(), reach.end(), [&](Cell cell) {
          return context.device.backup.save(cell.table, AddressRange{cell.address});
        })) {
      continue;
    }
    watch.write(request);
    has_sent = true;
  }
  if (!has_sent) context.guard.require(context.transport.frame(requests.front()).bytes);
  if (!has_sent) throw CheckSkipped{"the values that this check could change cannot be read first"};
}

void illegal_coil_value(CheckContext& context, Function function) {
  const AddressRange target = pick_target(context, Table::kCoils);
  Watch watch{context, Table::kCoils, target};
  for (const bool flips : {false, true}) {
    if (flips) {
      context.device.cells.set({Table::kCoils, target.first()},
                               another_value(context, {Table::kCoils, target.first()}));
    }
    for (const unsigned value : flips ? std::array{0x0001U, 0xFFFFU, 0xFE00U} : std::array{0x1234U, 0x0100U, 0x00FFU}) {
      watch.write(encode(Request{function, WriteSingle{target.first(), static_cast<std::uint16_t>(value)}}));
    }
  }
  // Relay boards toggle on 5500.
  for (const std::uint16_t value : std::to_array<std::uint16_t>({0xFF01, 0x5500, 0x8000}))
    watch.write(encode(Request{function, WriteSingle{target.first(), value}}));
}

void past_the_end(CheckContext& context, Function function) {
  const Table table = table_of(function);
  pick_target(context, table);
  Obstacle obstacle{"needs a scratch range that ends at the last address of the table"};
  const auto try_beyond = [&](Address last, std::optional<Address> beyond) {
    if (!beyond || context.profile.entry({table, *beyond}).presence != Presence::kAbsent ||
        !is_ordinary(context.profile, {table, last}))
      return;
    // The guard lets a write go beside the map only where a read was refused.
    if (!context.device.backup.try_prepare_write(table, AddressRange{last}, true).empty() ||
        !context.session.ask(read_request({table, *beyond})).answer.is_refusal() ||
        !context.transport.allows(write_request(function, *beyond, 1))) {
      return;
    }
    obstacle = {};
    Watch watch{context, table, AddressRange{last}};
    watch.write(write_request(function, *beyond, 1));
    if (!writes_blocks(function) || context.profile.spec(function).limit < 2) return;
    const std::uint16_t value = another_value(context, {table, last});
    watch.write(write_request(function, std::min(last, *beyond), Values{value, value}));
  };
  Budget{context, 8s}.sweep(context.profile.present_runs(table), "runs", [&](AddressRange run) {
    try_beyond(run.last(), run.after());
    try_beyond(run.first(), run.before());
  });
  if (!obstacle.empty()) throw CheckSkipped{obstacle};
}

// A device that drops address bits takes these for the target's own address.
void far_addresses(CheckContext& context, Function function) {
  WriteUnderTest trial{context, function, {}};
  std::vector<Pdu> requests;
  for (const unsigned bit : {0x0100U, 0x8000U, 0x1000U, 0xFF00U}) {
    const Address far{static_cast<std::uint16_t>(trial.range.first().value ^ bit)};
    const bool may_be_absent = !context.profile.entry({trial.table, far}).is_present();
    if (may_be_absent && context.session.ask(read_request({trial.table, far})).answer.is_refusal() &&
        (context.guard.is_disposable() || context.profile.entry({trial.table, far}).presence == Presence::kAbsent)) {
      requests.push_back(write_request(function, far, trial.values));
    }
  }
  if (writes_blocks(function) && context.profile.spec(function).limit > 1) {
    const std::size_t limit = write_limit(context.profile, function);
    for (const std::size_t count : {std::size_t{2}, limit})
      requests.push_back(write_request(function, Address{0xFFFF}, Values(count, 1)));
  }
  if (requests.empty()) throw CheckSkipped{"every address of the table may exist"};
  write_those_allowed(context, trial.watch, requests);
}

void zero_write_quantity(CheckContext& context, Function function) {
  WriteUnderTest trial{context, function, {}};
  trial.watch.write(block_write_request(function, {{trial.range.first(), 0}, 0, {}}));
  if (function != Function::kReadWrite) return;
  const WriteMultiple write = std::get<ReadWrite>(parse_request(trial.request).body).write;
  trial.watch.write(encode(Request{function, ReadWrite{{trial.range.first(), 0}, write}}));
}

void above_write_limit(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const bool is_both = function == Function::kReadWrite;
  const std::size_t limit = write_limit(context.profile, function);
  const std::size_t standard = is_both ? kMaxReadWriteWrites : facts_of(function).max_quantity;
  const auto enough =
      try_pick_target(context, table, {.count = standard + 1, .least = limit + 1, .will_change = false});
  const AddressRange area =
      enough ? *enough : pick_target(context, table, {.count = standard + 1, .will_change = false});
  Watch watch{context, table, area.head(8)};
  const auto with_quantity = [&](std::size_t quantity, bool with_all_data) {
    const AddressRange reach = AddressRange{area.first(), Address{0xFFFF}}.head(with_all_data ? quantity : 1);
    const Pdu data = pack_items(table, held_values(context, table, reach));
    return block_write_request(
        function,
        {{area.first(), static_cast<std::uint16_t>(quantity)}, low_byte(static_cast<unsigned>(data.size())), data});
  };
  std::vector<Pdu> requests{with_quantity(limit + 1, true), with_quantity(standard + 1, false),
                            with_quantity(holds_bits(table) ? 0x1001 : 0x0101, false)};
  if (is_both) {
    const Cell first{table, area.first()};
    const bool may_change = context.device.backup.try_prepare_write(table, area.head(1), true).empty();
    const Pdu one =
        write_request(function, first.address, may_change ? another_value(context, first) : held_value(context, first));
    const Extent too_many{area.first(), static_cast<std::uint16_t>(facts_of(function).max_quantity + 1)};
    requests.push_back(
        encode(Request{function, ReadWrite{too_many, std::get<ReadWrite>(parse_request(one).body).write}}));
  }
  write_those_allowed(context, watch, requests);
}

void byte_count(CheckContext& context, Function function) {
  const Table table = table_of(function);
  WriteUnderTest trial{context, function, {.count = holds_bits(table) ? 16U : 2U}};
  const Pdu data = pack_items(table, trial.values).fill(4, 0);
  const auto with = [&](unsigned quantity, unsigned bytes) {
    return block_write_request(
        function,
        {{trial.range.first(), static_cast<std::uint16_t>(quantity)}, low_byte(bytes), data.view().first(bytes)});
  };
  const std::vector<Pdu> requests = holds_bits(table) ? std::vector{with(9, 1), with(1, 2), with(1, 0)}
                                                      : std::vector{with(1, 4), with(2, 2), with(2, 3), with(1, 1)};
  write_those_allowed(context, trial.watch, requests);
  // The right length for its quantity, for a device that never looks at the count. One that frames by it is silent.
  const Pdu miscounted = holds_bits(table) ? with(1, 0).byte(data[0]) : with(1, 1).byte(data[1]);
  if (!context.transport.allows(miscounted)) return;
  if (context.transport.send(miscounted, Expecting::kSilence, context.timing.short_silence()).is_silence()) {
    context.recovery.find_device_again();
  } else {
    trial.watch.write(miscounted);
  }
}

// A device that trusts the byte count stores the frame's own checksum.
void short_write(CheckContext& context, Function function) {
  WriteUnderTest trial{
      context,
      function,
      {.count = writes_blocks(function) ? std::min<std::size_t>(2, context.profile.spec(function).limit) : 1}};
  const std::size_t last_item = holds_bits(trial.table) && writes_blocks(function) ? 1 : 2;
  for (const std::size_t missing : std::set<std::size_t>{1, last_item})
    trial.watch.write(Pdu{trial.request}.truncate(trial.request.size() - missing));
}

void long_write(CheckContext& context, Function function) {
  WriteUnderTest trial{context, function, {}};
  trial.watch.write(trial.request.byte(0x01));
}

void write_with_bad_checksum(CheckContext& context, Function function) {
  WriteUnderTest trial{context, function, {}};
  context.session.expect_silence(with_bad_checksum(context, trial.request), context.rule);
  trial.watch.verify(context.rule, "a write with a bad checksum");
}

void write_to_other_unit(CheckContext& context, Function function) {
  pick_target(context, table_of(function));
  const Unit absent = absent_unit(context);
  WriteUnderTest trial{context, function, {}};
  context.session.expect_silence(for_another_unit(context, absent, trial.request), context.rule);
  trial.watch.verify(context.rule, "a write to another unit");
}

void refused_broadcast(CheckContext& context, Function function) {
  const Table table = table_of(function);
  const AddressRange target = pick_target(context, table);
  Watch watch{context, table, target};
  // A test of the length may come before that of the address, so some are cut short.
  const Pdu whole = write_request(function, target.first(), held_value(context, {table, target.first()}));
  std::vector<Pdu> requests{Pdu{whole}.truncate(whole.size() - (function == Function::kWriteCoils ? 1 : 2))};
  if (context.timing.is_thorough() && function != Function::kWriteCoils)
    requests.push_back(Pdu{whole}.truncate(whole.size() - 1));
  if (const auto request = refused_write(context, function, target.first()))
    requests.insert(requests.begin(), *request);
  for (const Pdu& request : requests) {
    context.step([&] {
      context.session.broadcast(request, context.rule);
      watch.verify(kRefusedChangesNothing, "a faulty broadcast", function);
    });
  }
}

// Function 17h checks both of its ranges before it writes.
void bad_read_part(CheckContext& context, Function function) {
  const auto holes =
      context.profile.runs(Table::kHolding, [](const Entry& entry) { return entry.presence == Presence::kAbsent; });
  WriteUnderTest trial{context, function, {}};
  const WriteMultiple write = std::get<ReadWrite>(parse_request(trial.request).body).write;
  trial.watch.write(encode(Request{function, ReadWrite{{Address{0xFFFF}, 2}, write}}));
  if (holes.empty()) return;
  const Address hole = holes.front().first();
  trial.watch.write(encode(Request{function, ReadWrite{{hole, 1}, write}}));
  trial.watch.write(encode(Request{function, ReadWrite{{hole.plus(-1).value_or(hole), 2}, write}}));
}

}  // namespace

void add_bad_write_checks(const Profile& profile, Checks& checks) {
  using enum Function;
  for (const Function function : {kWriteCoil, kWriteRegister, kWriteCoils, kWriteRegisters, kMaskWrite, kReadWrite}) {
    const FunctionChecks family{profile, function, checks};
    if (function == kWriteCoil) family.add("illegal-value", Situation::kCoilValue, illegal_coil_value);
    family.add("past-the-end", Situation::kBadEnd, past_the_end);
    family.add("far-addresses", Situation::kBadStart, far_addresses);
    if (writes_blocks(function)) {
      family.add("zero-quantity", Situation::kZeroQuantity, zero_write_quantity);
      family.add("above-limit", Situation::kAboveStandardLimit, above_write_limit);
      family.add("byte-count", Situation::kByteCount, byte_count);
    }
    if (function == kReadWrite) family.add("bad-read-part", Situation::kBadStart, bad_read_part);
    family.add("short-request", Situation::kShortRequest, short_write);
    family.add("long-request", Situation::kLongRequest, long_write);
    family.add("refused-broadcast", kBroadcastIsSilent, refused_broadcast, kNeedsBroadcast);
    if (profile.may_support(function)) checks.back().revision = kRevisionWithCauses;

    family.add("bad-checksum", kBadChecksumIsIgnored, write_with_bad_checksum, kNeedsSerialLine);
    family.add("other-unit", kOtherUnitIsIgnored, write_to_other_unit, kNeedsSerialLine);
  }
}

}  // namespace mbconform
