// Faults in reading and writing the four tables.

#include "conformance/faults/behaviours.h"
#include "core/model/decision.h"
#include "core/model/effects.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

using enum Function;

const std::vector<Function> kReads{kReadCoils, kReadDiscrete, kReadHolding, kReadInput};
const std::vector<Function> kWrites{kWriteCoil, kWriteRegister, kWriteCoils, kWriteRegisters};

DeviceState& cells(Turn& turn) { return turn.slave.memory().cells; }
Extent extent_of(const Request& request) {
  return write_extent(request).value_or(read_extent(request).value_or(Extent{}));
}
Table table_written(const Request& request) { return facts_of(request.function).table.value_or(Table::kHolding); }

// Serves the request with one of its bytes cleared, and echoes what came.
TurnHandler ignoring_byte(std::vector<Function> functions, std::size_t index) {
  return on_request(std::move(functions), [index](Turn& turn, const Request& request, Bytes pdu) {
    Pdu seen{pdu};
    if (index < seen.size()) seen[index] = 0;
    serve_instead(turn, seen);
    if (write_extent(request) && Answer::of(turn.reply).is_served()) turn.reply[index] = pdu[index];
  });
}

// Stores whatever the request carries for addresses that exist, though it answers as it should.
void store_anyway(Turn& turn, const Request& request, Bytes /*pdu*/) {
  turn.serve();
  if (request.fit == Fit::kExact && Answer::of(turn.reply).is_refusal())
    carry_out(turn.slave.profile(), cells(turn), request);
}

TurnHandler storing_despite(Answer refusal, std::vector<Function> functions) {
  return on_request(std::move(functions), [refusal](Turn& turn, const Request& request, Bytes pdu) {
    decide(turn.slave.profile(), cells(turn), pdu).typical() == refusal ? store_anyway(turn, request, pdu)
                                                                        : turn.serve();
  });
}

void wraps(Turn& turn, const Request& request, Bytes /*pdu*/) {
  const Extent extent = extent_of(request);
  if (request.fit != Fit::kExact || extent.quantity == 0 || extent.range()) return turn.serve();
  serve_instead(turn, encode(Request{request.function, Extent{Address{0}, extent.quantity}}));
}

void writes_past_the_end(Turn& turn, const Request& request, Bytes pdu) {
  turn.serve();
  const auto before = extent_of(request).start.plus(-1);
  if (Answer::of(turn.reply) == kIllegalAddress && before &&
      turn.slave.profile().entry({table_written(request), *before}).is_present()) {
    turn.reply = Pdu{pdu};
  }
}

void refuses_the_last_address(Turn& turn, const Request& request, Bytes /*pdu*/) {
  const auto after = extent_of(request).start.plus(1);
  if (!after || turn.slave.profile().entry({table_written(request), *after}).is_present()) return turn.serve();
  serve_instead(turn, encode(Request{request.function, WriteSingle{*after, 0}}));
}

void trusts_the_byte_count(Turn& turn, const Request& request, Bytes pdu) {
  if (request.fit != Fit::kShort) return turn.serve();
  const WireBytes frame = encode_frame(Mode::kRtu, {turn.slave.unit(), pdu});
  const auto& write = std::get<WriteMultiple>(request.body);
  serve_instead(turn, Pdu{frame.view().subspan(1)}.fill(write.byte_count, 0).truncate(6U + write.byte_count));
}

void packs_by_address(Turn& turn, const Request& request, Bytes pdu) {
  if (!decide(turn.slave.profile(), cells(turn), pdu).passing().contains(Answer::served())) return turn.serve();
  const Extent extent = extent_of(request);
  serve_instead(
      turn, encode(Request{request.function,
                           Extent{Address{static_cast<std::uint16_t>(extent.start.value & ~7U)}, extent.quantity}}));
}

void writes_whole_bytes(Turn& turn, const Request& request, Bytes /*pdu*/) {
  WriteMultiple write = std::get<WriteMultiple>(request.body);
  write.extent.quantity = static_cast<std::uint16_t>(8 * write.data.size());
  carry_out(turn.slave.profile(), cells(turn), {request.function, write});
}

