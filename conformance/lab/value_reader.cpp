#include "conformance/lab/value_reader.h"

#include <fmt/format.h>

#include "conformance/checks/tools/given_frames.h"
#include "conformance/device/contact.h"
#include "conformance/lab/light_contact.h"
#include "conformance/load/input_error.h"
#include "conformance/load/places.h"
#include "core/model/secrets.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"
#include "core/pdu/items.h"

namespace mbconform {
namespace {

// Some values in a row, and the requests that read them.
struct ValueBlock {
  Table table;
  AddressRange range;
  std::vector<ReadValue> values;  // With registers of the right number, not yet read.
};

// How many registers from `cell` on make one value of the profile's own type. Zero if none begins there.
std::size_t own_width_at(const Profile& profile, Cell cell) {
  const Segment& segment = profile.map(cell.table).at(cell.address);
  const ValueType type = profile.entry(segment).format().type;
  const std::size_t width = type == ValueType::kText ? segment.range.count() : registers_in(type);
  return segment.range.offset_of(cell.address) % width == 0 ? width : 0;
}

// The value that begins at `cell`, where `room` addresses are left.
ReadValue value_at(const Profile& profile, const ReadOptions& options, Cell cell, std::size_t room) {
  const Entry& entry = profile.entry(cell);
  const std::size_t own_width = own_width_at(profile, cell);
  const bool is_whole = own_width > 0 && own_width <= room;
  const ValueType type = holds_bits(cell.table)
                             ? ValueType::kU16
                             : options.type.value_or(is_whole ? entry.format().type : ValueType::kU16);
  const std::size_t width = type != ValueType::kText ? registers_in(type) : (options.type ? room : own_width);
  ReadValue value{cell,
                  name_at(profile, cell),
                  {type, options.order.value_or(entry.word_order), options.swaps_bytes && !holds_bits(cell.table)},
                  Values(width)};
  // The scale is for the whole number, and not for a part of it.
  if (width == own_width && type < ValueType::kText && is_floating(type) == is_floating(entry.format().type)) {
    value.scale = entry.scale;
    value.unit = entry.unit;
  }
  return value;
}

// One request reads each, unless it is a text that is too long for that.
std::vector<ValueBlock> blocks_of(const Profile& profile, const ReadOptions& options, int address_base) {
  std::vector<ValueBlock> blocks;
  for (const Place& place : options.places) {
    const AddressRange range = place.on_the_wire(address_base);
    const std::size_t limit = profile.spec(read_function(place.table)).limit;
    for (std::size_t done = 0; done < range.count(); done += blocks.back().values.back().registers.size()) {
      ReadValue value = value_at(profile, options, {place.table, range.at(done)}, range.count() - done);
      const AddressRange own = range.slice(done, value.registers.size());
      const bool joins = done > 0 && blocks.back().range.count() + own.count() <= limit &&
                         profile.entry(value.cell).needs == profile.entry(blocks.back().values.back().cell).needs;
      if (!joins) blocks.push_back({place.table, own});
      blocks.back().range = {blocks.back().range.first(), own.last()};
      blocks.back().values.push_back(std::move(value));
    }
  }
  return blocks;
}

class ValueReader {
 public:
  ValueReader(const ReadOptions& options, const std::function<bool(const ReadRound&)>& on_round)
      : options_{options}, on_round_{on_round} {}

  void prepare(Master& master, Device& device, const RunOptions& run, RunFacts& facts) {
    const ValueBlock first = blocks_of(master.model.profile, options_, 0).front();
    const Pdu request = read_request(first.table, first.range.head(limit_of(master, first.table)));
    prepare_lightly(master, device, run, facts, request, [&] {
      const WireBytes sent = master.transport.frame(request).bytes;
      const Reception reception = master.transport.send(request, Expecting::kReply);
      const bool is_good =
          reception.answers(request) && !is_an_echo(reception, sent) && Answer::of(reception.pdu) != kBusy;
      if (is_good) first_reply_ = reception.pdu;
      return is_good;
    });
  }

  // After a lost connection it is called again, and goes on where it was.
  void read(CheckContext& context) {
    const std::vector<ValueBlock> blocks = blocks_of(context.profile, options_, context.facts.address_base);
    if (!start_) start_ = context.link.now();
    for (;;) {
      ReadRound round{context.link.now() - *start_};
      for (const ValueBlock& block : blocks) read_block(context, block, round);
      if (!on_round_(round) || !options_.every || ++rounds_ == options_.rounds) return;
      // A round that is overdue is left out, so that the others keep their times.
      context.transport.idle(*options_.every - (context.link.now() - *start_) % *options_.every);
    }
  }