void reads_before_writing(Turn& turn, const Request& request, Bytes /*pdu*/) {
  const Extent read = read_extent(request).value_or(Extent{});
  Pdu old_values = Pdu{}.byte(code_of(request.function)).byte(low_byte(2U * read.quantity));
  for (const Address address : read.range().value_or(AddressRange{Address{}}).head(kMaxPdu / 2 - 1))
    old_values.word(cells(turn).get({Table::kHolding, address}).value_or(0));
  turn.serve();
  if (Answer::of(turn.reply).is_served()) turn.reply = old_values;
}

void forgets_writes(Turn& turn, const Request& request, Bytes /*pdu*/) {
  const Cell cell{table_written(request), extent_of(request).start};
  const auto old_value = cells(turn).get(cell);
  turn.serve();
  cells(turn).set(cell, old_value);
}

void ors_without_the_mask(Turn& turn, const Request& request, Bytes /*pdu*/) {
  const auto& masks = std::get<MaskWrite>(request.body);
  const Cell cell{Table::kHolding, masks.address};
  cells(turn).set(cell, static_cast<std::uint16_t>(cells(turn).get(cell).value_or(0) | masks.or_mask));
}

void clobbers_the_next(Turn& turn, const Request& request, Bytes /*pdu*/) {
  const Cell next{Table::kHolding, extent_of(request).start.plus(1).value_or(Address{})};
  if (turn.slave.profile().entry(next).is_writable()) {
    cells(turn).set(next, written_value(request, 0));
  }
}

// The new values of a block are checked against each other, where the manual checks them against the old ones.
void writes_one_by_one(Turn& turn, const Request& request, Bytes pdu) {
  const auto range = extent_of(request).range();
  if (request.fit != Fit::kExact || !range || range->count() != 2 || pdu[5] != 4) return turn.serve();
  for (const Address address : *range) {
    serve_instead(
        turn, write_request(kWriteRegisters, address, written_value(request, range->offset_of(address)).value_or(0)));
    if (!Answer::of(turn.reply).is_served()) return;
  }
  turn.reply = Pdu{pdu.first(5)};
}

void tests_addresses_first(Turn& turn, const Request& request, Bytes pdu) {
  turn.serve();
  if (decide(turn.slave.profile(), cells(turn), pdu).is_certain(Situation::kBadEnd) &&
      Answer::of(turn.reply) == kIllegalValue && request.fit == Fit::kExact)
    turn.reply[1] = 2;
}

void has_no_range_check(Turn& turn, const Request& /*request*/, Bytes pdu) {
  turn.serve();
  if (Answer::of(turn.reply) == kIllegalAddress) turn.reply = Pdu{}.byte(pdu[0]).byte(0);
}

// The end of a long reply lands in the table of holding registers, some of which are then gone.
void overflows_its_buffer(Turn& turn, const Request& request, Bytes pdu) {
  turn.serve();
  if (!Answer::of(turn.reply).is_served()) return;
  if (request.function == kReadCoils && turn.reply.size() > 250) turn.memo = 1;
  if (request.function == kReadHolding && turn.memo != 0 && extent_of(request).start.value >= 1000)
    turn.reply = Pdu{}.byte(pdu[0] | kExceptionBit).byte(2);
}

}  // namespace

Behaviours data_behaviours() {
  const auto flips_last_byte = [](Turn& turn, const Request&, Bytes) { turn.reply[turn.reply.size() - 1] ^= 1U; };
  return {
      {"quantity-low-byte", ignoring_byte({kReadHolding, kReadInput}, 3)},
      {"address-low-byte", ignoring_byte(kReads, 1)},
      {"write-address-low-byte", ignoring_byte(kWrites, 1)},
      {"address-before-quantity", on_request(kReads, tests_addresses_first)},
      {"empty-reply-outside-the-map", on_request({kReadCoils}, has_no_range_check)},
      {"long-read-overflows", on_request({kReadCoils, kReadHolding}, overflows_its_buffer)},
      {"bit-count-one-more", after_serving({kReadCoils, kReadDiscrete},
                                           [](Turn& turn, const Request& request, Bytes) {
                                             if (extent_of(request).quantity % 8 == 0) ++turn.reply.byte(0)[1];
                                           })},
      {"range-wraps", on_request(kReads, wraps)},
      {"write-past-the-end", on_request({kWriteCoil, kWriteRegister}, writes_past_the_end)},
      {"last-address-unwritable", on_request({kWriteRegister}, refuses_the_last_address)},
      {"trusts-byte-count", on_request({kWriteCoils, kWriteRegisters}, trusts_the_byte_count)},
      {"coil-echo-0001",
       after_serving({kWriteCoil}, [](Turn& turn, const Request&, Bytes) { turn.reply.truncate(3).word(1); })},
      {"spare-bits-set", after_serving({kReadCoils, kReadDiscrete},
                                       [](Turn& turn, const Request& request, Bytes) {
                                         if (extent_of(request).quantity % 8 == 3)
                                           turn.reply[turn.reply.size() - 1] |= 0x80U;
                                       })},
      {"bits-packed-by-address", on_request({kReadCoils}, packs_by_address)},
      {"coil-write-spills", after_serving({kWriteCoils}, writes_whole_bytes)},
      {"partial-write", storing_despite(kIllegalAddress, {kWriteRegisters})},
      {"partial-read-write", storing_despite(kIllegalAddress, {kReadWrite})},
      {"refused-value-stored", storing_despite(kIllegalValue, {kWriteRegister, kWriteRegisters})},
      {"read-before-write", on_request({kReadWrite}, reads_before_writing)},
      {"read-write-wrong-data", after_serving({kReadWrite},
                                              [=](Turn& turn, const Request& request, Bytes pdu) {
                                                if (turn.reply.size() > 4) flips_last_byte(turn, request, pdu);
                                              })},
      {"write-not-stored", on_request({kWriteRegister}, forgets_writes)},
      {"write-hits-neighbour", after_serving({kWriteRegister}, clobbers_the_next)},
      {"write-lands-far-away", after_serving({kWriteRegisters},
                                             [](Turn& turn, const Request& request, Bytes) {
                                               const auto range = extent_of(request).range();
                                               if (range && range->contains(Address{1057}))
                                                 cells(turn).set({Table::kHolding, Address{111}}, 0);
                                             })},
      {"mask-write-formula", after_serving({kMaskWrite}, ors_without_the_mask)},
      {"block-write-one-by-one", on_request({kWriteRegisters}, writes_one_by_one)},
      {"whole-write-echoed",
       after_serving({kWriteRegisters}, [](Turn& turn, const Request&, Bytes pdu) { turn.reply = Pdu{pdu}; })},
      {"no-byte-count", after_serving({kReadInput, kReportId},
                                      [](Turn& turn, const Request&, Bytes) {
                                        turn.reply =
                                            Pdu{Pdu{turn.reply}.truncate(1).append(turn.reply.view().subspan(2))};
                                      })},
      {"exception-without-code", on_request({},
                                            [](Turn& turn, const Request&, Bytes) {
                                              turn.serve();
                                              if (Answer::of(turn.reply).is_refusal()) turn.reply.truncate(1);
                                            })},
      {"one-address-unreadable", after_serving({kReadHolding},
                                               [](Turn& turn, const Request& request, Bytes) {
                                                 const Extent extent = extent_of(request);
                                                 if (extent.start.value == 77 && extent.quantity == 1)
                                                   turn.reply = Pdu{}.byte(0x83).byte(4);
                                               })},
      {"one-quantity-short", after_serving({kReadHolding},
                                           [](Turn& turn, const Request& request, Bytes) {
                                             if (extent_of(request).quantity == 61)
                                               turn.reply.truncate(turn.reply.size() - 2);
                                           })},
      {"paired-function-differs", after_serving({kReadInput}, flips_last_byte)},
      {"status-not-from-coils", after_serving({kExceptionStatus}, flips_last_byte)},
  };
}

}  // namespace mbconform