 private:
  static std::size_t limit_of(const Master& master, Table table) {
    return std::max<std::size_t>(master.model.profile.spec(read_function(table)).limit, 1);
  }

  void read_block(CheckContext& context, const ValueBlock& block, ReadRound& round) {
    Values registers;
    while (registers.size() < block.range.count()) {
      const AddressRange part = block.range.slice(registers.size(), limit_of(context.master, block.table));
      if (std::optional<ReadProblem> problem = read_part(context, block.table, part, registers))
        return round.problems.push_back(*std::move(problem));
    }
    for (ReadValue value : block.values) {
      std::copy_n(registers.begin() + static_cast<std::ptrdiff_t>(block.range.offset_of(value.cell.address)),
                  value.registers.size(), value.registers.begin());
      value.is_secret = shows_a_secret(context.profile, context.belief, value.cell, value.registers);
      if (value.is_secret) std::fill(value.registers.begin(), value.registers.end(), 0);
      round.values.push_back(std::move(value));
    }
  }

  std::optional<ReadProblem> read_part(CheckContext& context, Table table, AddressRange range, Values& registers) {
    using enum ReadProblem::Kind;
    const Pdu request = read_request(table, range);
    const Obstacle refusal = context.guard.refusal_of(context.guard.hazard_of(context.transport.frame(request).bytes));
    if (!refusal.empty()) return ReadProblem{kNotSent, table, range, "not read: " + refusal.reason};
    // If it cannot log in, the device's own answer is still worth having.
    try_open_gates_for(context, request);
    const Pdu reply =
        first_reply_ ? *std::exchange(first_reply_, std::nullopt) : plain_exchange(context.master, request);
    if (reply.empty()) {
      const std::vector<ExchangeRecord> last = context.transport.evidence().records(1);
      if (last.empty() || last.front().received.empty() || !last.front().latency)
        return ReadProblem{kNoReply, table, range, "no reply"};
      return ReadProblem{kBadReply, table, range, "no usable reply: " + last.front().received_meaning};
    }
    const Answer answer = Answer::of(reply);
    if (answer.is_refusal()) {
      const Obstacle lack = lack_of_access(context, request, answer);
      return ReadProblem{kRefused, table, range,
                         "the device answers " + describe(answer) + (lack.empty() ? "" : "; " + lack.reason), answer};
    }
    const std::size_t size = bytes_for_items(table, range.count());
    if (reply.size() != 2 + size || reply[1] != size) {
      return ReadProblem{kBadReply, table, range,
                         fmt::format("the reply does not have a byte count of {} and that many data bytes", size)};
    }
    for (std::size_t index = 0; index < range.count(); ++index)
      registers.push_back(item_at(table, reply.view().subspan(2), index));
    return std::nullopt;
  }

  const ReadOptions& options_;
  const std::function<bool(const ReadRound&)>& on_round_;
  std::optional<Pdu> first_reply_;
  std::optional<Instant> start_;
  std::size_t rounds_ = 0;
};

}  // namespace

void fit_places_to_type(ReadOptions& options, const Profile& profile) {
  for (Place& place : options.places) {
    if (holds_bits(place.table)) {
      if (options.type > ValueType::kU16 && options.type != ValueType::kBits)
        throw InputError{"--as is for registers; a coil or a discrete input is 0 or 1"};
      continue;
    }
    const std::size_t width =
        options.type ? registers_in(*options.type) : own_width_at(profile, {place.table, place.range.first()});
    if (place.range.count() == 1) place.range = AddressRange::make(place.range.first(), width).value_or(place.range);
    if (options.type && place.range.count() % width != 0) {
      throw InputError{fmt::format("--as {} takes {} registers for each value, but {} {} has {}",
                                   name_of(*options.type), width, name_of(place.table), describe(place.range),
                                   place.range.count())};
    }
  }
}

RunRecord read_values(const Profile& profile, Link& link, RunOptions run, const ReadOptions& options,
                      const std::function<bool(const ReadRound&)>& on_round) {
  ValueReader reader{options, on_round};
  run.explored_tables.emplace();
  run.prepare = [&](Master& master, Device& device, RunFacts& facts) { reader.prepare(master, device, run, facts); };
  const Check check{
      "read", {"The values can be read.", "mbconform"}, [&](CheckContext& context) { reader.read(context); }};
  return run_checks(profile, {check}, link, run);
}

}  // namespace mbconform
